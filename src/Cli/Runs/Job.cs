using System.Runtime.ExceptionServices;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Runs;

/// <summary>What a command asks the server about its drops.</summary>
/// <param name="OneAsync">For a single network.</param>
/// <param name="ManyAsync">For a drop axis.</param>
internal sealed record Job(Job.One OneAsync, Job.Many ManyAsync)
{
    public delegate Task<Evaluation> One(RisClient client, int drop, CancellationToken cancel);

    public delegate Task Many(RisClient client, int[] drops, int concurrency, Finish finish, CancellationToken cancel);

    /// <summary>Takes a drop's outcome, or why it was refused.</summary>
    public delegate void Finish(int drop, Evaluation? outcome, InvalidInputException? refusal);

    /// <summary>Is given the outcome of a single network, once that is saved.</summary>
    public Func<RisClient, Evaluation, Task>? ThenAsync { get; init; }

    /// <summary>Whether its result holds coefficients.</summary>
    public bool Solves { get; private init; }

    public bool Reassociates { get; private init; }

    /// <summary>What a result file must say about the command, to be used again correctly.</summary>
    public Variable[] Facts => Reassociates ? [Variable.Of(ResultVariables.Reassociated, NdArray.Of([1]))] : [];

    /// <summary>Solves, and sends many drops in batches.</summary>
    public static Job Solving(Drops drops, Func<int, SolveOptions> optionsOf, Action<Iteration>? onIteration)
    {
        async Task<Evaluation> OneAsync(RisClient client, int drop, CancellationToken cancel) =>
            await client.OptimizeAsync(drops.At(drop), optionsOf(drop), onIteration, cancel);

        async Task ManyAsync(RisClient client, int[] some, int concurrency, Finish finish, CancellationToken cancel)
        {
            var problems = some.Select(drop => (drops.At(drop), (SolveOptions?)optionsOf(drop)));
            await foreach (var (index, result, error) in client.OptimizeEachAsync(problems, concurrency, null, cancel))
            {
                if (error is not (null or InvalidInputException))
                {
                    ExceptionDispatchInfo.Throw(error);
                }

                finish(some[index], result, error as InvalidInputException);
            }
        }

        return new Job(OneAsync, ManyAsync) { Solves = true, Reassociates = optionsOf(0).Reassociate };
    }

    /// <summary>Makes a call for each drop.</summary>
    public static Job Evaluating(One evaluate) => new(evaluate, (client, some, concurrency, finish, cancel) =>
        Parallel.ForEachAsync(
            some,
            new ParallelOptions { MaxDegreeOfParallelism = concurrency, CancellationToken = cancel },
            async (drop, token) =>
            {
                try
                {
                    finish(drop, await evaluate(client, drop, token), null);
                }
                catch (InvalidInputException refusal)
                {
                    finish(drop, null, refusal);
                }
            }));
}
