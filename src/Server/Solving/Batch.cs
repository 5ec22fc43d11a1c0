using System.Diagnostics;
using Grpc.Core;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>
/// One OptimizeBatch call. It is one job in the queue, one run for watchers and one span, so that each network costs
/// little more than its solve.
/// </summary>
internal sealed class Batch(ServiceParts parts, IList<OptimizeRequest> requests, MemoryLease memory, Caller caller)
{
    public const int MaxSize = 4096;

    // A result as objects, at its longest.
    private const int ResultBytes = 1024, PerElement = 24, PerUser = 96, PerCell = 48;

    // Watchers look no more often than this.
    private static readonly TimeSpan NewsInterval = TimeSpan.FromMilliseconds(25);

    private readonly BatchAnswer[] _answers = new BatchAnswer[requests.Count];

    // Each network is let go as early as can be, since the collector must copy whatever it finds alive.
    private readonly List<(int Index, HeldNetwork Network, Core.Model.SolveOptions Options)> _accepted = [];
    private readonly Core.Model.SolveControl _control = parts.Path.Control(caller.Cancel);
    private readonly long _arrived = Stopwatch.GetTimestamp();
    private readonly Lock _gate = new();
    private RunRecord? _record;
    private Activity? _span;
    private long _lastNews;
    private int _done, _solved;

    public async Task<OptimizeBatchResponse> RunAsync()
    {
        if (requests.Count > MaxSize)
        {
            throw Refusals.TooLarge("requests", $"has {requests.Count} networks, and the limit is {MaxSize}");
        }

        for (var index = 0; index < requests.Count; index++)
        {
            Accept(index);
        }

        if (_accepted.Count > 0)
        {
            await SolveAllAsync();
        }

        return new() { Answers = { _answers } };
    }

    /// <summary>Checks the shapes, and reserves the largest workspace so far and room for the result.</summary>
    private void Accept(int index)
    {
        try
        {
            var network = new HeldNetwork(requests[index].Network, memory);
            var (options, size) = (SolvePath.Prepare(network, requests[index].Options), network.Size);
            memory.Reserve(
                ResultBytes + (PerElement * size.Elements) + (PerUser * size.Users) + (PerCell * size.Cells),
                "requests");
            _accepted.Add((index, network, options));
            requests[index].Network = null;
        }
        catch (Exception error) when (Refusals.Of(error) is { StatusCode: not StatusCode.Unavailable } refusal)
        {
            Refuse(index, refusal);
        }
    }

    private async Task SolveAllAsync()
    {
        var threads = memory.ReserveWorkspaces(Math.Min(_accepted.Count, parts.Settings.MaxConcurrentSolves));
        try
        {
            await parts.Queue.ForAsync(_accepted.Count, threads, Solve, caller.Cancel);
        }
        catch (RpcException refusal) when (_solved > 0 && Refusals.IsShutdown(refusal))
        {
            // The caller keeps what was solved, and sends only the rest elsewhere.
            foreach (var index in Enumerable.Range(0, requests.Count).Where(index => _answers[index] is null))
            {
                Refuse(index, refusal);
            }
        }
        finally
        {
            End();
        }
    }

    private void Solve(int item)
    {
        var (index, network, options) = _accepted[item];
        var given = requests[index].Options;
        _accepted[item] = default;
        try
        {
            var result = requests.Count == 1
                ? parts.Path.Solve(network, options, given, caller, _arrived)
                : SolveAmongOthers(network, options, given);
            _answers[index] = new() { Result = result };
        }
        catch (Exception error) when (Refusals.Of(error) is { } refusal)
        {
            Refuse(index, refusal);
        }
        finally
        {
            network.Dispose();
        }
    }

    private Result SolveAmongOthers(HeldNetwork network, Core.Model.SolveOptions options, Options? given)
    {
        var checkedNetwork = network.Checked(caller.Cancel);
        var record = Volatile.Read(ref _record) ?? Begin(RunSummary.Of(network, given));
        var result = Outputs.Result(Core.Solver.Optimize(checkedNetwork, options, _control), network.Size);
        parts.Telemetry.SolveEnded(RunSummary.MethodOf(given), result);
        var (done, isFirst) = (Interlocked.Increment(ref _done), Interlocked.Increment(ref _solved) == 1);
        if (isFirst || done == requests.Count || Stopwatch.GetElapsedTime(_lastNews) > NewsInterval)
        {
            _lastNews = Stopwatch.GetTimestamp();
            record.Show(RunSummary.Of(network, given), result, done);
        }

        return result;
    }

    private RunRecord Begin(Run first)
    {
        lock (_gate)
        {
            if (_record is null)
            {
                first.BatchSize = requests.Count;
                parts.Telemetry.Waited(Stopwatch.GetElapsedTime(_arrived));
                _record = parts.Runs.Begin(first);
                _span = parts.Telemetry.BatchBegan(first, caller.Span);

                // The span ends on another thread, and must not stay this one's current span.
                Activity.Current = null;
            }

            return _record;
        }
    }

    private void End()
    {
        using var span = _span?.SetTag("risgrpc.solved", _solved);
        if (_record is not null && _solved == 0 && _done == requests.Count)
        {
            parts.Runs.Withdraw(_record);
        }
        else if (_record is not null)
        {
            _record.EndBatch(_done);
            parts.Runs.End(_record);
        }
    }

    private void Refuse(int index, RpcException refusal)
    {
        parts.Telemetry.Refused(refusal);
        _answers[index] = new() { Refusal = Refusals.InBatch(refusal) };
        Interlocked.Increment(ref _done);
    }
}
