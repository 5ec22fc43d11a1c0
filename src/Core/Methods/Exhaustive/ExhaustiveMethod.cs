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
    public static MethodSpec Spec { get; } =
        new("exhaustive", Features.All & ~(Features.ContinuousDomains | Features.Reassociation), Run)
        {
            BytesPerLink = Settings.BytesPerLink,
        };

    /// <summary>Whether trying every setting takes no longer than a local search with its random kicks would.</summary>
    public static bool IsCheap(Problem problem)
    {
        // In links. With several cells, the bound rules out fewer settings and each fixed point costs more.
        const double MaxWork = 1e6, PerSetting = 8;
        var (controls, size) = (problem.Controls, problem.Size);
        var workEach = (size.Links + PerSetting) * size.Cells * size.Cells * (problem.Network.Curve.IsConcave ? 1 : 8);

        // Each new best is an iteration, and there are seldom more than a few dozen.
        return controls.Count < 32 && size.Links <= Limits.MaxExhaustiveLinks &&
            problem.Options.MaxIterations is not < 100 && controls.Sets.All(set => set.IsFinite) &&
            Settings.Digits(controls.All.Select(control => controls.Set(control).States)) <=
            Math.Log10(MaxWork / workEach);
    }

    public static Outcome Run(Problem problem)
    {
        var (size, values, lanes) = (problem.Size, problem.PaperStart(), Vector<double>.Count);
        var settings = new Settings(problem, problem.Controls.All, [.. Enumerable.Range(0, size.Users)]);
        var (point, best) = (problem.Evaluate(values), new Incumbent(problem));
        best.Offer(values, point);
        problem.Progress.Offer(point.Score, point.Goal);
        problem.Progress.BeginStart(0, point.Goal.Loads);

        var (channel, ceilings) = (new Complex[size.Links], new double[lanes * size.Users]);
        foreach (var count in settings.Blocks(point.Channel, values))
        {
            for (var setting = 0; setting < count; setting++)
            {
                if (setting % lanes == 0)
                {
                    FindCeilings(settings, setting / lanes, point.Goal.Links, ceilings);
                }

                var bound = point.Goal.Bound(ceilings.AsSpan(setting % lanes * size.Users, size.Users));
                if (bound.IsBetterThan(best.Score))
                {
                    settings.Channel(setting, channel);
                    point.MoveTo(channel);
                    if (point.Score.IsBetterThan(best.Score))
                    {
                        settings.Write(setting, values);
                        best.Offer(values, point);
                        problem.Progress.Report(Stage.Discrete, point);
                    }
                }
            }

            if (problem.Progress.IsInterrupted())
            {
                return new(best.Values, problem.Progress.Interruption!.Value);
            }
        }

        // Under a rate table, the least powers need not give the least energy.
        var hasBestPowers = problem.Target.Objective != Objective.Energy || problem.Network.Curve.IsConcave;
        return new(best.Values, StopReason.Enumerated) { IsProved = hasBestPowers };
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
