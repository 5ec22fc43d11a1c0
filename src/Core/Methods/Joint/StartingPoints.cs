using RisGrpc.Core.Goals;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The points that the joint method descends from. Each moves the search there, and gives the descent.
/// </summary>
internal static class StartingPoints
{
    /// <summary>Each control takes the phase that would help most if it were the only one to reflect.</summary>
    public static SmoothDescent Aimed(Search search, int[] servingCell, SeededRandom random)
    {
        var controls = search.Problem.Controls;
        search.MoveToValues(controls.Values(control => controls.Set(control).Centre), servingCell);
        PrecoderStarts.Set(search, random, scatter: 0);
        if (!TryGradient(search))
        {
            return Drawn(search, random);
        }

        for (var control = 0; control < controls.Count; control++)
        {
            search.Values[control] = controls.Set(control).Towards(-search.Gradient[control]);
        }

        return Turned(search, random, Nudge, scatter: Nudge);
    }

    /// <summary>Uniform phases.</summary>
    public static SmoothDescent Drawn(Search search, SeededRandom random)
    {
        var controls = search.Problem.Controls;
        controls.Values(control => controls.Set(control).Towards(1)).CopyTo(search.Values, 0);
        return Turned(search, random, Math.PI, PrecoderScatter);
    }

    /// <summary>A local optimum's coefficients, with only the users that are worth most there.</summary>
    public static SmoothDescent WithBestUsers(Search search, LocalOptimum optimum, SeededRandom random)
    {
        search.MoveToValues(optimum.Values, search.Point.ServingCell);
        PrecoderStarts.Set(search, random, Nudge);
        PrecoderStarts.KeepBest(search);
        return new SmoothDescent(search, search.Problem.Controls.All);
    }

    /// <summary>A local optimum, with one of its users switched off, or another switched on, or both.</summary>
    public static SmoothDescent Exchanged(Search search, LocalOptimum optimum, SeededRandom random)
    {
        search.MoveToValues(optimum.Values, search.Point.ServingCell, optimum.Precoding);
        PrecoderStarts.Exchange(search, random);
        return new SmoothDescent(search, search.Problem.Controls.All);
    }

    /// <summary>
    /// Continuation in the demand. At a low demand the loads interfere little, so the nulls are wide and the descent
    /// can leave a poor one. Each tenfold rise narrows them again.
    /// </summary>
    public static SmoothDescent Continued(Search search, Complex[] values)
    {
        values.CopyTo(search.Values, 0);
        var descent = new SmoothDescent(search, search.Problem.Controls.All);
        foreach (var factor in (ReadOnlySpan<double>)[1e-3, 1e-2, 1e-1])
        {
            search.Point.ScaleDemand(factor);
            descent.Probe(Merit.Sum, ContinuationSteps);
        }

        search.Point.ScaleDemand(1);
        return descent;
    }

    /// <summary>
    /// The search's own values. They are turned if they leave a user without a signal, or are a saddle point by
    /// symmetry, and then further than an aimed start is, since the gradient near a saddle is small.
    /// </summary>
    public static SmoothDescent Given(Search search, SeededRandom random)
    {
        var all = search.Problem.Controls.All;
        var descent = new SmoothDescent(search, all);
        var canDescend = TryGradient(search) && !IsExactlyStationary(search);
        return canDescend ? descent : new SmoothDescent(search, all, random, 3 * Nudge);
    }

    /// <summary>Turns the phases at random, and then fits precoders to the channels that they give.</summary>
    private static SmoothDescent Turned(Search search, SeededRandom random, double radians, double scatter)
    {
        var all = search.Problem.Controls.All;
        var descent = new SmoothDescent(search, all, random, radians);
        PrecoderStarts.Set(search, random, scatter);
        return search.Precoding.Length == 0 ? descent : new SmoothDescent(search, all);
    }

    /// <summary>The gradient of the sum, at a lower demand where the full one has no finite loads.</summary>
    private static bool TryGradient(Search search)
    {
        var point = search.Point;
        var carried = point.IsFinite ? 0 : search.CarriedDemand(precision: 0.1);
        if (carried > 0)
        {
            point.ScaleDemand(carried * (1 - FirstSlack));
        }

        point.Goal.Recentre();
        var hasGradient = double.IsFinite(point.Value(Merit.Sum));
        if (hasGradient)
        {
            search.Differentiate(Merit.Sum);
        }

        if (point.DemandFactor != 1)
        {
            point.ScaleDemand(1);
        }

        return hasGradient && double.IsFinite(VectorMath.LargestMagnitude<double>(search.Gradient.Parts()));
    }

    /// <summary>A descent never gets this close to a minimum; a symmetric point is there to rounding.</summary>
    private static bool IsExactlyStationary(Search search)
    {
        var along = 0.0;
        var across = 0.0;
        for (var control = 0; control < search.Values.Length; control++)
        {
            var arm = search.Values[control] - search.Problem.Controls.Set(control).Centre;
            var slope = search.Gradient[control] * Complex.Conjugate(arm);
            along += Math.Abs(slope.Imaginary);
            across += Math.Abs(slope.Real);
        }

        return along <= TightestSingleTolerance * across;
    }
}
