using System.Diagnostics;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>The one way from every RPC to Core: through the queue, and in sight of watchers and telemetry.</summary>
internal sealed class SolvePath(ServerSettings settings, SolveQueue queue, RunRegistry runs, Telemetry telemetry)
{
    // A user's or surface's position, cell and demand, at their longest.
    private const int BytesPerNode = 64;

    /// <summary>Fires once the server has shut down so far that nothing more will be solved.</summary>
    public CancellationToken Drained => DrainedSource.Token;

    // Both have fired by the end, and a call that comes later still needs their tokens, so nobody disposes of them.
    private CancellationTokenSource GraceOver { get; } = new();

    private CancellationTokenSource DrainedSource { get; } = new();

    private int MaxThreads => Math.Min(settings.MaxConcurrentSolves, Environment.ProcessorCount);

    /// <summary>Reads the options, and reserves the workspace that they call for.</summary>
    public static Core.Model.SolveOptions Prepare(HeldNetwork network, Options? given)
    {
        var options = Inputs.Options(given ?? new());
        network.ReserveWorkspace(options);
        return options;
    }

    public Task<Result> OptimizeAsync(
        HeldNetwork network, Options? given, Caller caller, Action<Iteration>? report = null)
    {
        var (options, queued) = (Prepare(network, given), Stopwatch.GetTimestamp());
        return queue.RunAsync(() => Solve(network, options, given, caller, queued, report), caller.Cancel);
    }

    public Task<Evaluation> EvaluateAsync(
        HeldNetwork network, Tensor? coefficients, bool sensitivity, bool gradient, CancellationToken cancel)
    {
        var values = Inputs.Tensor("coefficients", coefficients);
        return queue.RunAsync(
            () => Outputs.Evaluation(
                Core.Solver.Evaluate(network.Checked(cancel), values, sensitivity, gradient, Control(cancel)),
                network.Size),
            cancel);
    }

    public Task CheckAsync(HeldNetwork network, CancellationToken cancel) =>
        queue.RunAsync(() => network.Checked(cancel), cancel);

    /// <summary>Even an update without channels may follow every path, to find each user's cell or signal.</summary>
    public Task UpdateAsync(HeldNetwork network, NetworkUpdate update, MemoryLease memory, CancellationToken cancel) =>
        queue.ForAsync(count: 1, maxThreads: 1, _ => network.Apply(update, memory, cancel), cancel);

    public Task<GenerateNetworkResponse> GenerateAsync(Scenario? given, MemoryLease memory, CancellationToken cancel)
    {
        var scenario = Inputs.Scenario(given ?? new());
        var size = scenario.Check();
        var nodeBytes = (long)BytesPerNode * (size.Cells + size.Surfaces + size.Users);
        var bytes = size.ChannelBytes + nodeBytes;
        if (bytes > settings.MaxMessageBytes)
        {
            throw Refusals.TooLarge(
                "scenario",
                $"gives {bytes} bytes, and one message may have {settings.MaxMessageBytes} (--max-message-mb)");
        }

        // In pooled memory, since the collector would let several large drops pile up before it freed one.
        memory.Reserve(nodeBytes, "scenario");
        var rest = memory.Rent(size.ChannelBytes, "scenario");
        Memory<byte> Take(int count)
        {
            (var part, rest) = (rest[..count], rest[count..]);
            return part;
        }

        return queue.RunAsync(() => Outputs.Drop(scenario.Generate(Take, cancel)), cancel);
    }

    /// <summary>
    /// Refuses new work, and lets running solves go on for the grace before they return their best point.
    /// </summary>
    public async Task DrainAsync(TimeSpan grace)
    {
        GraceOver.CancelAfter(grace);
        await queue.CloseAsync();
        await GraceOver.CancelAsync();
        await DrainedSource.CancelAsync();
    }

    /// <summary>What every solve obeys: its caller, the end of the grace, and the limit on threads.</summary>
    public Core.Model.SolveControl Control(CancellationToken cancel) =>
        new() { Cancel = cancel, Stop = GraceOver.Token, MaxThreads = MaxThreads };

    /// <summary>Solves as a run of its own, on a thread of the queue.</summary>
    public Result Solve(
        HeldNetwork network,
        Core.Model.SolveOptions options,
        Options? given,
        Caller caller,
        long queued,
        Action<Iteration>? report = null)
    {
        telemetry.Waited(Stopwatch.GetElapsedTime(queued));
        var checkedNetwork = network.Checked(caller.Cancel);
        var run = RunSummary.Of(network, given);
        var record = runs.Begin(run);
        using var span = telemetry.SolveBegan(run, network.Size, caller.Span);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(caller.Stop, GraceOver.Token);
        var control = Control(caller.Cancel) with
        {
            Stop = stop.Token,
            ExactIterations = report is not null,
            OnIteration = (in step) =>
            {
                var iteration = Outputs.Iteration(step);
                record.Add(iteration, step.NoRisObjectiveValue);
                report?.Invoke(iteration);
            },
        };
        try
        {
            var result = Outputs.Result(Core.Solver.Optimize(checkedNetwork, options, control), network.Size);
            End(result);
            return result;
        }
        catch (Core.Model.InvalidInputException)
        {
            runs.Withdraw(record);
            span?.SetStatus(ActivityStatusCode.Error, "refused");
            throw;
        }
        catch
        {
            End(null);
            throw;
        }

        void End(Result? result)
        {
            record.End(result);
            runs.End(record);
            Telemetry.Tag(span, run, result);
            telemetry.SolveEnded(run.Method, result);
        }
    }
}
