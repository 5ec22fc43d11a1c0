namespace RisGrpc.Core;

/// <summary>
/// The global optimum, from every setting of the whole network. Loads without interference are a lower bound, so only
/// the settings whose bound beats the best so far need their fixed point. Each new best is an iteration.
/// </summary>
internal static class ExhaustiveMethod
{
    public static Complex[] Run(Problem problem)
    {
        var (size, coupling, values) = (problem.Network.Dimensions, problem.Exact.Coupling, problem.PaperStart());
        var settings = new Settings(problem, problem.Controls.Where(_ => true), [.. Enumerable.Range(0, size.Users)]);
        var best = new Incumbent(problem.Goal, values);
        best.Offer(values, problem.Loads(values));
        problem.Progress.Start(coupling.Loads);

        var (channel, bound) = (new Complex[size.Links], new double[size.Cells]);
        var bounds = Array.ConvertAll(bound, _ => new double[VectorMath.Padded(settings.BlockSize)]);
        foreach (var count in settings.Blocks(problem.Exact.Channel, values))
        {
            Array.ForEach(bounds, Array.Clear);
            settings.AddShares([], bounds);
            for (var setting = 0; setting < count; setting++)
            {
                for (var cell = 0; cell < bound.Length; cell++)
                {
                    bound[cell] = bounds[cell][setting];
                }

                if (problem.Goal.Score(bound).IsBetterThan(best.Score))
                {
                    settings.Channel(setting, channel);
                    settings.Write(setting, values);
                    coupling.SetChannel(channel);
                    if (coupling.Solve() && best.Offer(values, coupling.Loads))
                    {
                        problem.Progress.Report(coupling.Loads);
                    }
                }
            }

            if (problem.Progress.IsInterrupted())
            {
                break;
            }
        }

        return best.Values;
    }
}
