using System.Runtime.CompilerServices;
using Grpc.Core;

namespace RisGrpc.Transport;

/// <summary>One run over many drops: several batches at once, with the outcomes in the order of the drops.</summary>
internal sealed class Batches(RisClient client, Connection connection)
{
    private volatile bool serverTakesBatches = true;

    public async IAsyncEnumerable<Outcome> RunAsync(
        IEnumerable<(Network Network, SolveOptions? Options)> drops,
        int concurrency,
        IProgress<int>? progress,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(concurrency, 1);
        using var leave = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var source = new DropSource(drops);
        var inOrder = new Queue<Task<List<Outcome>>>();
        var running = new List<Task<List<Outcome>>>();
        int done = 0;
        try
        {
            while (true)
            {
                while (running.Count < concurrency)
                {
                    var batch = source.NextBatch();
                    if (batch.Count == 0)
                    {
                        break;
                    }

                    var solving = SolveAsync(batch, leave.Token);
                    running.Add(solving);
                    inOrder.Enqueue(solving);
                }

                while (inOrder.TryPeek(out var first) && first.IsCompleted)
                {
                    var outcomes = await inOrder.Dequeue().ConfigureAwait(false);
                    foreach (var outcome in outcomes)
                    {
                        yield return outcome;
                    }
                }

                if (running.Count == 0)
                {
                    break;
                }

                var finished = await Task.WhenAny(running).ConfigureAwait(false);
                running.Remove(finished);
                cancellation.ThrowIfCancellationRequested();
                var solved = await finished.ConfigureAwait(false);
                source.Resize(solved, serverTakesBatches);
                foreach (var _ in solved)
                {
                    done++;
                    progress?.Report(done);
                }
            }

            source.ThrowIfFailed();
        }
        finally
        {
            await leave.CancelAsync().ConfigureAwait(false);
            await Task.WhenAll((IEnumerable<Task>)running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static RpcException StatusOf(V1.BatchRefusal refusal)
    {
        var trailers = new Metadata();
        if (refusal.RetryAfterMs > 0)
        {
            trailers.Add(Connection.RetryAfterTrailer, $"{refusal.RetryAfterMs}");
        }

        return new RpcException(new Status((StatusCode)refusal.Code, refusal.Message), trailers);
    }

    private static bool IsUnavailable(V1.BatchAnswer answer) => answer.Refusal?.Code == (int)StatusCode.Unavailable;

    private static V1.OptimizeBatchRequest RequestOf(List<Drop> drops)
    {
        var request = new V1.OptimizeBatchRequest();

        // Most often all drops share their options, which are then turned into a message once.
        SolveOptions? options = null;
        V1.Options? message = null;
        foreach (var drop in drops)
        {
            if (!ReferenceEquals(drop.Options, options))
            {
                options = drop.Options;
                message = Requests.Options(options);
            }

            var network = Requests.Network(drop.Network);
            request.Requests.Add(new V1.OptimizeRequest { Network = network, Options = message });
        }

        return request;
    }

    private async Task<List<Outcome>> SolveAsync(List<Drop> drops, CancellationToken cancellation)
    {
        var together = drops.FindAll(drop => drop.Bytes < DropSource.EnoughBytes);
        try
        {
            while (together.Count > 1)
            {
                var response = await connection
                    .RetryAsync(() => SendAsync(together, cancellation), reconnect: true, cancellation)
                    .ConfigureAwait(false);
                foreach (var (drop, answer) in together.Zip(response.Answers))
                {
                    Record(drop, answer);
                }

                together.RemoveAll(drop => drop.IsDone);
            }
        }
        catch (RisException error) when (error is ServerBusyException or ServerUnavailableException)
        {
            together.ForEach(drop => drop.Error = error);
        }
        catch (RisException error)
        {
            // Single calls put the fault on the drop that has it. Release 1.0, or a tight limit, refuses every batch.
            connection.Log.SplitBatch(together.Count, error);
            if (error is TooLargeException or { InnerException: RpcException { StatusCode: StatusCode.Unimplemented } })
            {
                serverTakesBatches = false;
            }
        }

        foreach (var drop in drops)
        {
            await SolveAloneAsync(drop, cancellation).ConfigureAwait(false);
        }

        return drops.ConvertAll(drop => drop.ToOutcome());
    }

    // Fails, so that it is repeated, unless the server has answered at least one of the drops.
    private async Task<V1.OptimizeBatchResponse> SendAsync(List<Drop> drops, CancellationToken cancellation)
    {
        using var call = connection.Stub.OptimizeBatchAsync(RequestOf(drops), connection.Call(cancellation));
        var response = await call.ConfigureAwait(false);
        if (response.Answers.All(IsUnavailable))
        {
            throw StatusOf(response.Answers[0].Refusal);
        }

        return response;
    }

    /// <summary>A drop that the server had no time for stays as it is, to be sent again.</summary>
    private void Record(Drop drop, V1.BatchAnswer answer)
    {
        if (answer.Result is not null)
        {
            drop.Result = new Result(answer.Result, drop.Options);
        }
        else if (!IsUnavailable(answer))
        {
            drop.Error = connection.Translate(StatusOf(answer.Refusal));
        }
    }

    private async Task SolveAloneAsync(Drop drop, CancellationToken cancellation)
    {
        try
        {
            while (!drop.IsDone)
            {
                drop.Result = await client.OptimizeAsync(drop.Network, drop.Options, null, cancellation)
                    .ConfigureAwait(false);
            }
        }
        catch (RisException error)
        {
            drop.Error = error;
        }
    }
}
