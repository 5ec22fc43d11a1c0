using System.Runtime.InteropServices;
using Grpc.Core;
using RisGrpc.V1;
using Kind = RisGrpc.V1.OptimizeSeriesRequest.RequestOneofCase;

namespace RisGrpc.Server;

/// <summary>A request that is due an answer: an update with its chunks, another message, or a refusal.</summary>
internal sealed record SeriesRequest(
    MemoryLease Memory,
    NetworkUpdate? Update = null,
    OptimizeSeriesRequest? Message = null,
    RpcException? Refusal = null,
    CancellationToken Stop = default);

/// <summary>Turns the messages of a series into whole requests: it joins the chunks, and passes stops on.</summary>
internal sealed class SeriesReader(RequestReader messages, Func<MemoryLease> newLease, IdleTimer idle)
{
    // These have no timer and no link, so they need no disposing of.
    private CancellationTokenSource? _stopOfLastSolve;
    private bool _atUnreadMessage;
    private bool _dropChunks;

    private Kind Current => (Kind)messages.FirstField;

    /// <summary>Reads the opening, with its chunks.</summary>
    public async Task<HeldNetwork> OpenAsync(MemoryLease memory, Func<Network?, HeldNetwork> hold)
    {
        var request =
            await MoveNextAsync() ? await messages.ReadAsync<OptimizeSeriesRequest>(memory, idle.Token) : null;
        var open = request?.Open ?? throw Refusals.Invalid("open", "must be the first request of a series");
        var network = hold(open.Network);
        if (open.Chunked)
        {
            await FillAsync(network.Tensors, memory);
        }

        return network;
    }

    /// <summary>Null at the end. The caller disposes of the request's memory.</summary>
    public async Task<SeriesRequest?> NextAsync(HeldNetwork network)
    {
        while (await MoveNextAsync())
        {
            if (Current == Kind.Chunk)
            {
                if (_dropChunks || messages.SoleFieldLength == 0)
                {
                    continue;
                }

                throw Refusals.Invalid("chunk", "goes past the tensors that were announced");
            }

            // The chunks of a refused update are on their way already.
            _dropChunks = Current == Kind.Update;
            var memory = newLease();
            try
            {
                var message = await messages.ReadAsync<OptimizeSeriesRequest>(memory, idle.Token);
                var update = message.Update is null ? null : new NetworkUpdate(message.Update, network);
                if (update is { Message.Chunked: true })
                {
                    await FillAsync(update.Tensors, memory);
                }

                _dropChunks = false;
                _stopOfLastSolve = message.Optimize is null ? _stopOfLastSolve : new();
                return new(memory, update, message, Stop: _stopOfLastSolve?.Token ?? default);
            }
            catch (Exception error)
            {
                memory.Dispose();
                if (Refusals.Of(error) is not { } refusal)
                {
                    throw;
                }

                return new(memory, Refusal: refusal);
            }
        }

        return null;
    }

    /// <summary>Moves to the next message that is no stop.</summary>
    private async ValueTask<bool> MoveNextAsync()
    {
        if (_atUnreadMessage)
        {
            _atUnreadMessage = false;
            return true;
        }

        while (await messages.MoveNextAsync(idle.Token))
        {
            idle.Restart();
            if (Current != Kind.Stop)
            {
                return true;
            }

            _stopOfLastSolve?.Cancel();
        }

        return false;
    }

    /// <summary>Gives each tensor its data, which goes from the socket to its final place.</summary>
    private async Task FillAsync(ChannelSet tensors, MemoryLease memory)
    {
        foreach (var name in tensors.Given)
        {
            tensors[name] = tensors[name] is { Data.IsEmpty: true } tensor
                ? tensor with { Data = memory.Rent((long)tensor.ExpectedBytes, name) }
                : throw Refusals.Invalid(name, "has data, but chunked says that the data follows in chunks");
        }

        long leftInChunk = 0;
        foreach (var name in tensors.Given)
        {
            for (var rest = MemoryMarshal.AsMemory(tensors[name].Data); !rest.IsEmpty;)
            {
                leftInChunk = leftInChunk > 0 ? leftInChunk : await EnterChunkAsync(name, rest.Length);
                var count = (int)Math.Min(leftInChunk, rest.Length);
                await messages.CopyAsync(rest[..count], idle.Token);
                rest = rest[count..];
                leftInChunk -= count;
            }
        }

        if (leftInChunk > 0)
        {
            throw Refusals.Invalid("chunk", $"goes {leftInChunk} bytes past the tensors that were announced");
        }
    }

    private async ValueTask<long> EnterChunkAsync(string tensor, int missing)
    {
        var more = await MoveNextAsync();
        if (!more || Current != Kind.Chunk)
        {
            _atUnreadMessage = more;
            throw Refusals.Invalid(tensor, $"the chunks ended {missing} bytes before the end of its shape");
        }

        var length = messages.SoleFieldLength ?? throw Refusals.Invalid("chunk", "must be alone in its message");
        await messages.EnterFieldAsync(idle.Token);
        return length;
    }
}
