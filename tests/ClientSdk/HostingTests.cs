using System.Collections.Concurrent;
using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Dependency injection and logging.</summary>
public class HostingTests : ServerFixture
{
    [Fact]
    public async Task AContainerWithoutLoggingSharesOneClientAndDisposesIt()
    {
        var services = new ServiceCollection().AddRisClient(Server.Address).BuildServiceProvider();
        var client = services.GetRequiredService<RisClient>();

        using (var scope = services.CreateScope())
        {
            Assert.Same(client, scope.ServiceProvider.GetRequiredService<RisClient>());
        }

        Assert.Equal(LoadOf(3), (await client.OptimizeAsync(OneLink)).TotalLoad, 1e-4);
        await services.DisposeAsync();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => client.OptimizeAsync(OneLink));
    }

    [Fact]
    public async Task EachRetryIsLoggedOnOneLineAndAPlainCallIsNot()
    {
        var proxy = await ProxyAsync();
        var busy = new RpcException(new Status(StatusCode.Unavailable, "No\nroom."), Proxy.Busy.Trailers);
        proxy.Before = _ => proxy.Requests.Count <= 2 ? Task.FromException(busy) : Task.CompletedTask;
        var log = Own(new Recorder());
        var client = Registered(proxy.Address, options: null, log);

        await client.OptimizeAsync(OneLink);
        await client.OptimizeAsync(OneLink);

        Assert.Equal(["RisGrpc.RisClient"], log.Categories);
        Assert.Equal(2, log.Lines.Count);
        Assert.All(log.Lines, line =>
        {
            Assert.StartsWith($"Information Retry: Trying a call to {proxy.Address} again in 0.", line);
            Assert.EndsWith(" s, after ServerBusyException: No room.", line);
        });
    }

    [Fact]
    public async Task TheOptionsOfARegisteredClientHoldAndTheirLoggerComesFirst()
    {
        var proxy = await ProxyAsync();
        proxy.Before = _ => Task.FromException(Proxy.Busy);
        var own = Own(new Recorder());
        var ofContainer = Own(new Recorder());
        var options = new ClientOptions { Logger = own, BusyTimeout = TimeSpan.FromMilliseconds(1), ApiKey = "secret" };
        var client = Registered(proxy.Address, options, ofContainer);

        await Assert.ThrowsAsync<ServerBusyException>(() => client.OptimizeAsync(OneLink));

        Assert.DoesNotContain("secret", Assert.Single(own.Lines));
        Assert.Empty(ofContainer.Lines);
    }

    [Fact]
    public async Task ABatchThatIsSentAgainDropByDropIsLogged()
    {
        var proxy = await ProxyAsync(firstRelease: true);
        var log = Own(new Recorder());
        var client = Connect(proxy.Address, new() { Logger = log });

        // Batches begin once the drops have proved to be quick.
        var drops = Enumerable.Repeat(OneLink, 1000).TakeWhile(_ => log.Lines.IsEmpty);
        var outcomes = await client.OptimizeManyAsync(drops, concurrency: 1).ToListAsync();

        Assert.All(outcomes, outcome => Assert.Null(outcome.Error));
        Assert.Matches(@"^Information SplitBatch: Sending the \d+ drops .* Unimplemented", Assert.Single(log.Lines));
    }

    private RisClient Registered(string address, ClientOptions? options, Recorder log)
    {
        var services = new ServiceCollection().AddLogging(logging => logging.AddProvider(log));
        return Own(services.AddRisClient(address, options).BuildServiceProvider()).GetRequiredService<RisClient>();
    }

    private sealed class Recorder : ILogger, ILoggerProvider
    {
        public List<string> Categories { get; } = [];

        public ConcurrentQueue<string> Lines { get; } = new();

        public ILogger CreateLogger(string categoryName)
        {
            Categories.Add(categoryName);
            return this;
        }

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter) =>
            Lines.Enqueue($"{logLevel} {eventId.Name}: {formatter(state, exception)}");

        public void Dispose()
        {
        }
    }
}
