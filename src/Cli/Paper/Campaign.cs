namespace RisGrpc.Cli.Paper;

/// <summary>One scheme on one drop.</summary>
internal sealed record Trial(ulong Seed, double TotalLoad, Termination Termination, int Iterations, double[] Changes);

/// <summary>For each setting and scheme, one trial on each drop, in the order of the seeds.</summary>
internal sealed class Trials : Dictionary<(Setting Setting, Scheme Scheme), Trial[]>
{
    public Band Totals(Setting setting, Scheme scheme) =>
        Band.Of(this[(setting, scheme)].Select(trial => trial.TotalLoad));

    /// <summary>
    /// The total load over that of another scheme, drop by drop. A drop without finite loads counts as infinite even
    /// if the other scheme has none either, so that no drop is left out.
    /// </summary>
    public Band Ratios(Setting setting, Scheme scheme, Scheme over)
    {
        double Ratio(Trial top, Trial bottom)
        {
            if (scheme == over)
            {
                return 1;
            }

            return double.IsFinite(top.TotalLoad) ? top.TotalLoad / bottom.TotalLoad : double.PositiveInfinity;
        }

        return Band.Of(this[(setting, scheme)].Zip(this[(setting, over)], Ratio));
    }
}

/// <summary>Runs every scheme of a setting on the same seeded drops.</summary>
internal sealed class Campaign(IEnumerable<(Setting Setting, Scheme Scheme)> experiments, ulong firstSeed, int drops)
{
    private readonly ILookup<Setting, Scheme> schemes =
        experiments.Distinct().ToLookup(pair => pair.Setting, pair => pair.Scheme);

    public int Steps => schemes.Count * drops;

    public async Task<Trials> RunAsync(RisClient client, Action onStep, CancellationToken cancel)
    {
        var trials = new Trials();
        foreach (var key in schemes.SelectMany(group => group.Select(scheme => (group.Key, scheme))))
        {
            trials[key] = new Trial[drops];
        }

        // Drop by drop, so that cheap and dear settings alternate and the progress bar's estimate holds.
        var steps = Enumerable.Range(0, drops).SelectMany(drop => schemes.Select(group => (group.Key, drop)));
        int cores = (await client.GetServerInfoAsync(cancel)).Cores;
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = cores + 1, CancellationToken = cancel };
        await Parallel.ForEachAsync(steps, parallel, async (step, token) =>
        {
            var (setting, drop) = step;
            ulong seed = firstSeed + (ulong)drop;
            var drawn = await client.GenerateNetworkAsync(setting.Scenario(seed), token);
            await using var series = await client.OpenSeriesAsync(drawn.Network, token);
            foreach (var scheme in schemes[setting])
            {
                trials[(setting, scheme)][drop] = await SolveAsync(series, scheme, seed, token);
            }

            onStep();
        });
        return trials;
    }

    private static async Task<Trial> SolveAsync(Series series, Scheme scheme, ulong seed, CancellationToken cancel)
    {
        var options = new SolveOptions
        {
            Method = scheme.Method,
            Domains = [scheme.Domain],
            Seed = seed,
            MaxIterations = scheme.TracedIterations,
            Tolerance = scheme.TracedIterations is null ? null : Figures.TracedTolerance,
            Bound = scheme.IsBound,
            Label = $"reproduce, drop {seed}",
        };
        double[] changes = new double[scheme.TracedIterations ?? 0];
        void Record(Iteration step)
        {
            if (step.Number <= changes.Length)
            {
                changes[step.Number - 1] = double.IsNaN(step.Change) ? double.PositiveInfinity : step.Change;
            }
        }

        var result = await series.OptimizeAsync(options, changes is [] ? null : Record, cancel);
        double total = scheme.IsBound ? result.LowerBound!.Value : result.TotalLoad;
        return new Trial(seed, total, result.Termination, result.Iterations, changes);
    }
}
