using System.Diagnostics;
using Grpc.Core;
using RisGrpc.Server.Monitoring;
using RisGrpc.Server.Wire;
using RisGrpc.V1;
using SolveControl = RisGrpc.Core.Model.SolveControl;

namespace RisGrpc.Server.Solving;

/// <summary>
/// One OptimizeBatch call. It is one job in the queue, one run for watchers and one span, so that each network costs
/// little more than its solve.
/// </summary>
internal sealed class Batch(ServiceParts parts, IList<OptimizeRequest> requests, MemoryLease memory, Caller caller)
{
    public const int MaxSize = 4096;

    // A result as objects, at its longest.
    private const int ResultBytes = 1024;
    private const int BytesPerElement = 24;
    private const int BytesPerUser = 96;
    private const int BytesPerCell = 48;

    // Watchers look no more often than this.
    private static readonly TimeSpan NewsInterval = TimeSpan.FromMilliseconds(25);

    private readonly BatchAnswer[] _answers = new BatchAnswer[requests.Count];

    // Each network is let go as early as can be, since the collector must copy whatever it finds alive.
    private readonly List<(int Index, PreparedSolve Solve)> _accepted = [];
    private readonly SolveControl _control = parts.Path.Control(caller.Cancel);
    private readonly long _arrived = Stopwatch.GetTimestamp();
    private readonly Lock _gate = new();
    private RunRecord? _record;
    private Activity? _span;
    private long _lastNews;
    private int _done;
    private int _solved;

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

        parts.Path.RequireRoomInAnswer("requests", _accepted.Sum(item => item.Solve.Network.PrecoderBytes));
        if (_accepted.Count > 0)
        {
            await SolveAllAsync();
        }

        return new OptimizeBatchResponse { Answers = { _answers } };
    }

    /// <summary>Checks the shapes, and reserves the largest workspace so far and room for the result.</summary>
    private void Accept(int index)
    {
        try
        {
            var network = new HeldNetwork(requests[index].Network, memory);
            parts.Path.RequireRoomInAnswer("network", network.PrecoderBytes);
            var solve = new PreparedSolve(network, requests[index].Options);
            var size = network.Size;
            var lists = (BytesPerElement * size.Elements) + (BytesPerUser * size.Users) + (BytesPerCell * size.Cells);
            memory.Reserve(ResultBytes + lists + network.PrecoderBytes, "requests");
            _accepted.Add((index, solve));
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
        var (index, solve) = _accepted[item];
        _accepted[item] = default;
        try
        {
            var result = requests.Count == 1 ? parts.Path.Solve(solve, caller, _arrived) : SolveAmongOthers(solve);
            _answers[index] = new BatchAnswer { Result = result };
        }
        catch (Exception error) when (Refusals.Of(error) is { } refusal)
        {
            Refuse(index, refusal);
        }
        finally
        {
            solve.Network.Dispose();
        }
    }

    private Result SolveAmongOthers(PreparedSolve solve)
    {
        var record = Volatile.Read(ref _record) ?? Begin(solve.Describe(caller.Cancel));
        var result = solve.Run(_control);
        parts.Telemetry.SolveEnded(solve.Method, result);
        var done = Interlocked.Increment(ref _done);
        var solved = Interlocked.Increment(ref _solved);
        if (solved == 1 || done == requests.Count || Stopwatch.GetElapsedTime(_lastNews) > NewsInterval)
        {
            _lastNews = Stopwatch.GetTimestamp();
            record.Show(solve.Describe(caller.Cancel), result, done);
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
        if (_record is null)
        {
            return;
        }

        var allWereRefused = _solved == 0 && _done == requests.Count;
        if (allWereRefused)
        {
            parts.Runs.Withdraw(_record);
        }
        else
        {
            _record.EndBatch(_done);
            parts.Runs.End(_record);
        }
    }

    private void Refuse(int index, RpcException refusal)
    {
        parts.Telemetry.Refused(refusal);
        _answers[index] = new BatchAnswer { Refusal = Refusals.InBatch(refusal) };
        Interlocked.Increment(ref _done);
    }
}
