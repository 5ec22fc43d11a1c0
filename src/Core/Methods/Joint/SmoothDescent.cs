using RisGrpc.Core.Goals;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>L-BFGS on the merit as a function of the continuous <see cref="Variables"/>.</summary>
internal sealed class SmoothDescent : IDescent, ISmoothFunction
{
    private readonly Search _search;
    private readonly int[] _controls;
    private Variables _variables;
    private Lbfgs _lbfgs;
    private Merit _merit = Merit.Sum;

    /// <summary>
    /// Puts the controls on their circles, with each phase turned at random by up to so many radians.
    /// </summary>
    public SmoothDescent(Search search, int[] controls, SeededRandom? random = null, double radians = 0)
    {
        _search = search;
        _controls = controls;
        _variables = ReadVariables(random, radians);
        _lbfgs = new Lbfgs(this, _variables.Vector);
        Value(_variables.Vector);
    }

    public bool IsDiscrete => false;

    private Progress Progress => _search.Problem.Progress;

    public StopReason Descend(Merit merit, double tolerance)
    {
        _merit = merit;
        TryReprice(tolerance);
        var reason = _lbfgs.Minimise(tolerance, Progress.Limit, _search.Report);
        for (var count = 0; count < MaxReleases && Progress.Limit() is null; count++)
        {
            var hasMoved = TryRelease(tolerance) || TryReprice(tolerance);
            if (!hasMoved)
            {
                break;
            }

            reason = _lbfgs.Minimise(tolerance, Progress.Limit, _search.Report);
        }

        _search.Stationarity = _lbfgs.GradientNorm;
        return reason;
    }

    /// <summary>A few steps that are not reported. Returns the merit after them.</summary>
    public double Probe(Merit merit, int steps)
    {
        var taken = 0;
        StopReason? Limit() => taken == steps || Progress.IsInterrupted() ? StopReason.IterationLimit : null;
        _merit = merit;
        _lbfgs.Minimise(_search.Problem.Tolerance, Limit, onStep: () => taken++);
        return _search.Point.Value(merit);
    }

    public double Value(double[] x)
    {
        _variables.Write(x);
        _search.Evaluate();
        return _search.Point.Value(_merit);
    }

    public void Gradient(double[] gradient, double[] inverseCurvature)
    {
        _search.Differentiate(_merit);
        _variables.Adjoint(gradient, inverseCurvature);
    }

    private Variables ReadVariables(SeededRandom? random = null, double radians = 0)
    {
        List<IVariableBlock> blocks = [];
        if (_controls.Length > 0)
        {
            var angles = new Angles(_search.Problem.Controls, _controls, _search.Values, _search.Gradient);
            if (random is not null)
            {
                angles.Turn(random, radians);
            }

            blocks.Add(angles);
        }

        if (_search.Point.Goal.Links is SpatialRates spatial)
        {
            blocks.Add(new PrecoderBlock(spatial));
        }

        return new Variables([.. blocks]);
    }

    /// <summary>
    /// At amplitude 1 and at full power, the gradient in the variables vanishes. Moves those inwards that would gain by
    /// it. False if that promises far less than the tolerance.
    /// </summary>
    private bool TryRelease(double tolerance)
    {
        var gain = _search.Problem.Controls.HasDiscs ? ReleaseAmplitudes() : 0;
        gain += _search.Point.Goal.Links is SpatialRates spatial ? PrecoderBlock.ReleaseLevels(spatial) : 0;
        if (gain == 0)
        {
            return false;
        }

        var released = ReadVariables();
        var before = _variables;
        _variables = released;
        if (gain > tolerance / 10 && double.IsFinite(Value(released.Vector)))
        {
            _lbfgs = new Lbfgs(this, released.Vector);
            return true;
        }

        _variables = before;
        Value(before.Vector);
        return false;
    }

    /// <summary>
    /// Prices that are far too high or too low hardly change the beams, so their gradient vanishes. The dual prices jump
    /// off such a plateau (M. Schubert and H. Boche, "Solution of the multiuser downlink beamforming problem with
    /// individual SINR constraints", 2004). False if they gain less than the tolerance.
    /// </summary>
    private bool TryReprice(double tolerance)
    {
        if (_search.Point.Goal.Links is not SpatialRates spatial)
        {
            return false;
        }

        var vector = _variables.Vector;
        var trial = new double[vector.Length];
        var first = Value(vector);
        var value = first;
        var gain = first < double.PositiveInfinity ? double.PositiveInfinity : 0;
        for (var count = 0; count < MaxRepricings && gain > tolerance && !Progress.IsInterrupted(); count++)
        {
            _search.DifferentiateChannels(_merit);
            vector.CopyTo(trial, 0);
            spatial.Slopes.WriteDualPrices(_variables.LastBlock(trial));
            gain = value - Value(trial);
            if (gain > 0)
            {
                trial.CopyTo(vector, 0);
                value -= gain;
                _search.Propose();
            }
        }

        if (!(gain > 0))
        {
            Value(vector);
        }

        return first - value > tolerance;
    }

    /// <summary>Returns the gain that it promises.</summary>
    private double ReleaseAmplitudes()
    {
        var values = _search.Values;
        var gain = 0.0;
        foreach (var control in _controls)
        {
            var outwardSlope = _search.Gradient[control].Dot(values[control]);
            var isOnCircle =
                _search.Problem.Controls.Set(control) == ValueSet.Disc && !Angles.IsInside(values[control]);
            if (isOnCircle && outwardSlope > 0)
            {
                values[control] *= ReleasedAmplitude;
                gain += outwardSlope * (1 - ReleasedAmplitude);
            }
        }

        return gain;
    }
}
