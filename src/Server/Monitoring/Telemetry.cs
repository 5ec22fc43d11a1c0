using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Text;
using Grpc.Core;
using RisGrpc.Server.Wire;
using RisGrpc.V1;
using Dimensions = RisGrpc.Core.Model.Dimensions;

namespace RisGrpc.Server.Monitoring;

/// <summary>The server's spans and metrics. They cost next to nothing while nobody listens.</summary>
internal sealed class Telemetry : IDisposable
{
    public const string SourceName = "RisGrpc";

    private static readonly ConcurrentDictionary<Enum, string> Names = [];

    private readonly ActivitySource _spans;
    private readonly Meter _meter;
    private readonly Counter<long> _solves;
    private readonly Counter<long> _refusals;
    private readonly Histogram<double> _duration;
    private readonly Histogram<double> _wait;
    private readonly Histogram<int> _iterations;

    public Telemetry(string source, Func<int> waitingJobs, Func<int> runningJobs, Func<long> usedBytes)
    {
        _spans = new ActivitySource(source, ServerInfo.Version);
        _meter = new Meter(source, ServerInfo.Version);
        var seconds = new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300],
        };
        _solves = _meter.CreateCounter<long>("risgrpc.solves", "{solve}", "Solves that ended.");
        _refusals = _meter.CreateCounter<long>("risgrpc.refusals", "{request}", "Requests that were refused.");
        _duration = _meter.CreateHistogram("risgrpc.solve.duration", "s", "Time spent solving.", advice: seconds);
        _wait = _meter.CreateHistogram("risgrpc.queue.wait", "s", "Time that solves waited.", advice: seconds);
        _iterations = _meter.CreateHistogram<int>("risgrpc.solve.iterations", "{iteration}", "Iterations of a solve.");
        _meter.CreateObservableUpDownCounter("risgrpc.queue.waiting", waitingJobs, "{job}", "Jobs that wait.");
        _meter.CreateObservableUpDownCounter("risgrpc.queue.running", runningJobs, "{job}", "Jobs that run.");
        _meter.CreateObservableUpDownCounter("risgrpc.memory.used", usedBytes, "By", "Budget in use.");
    }

    public void Waited(TimeSpan time) => _wait.Record(time.TotalSeconds);

    /// <summary>Starts the span of a solve, as a child of the caller's.</summary>
    public Activity? SolveBegan(Run run, Dimensions size, ActivityContext caller) =>
        _spans.StartActivity("risgrpc.solve", ActivityKind.Server, caller)?
            .SetTag("risgrpc.run", (long)run.Id)
            .SetTag("risgrpc.method", Name(run.Method))
            .SetTag("risgrpc.objective", Name(run.Objective))
            .SetTag("risgrpc.domain", run.Domain)
            .SetTag("risgrpc.cells", run.Cells)
            .SetTag("risgrpc.users", run.Users)
            .SetTag("risgrpc.elements", run.Elements)
            .SetTag("risgrpc.antennas", size.Antennas)
            .SetTag("risgrpc.samples", size.Samples);

    /// <summary>Starts the one span of a batch, as a child of the caller's.</summary>
    public Activity? BatchBegan(Run run, ActivityContext caller) =>
        _spans.StartActivity("risgrpc.batch", ActivityKind.Server, caller)?
            .SetTag("risgrpc.run", (long)run.Id)
            .SetTag("risgrpc.networks", run.BatchSize);

    /// <summary>Tells a solve's span how it ended: with a result, or with none if it was cancelled or failed.</summary>
    public static void Tag(Activity? span, Run run, Result? result) =>
        span?.SetTag("risgrpc.termination", Ending(result))
            .SetTag("risgrpc.iterations", run.Iterations)
            .SetStatus(result is null ? ActivityStatusCode.Error : ActivityStatusCode.Unset);

    /// <summary>Counts a solve, whether alone or in a batch.</summary>
    public void SolveEnded(V1.Method method, Result? result)
    {
        if (!_solves.Enabled)
        {
            return;
        }

        var tags = new TagList { { "risgrpc.method", Name(method) }, { "risgrpc.termination", Ending(result) } };
        _solves.Add(1, tags);
        if (result is not null)
        {
            _duration.Record(result.SolveSeconds, tags);
            _iterations.Record(result.Iterations, tags);
        }
    }

    public void Refused(RpcException refusal) =>
        _refusals.Add(1, new KeyValuePair<string, object?>("risgrpc.reason", Refusals.Reason(refusal)));

    public void Dispose()
    {
        _spans.Dispose();
        _meter.Dispose();
    }

    private static string Ending(Result? result) => result is null ? "abandoned" : Name(result.Termination);

    private static string Name(Enum value) => Names.GetOrAdd(value, Hyphenated);

    /// <summary>"IcaExhaustive" as users spell it: "ica-exhaustive".</summary>
    private static string Hyphenated(Enum value)
    {
        var name = new StringBuilder();
        foreach (var letter in value.ToString())
        {
            if (name.Length > 0 && !char.IsLower(letter))
            {
                name.Append('-');
            }

            name.Append(char.ToLowerInvariant(letter));
        }

        return name.ToString();
    }
}
