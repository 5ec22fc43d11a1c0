using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Bound;

/// <summary>
/// A plane under Σ price·share over some users, in their signal powers and their r. It follows the point of the search,
/// and holds for every point whose loads are within the limits of <see cref="Aim"/>.
/// </summary>
internal sealed class Minorant(BoundProblem problem, int[] users)
{
    private readonly int _samples = problem.Network.Dimensions.Samples;

    // Each user's price times its demand, and its largest r.
    private readonly double[] _costs = new double[users.Length];
    private readonly double[] _mostRoots = new double[users.Length];

    // The least noise plus interference, times the gap, as [user, sample].
    private readonly double[] _leastInterference = new double[users.Length * problem.Network.Dimensions.Samples];

    /// <summary>The plane's value at the point.</summary>
    public double Value { get; private set; }

    /// <summary>To be added to the value for the search.</summary>
    public double Smoothing { get; private set; }

    /// <summary>Minus the slope in the signal power, as [user, sample].</summary>
    public double[] SignalWeights { get; } = new double[users.Length * problem.Network.Dimensions.Samples];

    /// <summary>The slope in each user's r.</summary>
    public double[] RootWeights { get; } = new double[users.Length];

    /// <summary>The factor on each cell's interference in r.</summary>
    public double[] Activity { get; private set; } = [];

    /// <summary>Sets, for each cell, the price of its load, its floor, and how far it can be above that.</summary>
    public void Aim(double[] prices, double[] floors, double[] room)
    {
        Activity = problem.Activity(floors);
        foreach (var (index, user) in users.Index())
        {
            problem.Cores.Cancel.ThrowIfCancellationRequested();
            _costs[index] = prices[problem.Network.ServingCell[user]] * problem.Network.Nats[user];
            _mostRoots[index] = Math.Sqrt(problem.Ranges.MostInterference(user, Activity, room));
            for (var sample = 0; sample < _samples; sample++)
            {
                _leastInterference[(index * _samples) + sample] =
                    problem.Ranges.LeastInterference(user, sample, Activity) * problem.Envelopes[user].Gap;
            }
        }
    }

    /// <summary>Without <paramref name="roots"/>, each user's interference is taken at its least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(double[] signals, double[]? roots)
    {
        Value = 0;
        Smoothing = 0;
        var cancel = problem.Cores.Cancel;
        for (var index = 0; index < users.Length; index++)
        {
            cancel.ThrowIfCancellationRequested();
            var envelope = problem.Envelopes[users[index]];
            var samples = (index * _samples)..((index + 1) * _samples);
            var signalWeights = SignalWeights.AsSpan(samples);
            double plane;
            var rootWeight = 0.0;
            if (roots is null)
            {
                plane = SharePlanes.InSignals(
                    signals.AsSpan(samples), _leastInterference.AsSpan(samples), signalWeights);
            }
            else
            {
                // The least noise plus interference serves as the unit, which makes r ≥ 1 as tight as it can be.
                var unit = _leastInterference[index];
                var rootUnit = Math.Sqrt(unit / envelope.Gap);
                var inUnits = SharePlanes.InSignalAndRoot(
                    signals[index] / unit, roots[index] / rootUnit, _mostRoots[index] / rootUnit);
                plane = inUnits.Value;
                signalWeights[0] = inUnits.SignalWeight / unit;
                rootWeight = inUnits.RootWeight / rootUnit;
            }

            // Under a largest rate, a share is the larger of two terms, so any mix of planes under them lies under it.
            var least = envelope.Efficiency / envelope.MaxRate;
            var cost = _costs[index] / envelope.Efficiency;
            var (weight, smoothing) = SharePlanes.Mix(plane, least);
            Value += cost * ((weight * plane) + ((1 - weight) * least));
            Smoothing += cost * smoothing;
            RootWeights[index] = cost * weight * rootWeight;
            foreach (ref var signalWeight in signalWeights)
            {
                signalWeight *= cost * weight;
            }
        }
    }

    /// <summary>A bound on what rounding can change in the plane, anywhere on the enclosure.</summary>
    public double RoundingError()
    {
        var ranges = problem.Ranges;
        var sum = Math.Abs(Value);
        foreach (var (index, user) in users.Index())
        {
            sum += RootWeights[index] * Math.Sqrt(ranges.InterferenceExtent(user, Activity));
            for (var sample = 0; sample < _samples; sample++)
            {
                sum += SignalWeights[(index * _samples) + sample] * ranges.SignalExtent(user, sample);
            }
        }

        return ranges.Rounding * sum;
    }
}
