using System.Runtime.CompilerServices;

namespace RisGrpc.Core;

/// <summary>
/// Moves some controls on their circles: value = centre + radius cos(tilt) exp(i phase). Only ideal controls whose
/// gradient points inwards get a tilt; the rest keep their full amplitude.
/// </summary>
internal sealed class PhaseDescent : IDescent, IAngleFunction
{
    // A floor under the curvature, as a share of the mean, stands for what the coupling between controls adds. The
    // longer a descent takes, the more that matters.
    private const double FloorRise = 0.01, HighestFloor = 0.3;

    // The gradient in the tilt vanishes at 0.
    private const double FirstTilt = 0.3;

    private readonly Walk _walk;
    private readonly int[] _controls;
    private readonly Complex[] _centres;
    private readonly double[] _radii, _cosines, _sines;
    private readonly int _paddedCount;

    // Positions in _controls. Their tilts follow the padded phases among the angles.
    private int[] _tilted = [];
    private double[] _angles;
    private double _floor;
    private Lbfgs _lbfgs;
    private Merit _merit = Merit.Total();

    public PhaseDescent(Walk walk, int[] controls)
    {
        (_walk, _controls, _paddedCount) = (walk, controls, VectorMath.Padded(controls.Length));
        (_centres, _radii) = (new Complex[controls.Length], new double[controls.Length]);
        (_angles, _cosines, _sines) = (new double[_paddedCount], new double[_paddedCount], new double[_paddedCount]);
        for (var index = 0; index < controls.Length; index++)
        {
            var set = walk.Problem.Controls.Set(controls[index]);
            (_centres[index], _radii[index]) = (set.Centre, set.Radius);
            _angles[index] = (walk.Values[controls[index]] - set.Centre).Phase;
        }

        _lbfgs = new(this, _angles);
    }

    public void Descend(Merit merit, double tolerance)
    {
        const int MaxReleases = 3;
        _merit = merit;
        Minimise(tolerance);
        for (var count = 0; count < MaxReleases && ReleaseAmplitudes(); count++)
        {
            Minimise(tolerance);
        }
    }

    /// <summary>Turns each phase by up to so many radians, and moves the walk there.</summary>
    public void Shake(SeededRandom random, double radians)
    {
        for (var index = 0; index < _controls.Length; index++)
        {
            _angles[index] += radians * ((2 * random.NextDouble()) - 1);
        }

        MoveTo(_angles);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double MoveTo(double[] angles)
    {
        Span<Vector<double>> phases = angles.Vectors(), cosines = _cosines.Vectors(), sines = _sines.Vectors();
        for (var index = 0; index < cosines.Length; index++)
        {
            (sines[index], cosines[index]) = Vector.SinCos(phases[index]);
        }

        var values = _walk.Values;
        for (var index = 0; index < _controls.Length; index++)
        {
            values[_controls[index]] = _centres[index] + Direction(index).Times(_radii[index]);
        }

        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            values[_controls[_tilted[tilt]]] = Direction(_tilted[tilt]).Times(Math.Cos(angles[_paddedCount + tilt]));
        }

        return _walk.Evaluate() ? _walk.Measure(_merit) : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(double[] gradient, double[] inverseCurvature)
    {
        _walk.Differentiate(_walk.Model.Channel);
        var byValue = _walk.Gradient;
        Array.Clear(gradient);
        Array.Clear(inverseCurvature);
        for (var index = 0; index < _controls.Length; index++)
        {
            var slope = byValue[_controls[index]].Times(_radii[index]);
            gradient[index] = (slope.Imaginary * _cosines[index]) - (slope.Real * _sines[index]);
            inverseCurvature[index] = slope.Power();
        }

        // On a circle, a linear function's curvature at its minimum is the size of its gradient.
        var sum = Vector<double>.Zero;
        foreach (ref var size in inverseCurvature.Vectors())
        {
            sum += size = Vector.SquareRoot(size);
        }

        _floor = Math.Min(_floor + FloorRise, HighestFloor);
        var floor = new Vector<double>((_floor * Vector.Sum(sum) / _controls.Length) + 1e-100);
        foreach (ref var size in inverseCurvature.Vectors())
        {
            size = Vector<double>.One / (size + floor);
        }

        for (var tilt = 0; tilt < _tilted.Length; tilt++)
        {
            var (index, (sine, cosine)) = (_tilted[tilt], Math.SinCos(_angles[_paddedCount + tilt]));
            gradient[index] *= cosine;
            gradient[_paddedCount + tilt] = -sine * byValue[_controls[index]].Dot(Direction(index));
            inverseCurvature[_paddedCount + tilt] = inverseCurvature[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Direction(int index) => new(_cosines[index], _sines[index]);

    private void Minimise(double tolerance)
    {
        // One small gain may be a poor step; a few in a row are not.
        const int SmallGainsToStop = 3;
        if (!_lbfgs.Restart())
        {
            return;
        }

        _walk.Offer();
        for (var smallGains = 0; smallGains < SmallGainsToStop && _walk.Problem.Progress.MayIterate();)
        {
            var gain = _lbfgs.Step(leastGain: Math.Max(tolerance / 3, 1e-15));
            if (gain <= 0)
            {
                return;
            }

            _walk.Report();
            smallGains = gain <= tolerance ? smallGains + 1 : 0;
        }
    }

    private bool ReleaseAmplitudes()
    {
        var (controls, tilted) = (_walk.Problem.Controls, _tilted.ToHashSet());
        var released = new List<int>();
        for (var index = 0; index < _controls.Length; index++)
        {
            if (controls.Set(_controls[index]) == ValueSet.Disc && !tilted.Contains(index) &&
                _walk.Gradient[_controls[index]].Dot(Direction(index)) > 0)
            {
                released.Add(index);
            }
        }

        if (released.Count == 0 || !_walk.Problem.Progress.MayIterate())
        {
            return false;
        }

        var (before, first) = ((_tilted, _angles), _paddedCount + _tilted.Length);
        _tilted = [.. _tilted, .. released];
        Array.Resize(ref _angles, VectorMath.Padded(first + released.Count));
        _angles.AsSpan(first, released.Count).Fill(FirstTilt);
        if (double.IsFinite(MoveTo(_angles)))
        {
            _lbfgs = new(this, _angles);
            return true;
        }

        (_tilted, _angles) = before;
        MoveTo(_angles);
        return false;
    }
}
