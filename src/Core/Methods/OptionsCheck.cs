namespace RisGrpc.Core;

/// <summary>Refuses options that are out of range, or that have no meaning for the method.</summary>
internal static class OptionsCheck
{
    /// <summary>Returns a cap for each cell, or none where no cap is finite.</summary>
    public static double[] CheckAndExpandCaps(SolveOptions options, int cells)
    {
        var faults = new Faults();
        if (options.Tolerance is not (null or (>= 0 and < double.PositiveInfinity)))
        {
            faults.Add("tolerance", $"is {options.Tolerance}; expected a finite number, at least 0");
        }

        if (options.MaxIterations < 1)
        {
            faults.Add("max_iterations", $"is {options.MaxIterations}; expected at least 1");
        }

        if (options.TimeLimitSeconds is not (null or > 0))
        {
            faults.Add("time_limit_seconds", $"is {options.TimeLimitSeconds}; expected seconds, above 0");
        }

        if (options.Restarts < 0)
        {
            faults.Add("restarts", $"is {options.Restarts}; expected at least 0");
        }

        var caps = options.MaxLoad.Length == 0
            ? []
            : faults.Each(
                "max_load", options.MaxLoad, cells, "cell", cap => cap > 0 ? null : "expected a load above 0");
        faults.ThrowIfAny();
        InvalidInputException.RequireAtMost("restarts", options.Restarts, Limits.MaxRestarts, "restarts");
        InvalidInputException.RequireAtMost(
            "max_iterations", options.MaxIterations ?? 0, Limits.MaxIterations, "iterations");
        return caps.Any(double.IsFinite) ? caps : [];
    }

    public static void RequireMethodFits(Network network, Method method, Goal goal, Controls controls)
    {
        var faults = new Faults();
        var name = method switch
        {
            Method.Ica => "ica",
            Method.Decomposition1 => "decomposition-1",
            Method.Decomposition2 => "decomposition-2",
            Method.IcaExhaustive => "ica-exhaustive",
            Method.Exhaustive => "exhaustive",
            _ => null,
        };
        if (name is null)
        {
            return;
        }

        void RefuseIf(bool present, string field, string feature)
        {
            if (present)
            {
                faults.Add(field, $"method \"{name}\" has no meaning for {feature}; use method \"joint\"");
            }
        }

        if (method != Method.Exhaustive)
        {
            RefuseIf(network.Dimensions.Samples > 1, "method", "a sample axis");
            RefuseIf(network.Dimensions.Antennas > 1, "method", "an antenna axis");
            RefuseIf(goal.Caps.Length > 0, "max_load", "a cap on the load");
            RefuseIf(goal.Objective == Objective.Max, "objective", "the objective \"max\"");
        }

        var sets = Enumerable.Range(0, controls.Count).Select(controls.Set).Distinct().ToArray();
        if (method is Method.Exhaustive or Method.IcaExhaustive)
        {
            RefuseIf(
                sets.Any(set => !set.IsFinite), "domains", "an ideal or continuous domain (choose a discrete one)");
        }
        else
        {
            RefuseIf(controls.HasGroups, "groups", "grouped elements");
            RefuseIf(sets.Any(set => set is { IsFinite: true, IsEvenlySpaced: false }), "codebook", "a codebook");
        }

        faults.ThrowIfAny();
    }
}
