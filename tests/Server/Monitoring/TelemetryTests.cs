using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace RisGrpc.Server.Tests;

public class TelemetryTests
{
    [Fact]
    public async Task ASolveIsASpanInTheCallersTrace()
    {
        const string Trace = "0af7651916cd43dd8448eb211c80319c";
        const string Parent = "b7ad6b7169203331";
        using var spans = new SpanRecorder();
        await using var server = await TestServer.StartAsync();

        var options = new Options { Method = V1.Method.Decomposition1, Domains = { new Domain { Ideal = new() } } };
        var response = await server.Client.OptimizeAsync(
            new() { Network = Small, Options = options }, [new("traceparent", $"00-{Trace}-{Parent}-01")]);

        var span = Assert.Single(spans.Ended);
        Assert.Equal((Trace, Parent), (span.TraceId.ToString(), span.ParentSpanId.ToString()));
        string[] tags =
        [
            "run=1", "method=decomposition-1", "objective=total", "domain=ideal", "cells=3", "users=5", "elements=8",
            "antennas=1", "samples=1", "termination=converged", $"iterations={response.Result.Iterations}",
        ];
        Assert.Equal(tags.Select(tag => $"risgrpc.{tag}"), span.TagObjects.Select(tag => $"{tag.Key}={tag.Value}"));
    }

    [Fact]
    public async Task MetricsCountSolvesRefusalsAndTheQueue()
    {
        ConcurrentQueue<string> measured = [];
        void Record<T>(
            Instrument instrument, T value, ReadOnlySpan<KeyValuePair<string, object?>> tags, object? state) =>
            measured.Enqueue($"{instrument.Name}[{string.Join(' ', tags.ToArray().Select(tag => tag.Value))}] {value}");
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Meter.Name == "RisGrpc")
                {
                    self.EnableMeasurementEvents(instrument);
                }
            },
        };
        listener.SetMeasurementEventCallback<int>(Record);
        listener.SetMeasurementEventCallback<long>(Record);
        listener.SetMeasurementEventCallback<double>(Record);
        listener.Start();
        await using var server = await TestServer.StartAsync(new() { MaxConcurrentSolves = 1, MaxQueuedSolves = 0 });

        var result = await server.OptimizeAsync(Small);
        await Refused(StatusCode.InvalidArgument, "", server.OptimizeAsync(new()));
        using (await server.OccupyAsync())
        {
            await Refused(StatusCode.Unavailable, "", server.OptimizeAsync(Small));
            listener.RecordObservableInstruments();
        }

        await TestServer.Until(() => server.Queue.Running == 0);
        HashSet<string> expected =
        [
            "risgrpc.solves[joint converged] 1",
            "risgrpc.solves[joint abandoned] 1",
            $"risgrpc.solve.duration[joint converged] {result.SolveSeconds}",
            $"risgrpc.solve.iterations[joint converged] {result.Iterations}",
            "risgrpc.refusals[invalid] 1",
            "risgrpc.refusals[busy] 1",
            "risgrpc.queue.running[] 1",
            "risgrpc.queue.waiting[] 0",
        ];
        Assert.Superset(expected, measured.ToHashSet());
    }
}
