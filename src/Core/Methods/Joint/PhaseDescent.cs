using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>L-BFGS on the merit as a function of the <see cref="Angles"/> of some controls.</summary>
internal sealed class PhaseDescent : IDescent, ISmoothFunction
{
    private readonly Search _search;
    private readonly int[] _controls;
    private Angles _angles;
    private Lbfgs _lbfgs;
    private Merit _merit = Merit.Sum;

    /// <summary>
    /// Puts the controls on their circles, with each phase turned at random by up to so many radians.
    /// </summary>
    public PhaseDescent(Search search, int[] controls, SeededRandom? random = null, double radians = 0)
    {
        (_search, _controls) = (search, controls);
        _angles = new(search.Problem.Controls, controls, search.Values);
        for (var index = 0; index < controls.Length && random is not null; index++)
        {
            _angles.Variables[index] = radians * ((2 * random.NextDouble()) - 1);
        }

        _lbfgs = new(this, _angles.Variables);
        Value(_angles.Variables);
    }

    public StopReason Descend(Merit merit, double tolerance)
    {
        const int MaxReleases = 3;
        var progress = _search.Problem.Progress;
        _merit = merit;
        _search.Offer();
        var reason = _lbfgs.Minimise(tolerance, progress.Limit, _search.Report);
        for (var count = 0; count < MaxReleases && progress.Limit() is null && ReleaseAmplitudes(tolerance); count++)
        {
            reason = _lbfgs.Minimise(tolerance, progress.Limit, _search.Report);
        }

        _search.Stationarity = _lbfgs.GradientNorm;
        return reason;
    }

    /// <summary>A few steps that are not reported. Returns the merit after them.</summary>
    public double Probe(Merit merit, int steps)
    {
        _merit = merit;
        _lbfgs.Minimise(
            _search.Problem.Tolerance,
            () => steps-- <= 0 || _search.Problem.Progress.IsInterrupted() ? StopReason.IterationLimit : null);
        return _search.Point.Value(merit);
    }

    public double Value(double[] x)
    {
        _angles.Write(x, _search.Values);
        _search.Evaluate();
        return _search.Point.Value(_merit);
    }

    public void Gradient(double[] gradient, double[] inverseCurvature)
    {
        _search.Differentiate(_merit);
        _angles.Adjoint(_angles.Variables, _search.Gradient, gradient, inverseCurvature);
    }

    /// <summary>
    /// Moves the ideal controls whose gradient points inwards off their circle, where the gradient in the tilt
    /// vanishes. False if that promises less than the tolerance.
    /// </summary>
    private bool ReleaseAmplitudes(double tolerance)
    {
        const double FirstAmplitude = 0.955;
        var (controls, values, gradient) = (_search.Problem.Controls, _search.Values, _search.Gradient);
        var inward = !controls.Sets.Contains(ValueSet.Disc) ? [] : Array.FindAll(_controls, control =>
            controls.Set(control) == ValueSet.Disc && !Angles.IsInside(values[control]) &&
            gradient[control].Dot(values[control]) > 0);
        if (!(inward.Sum(control => gradient[control].Dot(values[control])) * (1 - FirstAmplitude) > tolerance / 10))
        {
            return false;
        }

        Array.ForEach(inward, control => values[control] *= FirstAmplitude);
        var before = _angles;
        _angles = new(controls, _controls, values);
        if (double.IsFinite(Value(_angles.Variables)))
        {
            _lbfgs = new(this, _angles.Variables);
            return true;
        }

        _angles = before;
        Value(_angles.Variables);
        return false;
    }
}
