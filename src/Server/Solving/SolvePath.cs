using System.Diagnostics;
using RisGrpc.Core;
using RisGrpc.Core.Model;
using RisGrpc.Server.Monitoring;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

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

    public Task<V1.Result> OptimizeAsync(
        HeldNetwork network, V1.Options? options, Caller caller, Action<V1.Iteration>? report = null)
    {
        RequireRoomInAnswer("network", network.PrecoderBytes);
        var solve = new PreparedSolve(network, options);
        var queued = Stopwatch.GetTimestamp();
        return queue.RunAsync(() => Solve(solve, caller, queued, report), caller.Cancel);
    }

    public Task<V1.Evaluation> EvaluateAsync(HeldNetwork network, V1.SeriesEvaluate request, CancellationToken cancel)
    {
        var coefficients = Inputs.Tensor("coefficients", request.Coefficients);
        var precoders = Inputs.Tensor("precoders", request.Precoders);
        return queue.RunAsync(Evaluate, cancel);

        V1.Evaluation Evaluate()
        {
            var evaluation = Solver.Evaluate(
                network.Checked(cancel),
                coefficients,
                request.Sensitivity,
                request.Gradient,
                Control(cancel),
                precoders);
            return Outputs.Evaluation(evaluation, network.Size);
        }
    }

    /// <summary>Refuses, before any work, precoders that no message could carry.</summary>
    public void RequireRoomInAnswer(string field, long precoderBytes)
    {
        if (precoderBytes > settings.MaxMessageBytes)
        {
            throw Refusals.TooLarge(
                field,
                $"would be answered with {precoderBytes} bytes of precoders, and one message may have " +
                $"{settings.MaxMessageBytes} (--max-message-mb)");
        }
    }

    public Task CheckAsync(HeldNetwork network, CancellationToken cancel) =>
        queue.RunAsync(() => network.Checked(cancel), cancel);

    /// <summary>Even an update without channels may follow every path, to find each user's cell or signal.</summary>
    public Task UpdateAsync(HeldNetwork network, NetworkUpdate update, MemoryLease memory, CancellationToken cancel) =>
        queue.ForAsync(count: 1, maxThreads: 1, _ => network.Apply(update, memory, cancel), cancel);

    public Task<V1.GenerateNetworkResponse> GenerateAsync(
        V1.Scenario? given, MemoryLease memory, CancellationToken cancel)
    {
        var scenario = Inputs.Scenario(given ?? new V1.Scenario());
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
            var part = rest[..count];
            rest = rest[count..];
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
    public SolveControl Control(CancellationToken cancel) =>
        new() { Cancel = cancel, Stop = GraceOver.Token, MaxThreads = MaxThreads };

    /// <summary>Solves as a run of its own, on a thread of the queue.</summary>
    public V1.Result Solve(PreparedSolve solve, Caller caller, long queued, Action<V1.Iteration>? report = null)
    {
        telemetry.Waited(Stopwatch.GetElapsedTime(queued));
        var run = solve.Describe(caller.Cancel);
        var record = runs.Begin(run);
        using var span = telemetry.SolveBegan(run, solve.Network.Size, caller.Span);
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
            var result = solve.Run(control);
            End(result);
            return result;
        }
        catch (InvalidInputException)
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

        void End(V1.Result? result)
        {
            record.End(result);
            runs.End(record);
            Telemetry.Tag(span, run, result);
            telemetry.SolveEnded(run.Method, result);
        }
    }
}
