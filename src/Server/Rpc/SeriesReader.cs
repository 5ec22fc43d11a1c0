using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;
using RisGrpc.V1;

namespace RisGrpc.Server.Rpc;

/// <summary>
/// Turns the messages of a series into whole requests: it joins the chunks, and passes stops on. A chunk that is alone
/// in its message goes from the socket to its tensor. Any other message is parsed whole, since of several members of a
/// oneof the last one counts.
/// </summary>
internal sealed class SeriesReader(Call call, IdleTimer idle) : IDisposable
{
    private readonly RequestReader _messages = call.Requests;

    // These have no timer and no link, so they need no disposing of.
    private CancellationTokenSource? _stopOfLastSolve;

    // The current message, unless it is a chunk that is still in the socket.
    private SeriesRequest? _parsed;
    private bool _stayAtMessage;
    private bool _dropChunks;

    /// <summary>Null where the current message is no chunk.</summary>
    private long? ChunkLength => _parsed switch
    {
        null => _messages.SoleField?.Length,
        { Message: { HasChunk: true } message } => message.Chunk.Length,
        _ => null,
    };

    private bool AtBareChunk => _messages.SoleField is (OptimizeSeriesRequest.ChunkFieldNumber, _);

    // A stop must be heard even while the memory budget is full.
    private bool AtBareStop => _messages.SoleField is (OptimizeSeriesRequest.StopFieldNumber, 0);

    /// <summary>Reads the opening, with its chunks.</summary>
    public async Task<HeldNetwork> OpenAsync()
    {
        SeriesOpen? open = null;
        var hasMessage = await NextMessageAsync();
        if (hasMessage)
        {
            var request = await _messages.ReadAsync<OptimizeSeriesRequest>(call.Memory, idle.Token);
            open = request.Open;
        }

        if (open is null)
        {
            throw Refusals.Invalid("open", "must be the first request of a series");
        }

        var network = call.Hold(open.Network);
        if (open.Chunked)
        {
            await FillAsync(network.Tensors, call.Memory);
        }

        return network;
    }

    /// <summary>Null at the end. The caller disposes of the request's memory.</summary>
    public async Task<SeriesRequest?> NextAsync(HeldNetwork network)
    {
        while (await MoveNextAsync())
        {
            if (ChunkLength is not { } length)
            {
                var request = _parsed!;
                _parsed = null;
                request = await CompleteAsync(request, network);

                // The chunks of a refused update are on their way already.
                _dropChunks = request.Refusal is not null;
                return request;
            }

            if (length > 0 && !_dropChunks)
            {
                throw Refusals.Invalid("chunk", "goes past the tensors that were announced");
            }
        }

        return null;
    }

    public void Dispose() => DropParsed();

    /// <summary>Frees a request's memory, and turns its error into a refusal. Throws any other error again.</summary>
    private static SeriesRequest Refused(MemoryLease memory, Exception error)
    {
        memory.Dispose();
        var refusal = Refusals.Of(error);
        if (refusal is null)
        {
            ExceptionDispatchInfo.Throw(error);
        }

        return new SeriesRequest(memory, Refusal: refusal);
    }

    private void DropParsed()
    {
        _parsed?.Memory.Dispose();
        _parsed = null;
    }

    /// <summary>Gives a solve its stop, and an update its chunks.</summary>
    private async Task<SeriesRequest> CompleteAsync(SeriesRequest request, HeldNetwork network)
    {
        if (request.Message?.Optimize is not null)
        {
            _stopOfLastSolve = new CancellationTokenSource();
            return request with { Stop = _stopOfLastSolve.Token };
        }

        if (request.Message?.Update is not { } message)
        {
            return request;
        }

        try
        {
            var update = new NetworkUpdate(message, network);
            if (message.Chunked)
            {
                await FillAsync(update.Tensors, request.Memory);
            }

            return request with { Update = update };
        }
        catch (Exception error)
        {
            return Refused(request.Memory, error);
        }
    }

    /// <summary>Moves to the next message that is no stop, and parses it unless it is a chunk alone.</summary>
    private async ValueTask<bool> MoveNextAsync()
    {
        if (_stayAtMessage)
        {
            _stayAtMessage = false;
            return true;
        }

        DropParsed();
        while (await NextMessageAsync())
        {
            if (AtBareChunk)
            {
                return true;
            }

            _parsed = await ParseAsync();
            if (_parsed.Message?.Stop is null)
            {
                return true;
            }

            _stopOfLastSolve?.Cancel();
            DropParsed();
        }

        return false;
    }

    private async ValueTask<bool> NextMessageAsync()
    {
        while (await _messages.MoveNextAsync(idle.Token))
        {
            idle.Restart();
            if (!AtBareStop)
            {
                return true;
            }

            _stopOfLastSolve?.Cancel();
        }

        return false;
    }

    private async ValueTask<SeriesRequest> ParseAsync()
    {
        var memory = new MemoryLease(call.Parts.Budget, beside: call.Memory);
        try
        {
            var message = await _messages.ReadAsync<OptimizeSeriesRequest>(memory, idle.Token);
            return new SeriesRequest(memory, Message: message);
        }
        catch (Exception error)
        {
            return Refused(memory, error);
        }
    }

    /// <summary>Gives each tensor its data. A chunk may end inside a tensor, or run on into the next.</summary>
    private async Task FillAsync(ChannelSet tensors, MemoryLease memory)
    {
        foreach (var name in tensors.Given)
        {
            var tensor = tensors[name];
            if (!tensor.Data.IsEmpty)
            {
                throw Refusals.Invalid(name, "has data, but chunked says that the data follows in chunks");
            }

            tensors[name] = tensor with { Data = memory.Rent((long)tensor.ExpectedBytes, name) };
        }

        long leftInChunk = 0;
        foreach (var name in tensors.Given)
        {
            var rest = MemoryMarshal.AsMemory(tensors[name].Data);
            while (!rest.IsEmpty)
            {
                if (leftInChunk == 0)
                {
                    leftInChunk = await EnterChunkAsync(name, rest.Length);
                }

                var count = (int)Math.Min(leftInChunk, rest.Length);
                await CopyFromChunkAsync(rest[..count], leftInChunk);
                rest = rest[count..];
                leftInChunk -= count;
            }
        }

        if (leftInChunk > 0)
        {
            throw Refusals.Invalid("chunk", $"goes {leftInChunk} bytes past the tensors that were announced");
        }
    }

    private ValueTask CopyFromChunkAsync(Memory<byte> destination, long leftInChunk)
    {
        if (_parsed?.Message is not { } parsed)
        {
            return _messages.CopyAsync(destination, idle.Token);
        }

        var unread = parsed.Chunk.Memory[^(int)leftInChunk..];
        unread[..destination.Length].CopyTo(destination);
        return ValueTask.CompletedTask;
    }

    private async ValueTask<long> EnterChunkAsync(string tensor, int missing)
    {
        var more = await MoveNextAsync();
        if (!more || ChunkLength is not { } length)
        {
            // A message that could not be read may have been a chunk, which has no answer of its own.
            _stayAtMessage = more && _parsed!.Refusal is null;
            throw _parsed?.Refusal
                ?? Refusals.Invalid(tensor, $"the chunks ended {missing} bytes before the end of its shape");
        }

        if (_parsed is null)
        {
            await _messages.EnterFieldAsync(idle.Token);
        }

        return length;
    }
}
