using RisGrpc.Cli.Results;

namespace RisGrpc.Cli.Plots;

/// <summary>The pictures of one solve, which set it beside the same network without surfaces.</summary>
/// <param name="plot">For the goal and the loads, if they are wanted.</param>
/// <param name="map">For the cells, if they are wanted.</param>
/// <param name="sites">Where the nodes of that map stand.</param>
internal sealed class SolvePictures(Destination? plot, Destination? map, Sites? sites)
{
    private readonly List<Iteration> steps = [];

    public bool AreWanted => plot is not null || map is not null;

    /// <summary>Null if no picture shows the iterations.</summary>
    public Action<Iteration>? OnIteration => plot is null ? null : steps.Add;

    public async Task DrawAsync(
        RisClient client, Network network, SolveOptions options, Evaluation result, CancellationToken cancel)
    {
        // Under spatial access, the network without surfaces gets precoders of its own.
        var without = options.Objective is Objective.Total && network.Access == Access.Orthogonal
            ? await client.EvaluateAsync(network, cancellationToken: cancel)
            : await client.OptimizeAsync(network, WithoutSurfaces(options), null, cancel);
        if (plot is not null)
        {
            var solved = new PlottedSolve(Names.Of(options.Method), steps, result);
            string before = options.Reassociate ? "no-ris, given cells" : Names.Of(Method.NoRis);
            SolvePlot.Save(plot, new PlottedSolve(before, [], without), solved);
        }

        if (map is not null)
        {
            MapPlot.Save(map, sites!, without, result);
        }
    }

    private static SolveOptions WithoutSurfaces(SolveOptions options) => new()
    {
        Method = Method.NoRis,
        Objective = options.Objective,
        Weights = options.Weights,
        MaxLoad = options.MaxLoad,
    };
}
