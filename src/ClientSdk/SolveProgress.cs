using System.Threading.Channels;

namespace RisGrpc;

/// <summary>
/// The iterations of a solve as they happen, and then its <see cref="Result"/>. The solve starts when the loop does,
/// and leaving the loop early cancels it.
/// </summary>
public sealed class SolveProgress : IAsyncEnumerable<Iteration>
{
    private readonly Func<Action<Iteration>, CancellationToken, Task<Result>> solve;
    private readonly CancellationToken cancellation;
    private Result? result;

    internal SolveProgress(
        Func<Action<Iteration>, CancellationToken, Task<Result>> solve, CancellationToken cancellation)
    {
        this.solve = solve;
        this.cancellation = cancellation;
    }

    /// <summary>The outcome, once the loop has run to its end.</summary>
    public Result Result =>
        result ?? throw new InvalidOperationException("The result follows the last iteration: read them all first.");

    /// <inheritdoc/>
    public async IAsyncEnumerator<Iteration> GetAsyncEnumerator(CancellationToken cancellationToken = default)
    {
        using var leave = CancellationTokenSource.CreateLinkedTokenSource(cancellation, cancellationToken);
        var iterations = Channel.CreateUnbounded<Iteration>();
        var solving = SolveAsync(iterations.Writer, leave.Token);
        try
        {
            await foreach (var iteration in iterations.Reader.ReadAllAsync(leave.Token).ConfigureAwait(false))
            {
                yield return iteration;
            }

            result = await solving.ConfigureAwait(false);
        }
        finally
        {
            await leave.CancelAsync().ConfigureAwait(false);
            await ((Task)solving).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<Result> SolveAsync(ChannelWriter<Iteration> iterations, CancellationToken leave)
    {
        try
        {
            return await solve(iteration => iterations.TryWrite(iteration), leave).ConfigureAwait(false);
        }
        finally
        {
            iterations.Complete();
        }
    }
}
