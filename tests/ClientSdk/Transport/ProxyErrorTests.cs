using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>What nginx and HAProxy send when a call passes one of their limits.</summary>
public class ProxyErrorTests : ServerFixture
{
    private const int InternalError = 2;
    private const int Cancel = 8;

    private int tries;

    [Theory]
    [InlineData(2000)]
    [InlineData(8000)]
    public async Task ARequestThatIsTooLargeIsSentOnce(int elements)
    {
        var client = await BehindProxyAsync(http => http.Response.StatusCode = 413);

        var error = await Assert.ThrowsAsync<TooLargeException>(() => client.OptimizeAsync(Random(1, elements)));

        Assert.Contains("client_max_body_size", error.Message);
        Assert.Equal(1, tries);
    }

    [Theory]
    [InlineData(408)]
    [InlineData(504)]
    public async Task ACallThatTimesOutIsRepeatedOnce(int status)
    {
        var client = await BehindProxyAsync(http => http.Response.StatusCode = status);

        await AssertCutOffAsync(() => client.OptimizeAsync(OneLink));

        Assert.Equal(2, tries);
    }

    [Theory]
    [InlineData(InternalError)]
    [InlineData(Cancel)]
    public async Task AStreamThatIsResetIsRepeatedOnce(int code)
    {
        var client = await BehindProxyAsync(http => Reset(http, code));

        await AssertCutOffAsync(() => client.OptimizeAsync(OneLink, onIteration: _ => { }));

        Assert.Equal(2, tries);
    }

    [Fact]
    public async Task ASeriesThatIsResetNamesTheLikelyCause()
    {
        var proxy = await ProxyAsync();
        HttpContext? call = null;
        proxy.Intercept = (http, next) =>
        {
            call = http;
            return next(http);
        };
        await using var series = await Connect(proxy.Address).OpenSeriesAsync(OneLink);

        Reset(call!, Cancel);

        Assert.Contains("Open a new one", await AssertCutOffAsync(() => series.OptimizeAsync()));
    }

    [Fact]
    public async Task AProxyWithoutAServerIsWaitedForAndNamed()
    {
        var client = await BehindProxyAsync(http => http.Response.StatusCode = 502);

        var error = await Assert.ThrowsAsync<ServerUnavailableException>(() => client.OptimizeAsync(OneLink));

        Assert.Contains("no server behind it", error.Message);
        Assert.InRange(tries, 3, 10);
    }

    private static void Reset(HttpContext http, int code) =>
        http.Features.GetRequiredFeature<IHttpResetFeature>().Reset(code);

    private static async Task<string> AssertCutOffAsync(Func<Task> call)
    {
        var error = await Assert.ThrowsAsync<ServerUnavailableException>(call);
        Assert.Contains("grpc_read_timeout", error.Message);
        return error.Message;
    }

    private async Task<RisClient> BehindProxyAsync(Action<HttpContext> answer)
    {
        var proxy = await ProxyAsync();
        proxy.Intercept = (http, _) =>
        {
            Interlocked.Increment(ref tries);
            answer(http);
            return Task.CompletedTask;
        };
        return Connect(proxy.Address);
    }
}
