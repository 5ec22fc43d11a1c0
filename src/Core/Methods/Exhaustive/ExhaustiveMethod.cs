using System.Runtime.CompilerServices;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Exhaustive;

/// <summary>
/// The global optimum, from every setting of the whole network. Rates without interference bound the score, so only
/// the settings whose bound beats the best so far need their fixed point. Each new best is an iteration.
/// </summary>
internal static class ExhaustiveMethod
{
    public static MethodSpec Spec { get; } = new(
        "exhaustive",
        Features.All & ~(Features.ContinuousDomains | Features.Reassociation | Features.SpatialAccess),
        problem => Run(problem, problem.Network.ServingCell))
    {
        BytesPerLink = Settings.BytesPerLink,
    };

    /// <summary>
    /// The links that a search of all settings evaluates, or infinity where there can be no such search.
    /// </summary>
    public static double Work(Problem problem)
    {
        // A setting's own overhead, in links; and how many more plain steps than Newton steps a fixed point takes.
        const double PerSetting = 8;
        const double PlainSteps = 8;

        // The work of one cell's setting that is solved, over that of one which the bound rules out, as measured.
        const double WithoutBound = 32;
        var controls = problem.Controls;
        var size = problem.Size;
        var mayFit = !problem.Network.IsSpatial && controls.Count <= Math.Log2(Limits.MaxExhaustiveSettings);
        if (!mayFit || size.Links > Limits.MaxExhaustiveLinks || !controls.Sets.All(set => set.IsFinite))
        {
            return double.PositiveInfinity;
        }

        // With more cells, the bound rules out fewer settings, and each fixed point costs more.
        var solved = Math.Max(size.Cells * size.Cells, problem.Target.LacksBound ? WithoutBound : 1);
        var steps = solved * (problem.Network.Curve.IsSublinear ? 1 : PlainSteps);
        var digits = Settings.Digits(controls.All.Select(control => controls.Set(control).States));
        return Math.Pow(10, digits) * (size.Links + PerSetting) * steps;
    }

    public static Outcome Run(Problem problem, int[] servingCell)
    {
        var size = problem.Size;
        var lanes = Vector<double>.Count;
        var settings = new Settings(problem, problem.Controls.All, [.. Enumerable.Range(0, size.Users)]);
        var values = problem.PaperStart();
        var point = problem.Offer(values, servingCell);
        var isProved = point.Goal.IsCertain;
        problem.Progress.BeginStart(point.Goal.Loads);

        var channel = new Complex[size.Links];
        var ceilings = new double[lanes * size.Users];
        foreach (var count in settings.Blocks(point.Channel, values))
        {
            for (var setting = 0; setting < count; setting++)
            {
                var (vector, lane) = Math.DivRem(setting, lanes);
                if (lane == 0)
                {
                    FindCeilings(settings, vector, point.Goal.Links, ceilings);
                }

                var bound = point.Goal.Bound(ceilings.AsSpan(lane * size.Users, size.Users));
                if (!bound.IsBetterThan(problem.Best.Score))
                {
                    continue;
                }

                settings.Channel(setting, channel);
                point.MoveTo(channel);
                isProved &= point.Goal.IsCertain;
                if (point.Score.IsBetterThan(problem.Best.Score))
                {
                    settings.Write(setting, values);
                    problem.Best.Offer(values, point);
                    problem.Progress.Report(Stage.Discrete, point);
                }
            }

            if (problem.Progress.IsInterrupted())
            {
                return new Outcome(problem.Progress.Interruption!.Value);
            }
        }

        return new Outcome(StopReason.Enumerated) { IsProved = isProved };
    }

    /// <summary>[lane, user]: a rate that the user cannot pass, for one vector of settings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindCeilings(Settings settings, int vector, LinkRates links, double[] ceilings)
    {
        var size = links.Network.Dimensions;
        for (var user = 0; user < size.Users; user++)
        {
            var sum = Vector<double>.Zero;
            for (var sample = 0; sample < size.Samples; sample++)
            {
                sum += links.Ceiling(settings.Gain(vector, sample, user, links.ServingCell[user]));
            }

            sum *= 1.0 / size.Samples;
            for (var lane = 0; lane < Vector<double>.Count; lane++)
            {
                ceilings[(lane * size.Users) + user] = sum[lane];
            }
        }
    }
}
