using Google.Protobuf;

namespace RisGrpc.Server.Tests;

/// <summary>An OptimizeSeries call on bare stubs.</summary>
internal sealed class TestSeries(TestServer server) : IDisposable
{
    private readonly AsyncDuplexStreamingCall<OptimizeSeriesRequest, OptimizeSeriesResponse> _call =
        server.Client.OptimizeSeries();

    public static async Task<TestSeries> OpenAsync(TestServer server, Network network)
    {
        var series = new TestSeries(server);
        Assert.NotNull((await series.AskAsync(new() { Open = new() { Network = network } })).Ready);
        return series;
    }

    public async Task SendAsync(params OptimizeSeriesRequest[] requests)
    {
        foreach (var request in requests)
        {
            await _call.RequestStream.WriteAsync(request);
        }
    }

    public Task SendChunksAsync(int size, params Tensor[] tensors) => SendAsync([.. tensors
        .SelectMany(tensor => tensor.Data).Chunk(size)
        .Select(chunk => new OptimizeSeriesRequest { Chunk = ByteString.CopyFrom(chunk) })]);

    /// <summary>Null where the stream has ended well.</summary>
    public async Task<OptimizeSeriesResponse?> ReceiveAsync() =>
        await _call.ResponseStream.MoveNext() ? _call.ResponseStream.Current : null;

    /// <summary>The next response that is no iteration.</summary>
    public async Task<OptimizeSeriesResponse> AnswerAsync() =>
        await _call.ResponseStream.ReadAllAsync().FirstAsync(response => response.Iteration is null);

    public async Task<OptimizeSeriesResponse> AskAsync(OptimizeSeriesRequest request)
    {
        await SendAsync(request);
        return await AnswerAsync();
    }

    public async Task<Result> OptimizeAsync() => (await AskAsync(new() { Optimize = new() })).Result.Untimed();

    public async Task AssertRefusalAsync(StatusCode code, string start)
    {
        var refusal = (await AnswerAsync()).Refusal;
        Assert.StartsWith(
            $"{code} {start}", $"{(StatusCode?)refusal?.Code} {refusal?.Message}", StringComparison.Ordinal);
    }

    public Task CompleteAsync() => _call.RequestStream.CompleteAsync();

    public void Dispose() => _call.Dispose();
}
