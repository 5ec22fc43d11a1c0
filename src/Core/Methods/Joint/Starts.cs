using RisGrpc.Core.Coupling;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The points that the joint method descends from. Each moves the search there, and gives the descent.
/// </summary>
internal static class Starts
{
    // In radians. Real or symmetric channels have stationary points that are no minima, exp(i pi) among them.
    private const double Nudge = 0.1;

    /// <summary>Each control takes the phase that would help most if it were the only one to reflect.</summary>
    public static PhaseDescent Aimed(Search search, int[] servingCell, SeededRandom random)
    {
        var controls = search.Problem.Controls;
        search.Begin(controls.Values(control => controls.Set(control).Centre), servingCell);
        if (!TryGradient(search))
        {
            return Drawn(search, random);
        }

        for (var control = 0; control < controls.Count; control++)
        {
            search.Values[control] = controls.Set(control).Towards(-search.Gradient[control]);
        }

        return new(search, controls.All, random, Nudge);
    }

    /// <summary>Uniform phases.</summary>
    public static PhaseDescent Drawn(Search search, SeededRandom random)
    {
        var controls = search.Problem.Controls;
        controls.Values(control => controls.Set(control).Towards(1)).CopyTo(search.Values, 0);
        search.Best.Forget();
        return new(search, controls.All, random, Math.PI);
    }

    /// <summary>
    /// Continuation in the demand. At a low demand the loads interfere little, so the nulls are wide and the descent
    /// can leave a poor one. Each tenfold rise narrows them again.
    /// </summary>
    public static PhaseDescent Continued(Search search, Complex[] values)
    {
        const int Steps = 300;
        values.CopyTo(search.Values, 0);
        search.Best.Forget();
        var descent = new PhaseDescent(search, search.Problem.Controls.All);
        foreach (var factor in (ReadOnlySpan<double>)[1e-3, 1e-2, 1e-1])
        {
            search.Point.ScaleDemand(factor);
            descent.Probe(Merit.Sum, Steps);
        }

        search.Point.ScaleDemand(1);
        return descent;
    }

    /// <summary>
    /// The given values, unless they leave a user without a signal or are a saddle point by symmetry.
    /// </summary>
    public static PhaseDescent Given(Search search, Complex[] values, SeededRandom random)
    {
        var all = search.Problem.Controls.All;
        values.CopyTo(search.Values, 0);
        search.Best.Forget();
        var descent = new PhaseDescent(search, all);
        return TryGradient(search) && !IsExactlyStationary(search) ? descent : new(search, all, random, 3 * Nudge);
    }

    /// <summary>The gradient of the sum, at a lower demand where the full one has no finite loads.</summary>
    private static bool TryGradient(Search search)
    {
        var point = search.Point;
        if (!point.IsFinite && Headroom.Bisect(point.ScaleDemand, precision: 0.1) is > 0 and var most)
        {
            point.ScaleDemand(most / 2);
        }

        point.Goal.Recentre();
        var found = double.IsFinite(point.Value(Merit.Sum));
        if (found)
        {
            search.Differentiate(Merit.Sum);
        }

        if (point.DemandFactor != 1)
        {
            point.ScaleDemand(1);
        }

        return found && double.IsFinite(VectorMath.LargestMagnitude<double>(search.Gradient.Parts()));
    }

    /// <summary>A descent never gets this close to a minimum; a symmetric point is there to rounding.</summary>
    private static bool IsExactlyStationary(Search search)
    {
        double along = 0, across = 0;
        for (var control = 0; control < search.Values.Length; control++)
        {
            var arm = search.Values[control] - search.Problem.Controls.Set(control).Centre;
            var slope = search.Gradient[control] * Complex.Conjugate(arm);
            (along, across) = (along + Math.Abs(slope.Imaginary), across + Math.Abs(slope.Real));
        }

        return along <= 1e-6 * across;
    }
}
