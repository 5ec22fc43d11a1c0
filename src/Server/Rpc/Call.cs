using System.Diagnostics;
using Google.Protobuf;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Rpc;

/// <summary>One RPC in progress: its messages in both directions, and the memory that it holds until it ends.</summary>
internal abstract class Call(ServiceParts parts, RequestReader requests, CancellationToken cancel) : IDisposable
{
    private HeldNetwork? _network;

    public ServiceParts Parts => parts;

    public RequestReader Requests => requests;

    public MemoryLease Memory { get; } = new(parts.Budget);

    /// <summary>Fires on cancellation, at the deadline, and when the connection is lost.</summary>
    public CancellationToken Cancel => cancel;

    public Caller Caller => new(CallerSpan, cancel);

    protected abstract ActivityContext CallerSpan { get; }

    /// <summary>Reads the one request of a call that is not a series.</summary>
    public async Task<TRequest> ReadAsync<TRequest>()
        where TRequest : IMessage, new()
    {
        using var idle = new IdleTimer(parts.Settings.MaxIdle, cancel);
        try
        {
            var hasRequest = await requests.MoveNextAsync(idle.Token);
            if (!hasRequest)
            {
                throw Refusals.Invalid("request", "is missing");
            }

            var request = await requests.ReadAsync<TRequest>(Memory, idle.Token);
            var hasAnother = await requests.MoveNextAsync(idle.Token);
            if (hasAnother)
            {
                throw Refusals.Invalid("request", "is followed by another, and this call takes one");
            }

            return request;
        }
        catch (OperationCanceledException) when (idle.Token.IsCancellationRequested)
        {
            throw idle.Refusal();
        }
    }

    /// <summary>Checks the network's shapes and keeps it until the call ends.</summary>
    public HeldNetwork Hold(V1.Network? network)
    {
        _network = new HeldNetwork(network, Memory);
        return _network;
    }

    /// <summary>Sends a message, and waits while the caller is far behind with reading.</summary>
    /// <param name="response">The message.</param>
    /// <param name="moreFollows">Lets a small message share its packet with the next one, or with the trailers.</param>
    public abstract Task WriteAsync(IMessage response, bool moreFollows = false);

    /// <summary>Frees the call's memory, so that a caller who has its answer finds room again, and answers.</summary>
    public Task FinishAsync(IMessage response)
    {
        Dispose();
        return WriteAsync(response, moreFollows: true);
    }

    public void Dispose()
    {
        _network?.Dispose();
        _network = null;
        Memory.Dispose();
    }
}
