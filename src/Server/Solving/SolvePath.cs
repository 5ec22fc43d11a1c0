using System.Diagnostics;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>The one way from every RPC to Core: through the queue, and in sight of watchers and telemetry.</summary>
internal sealed class SolvePath(ServerSettings settings, SolveQueue queue, RunRegistry runs, Telemetry telemetry)
    : IDisposable
{
    // A user's or surface's position, cell and demand, at their longest.
    private const int BytesPerNode = 64;

    private readonly CancellationTokenSource _graceOver = new();
    private readonly CancellationTokenSource _drained = new();

    /// <summary>Fires once the server has shut down so far that nothing more will be solved.</summary>
    public CancellationToken Drained => _drained.Token;

    public Task<Result> OptimizeAsync(
        HeldNetwork network, Options? given, Caller caller, Action<Iteration>? report = null)
    {
        var (options, label) = (Inputs.Options(given ?? new()), given?.Label ?? "");
        network.ReserveWorkspace(options.Method);
        var queued = Stopwatch.GetTimestamp();
        return queue.RunAsync(
            () =>
            {
                telemetry.Waited(Stopwatch.GetElapsedTime(queued));
                return Solve(network.Checked, options, label, caller, report);
            },
            caller.Cancel);
    }

    public Task<Evaluation> EvaluateAsync(
        HeldNetwork network, Tensor? coefficients, bool sensitivity, CancellationToken cancel)
    {
        var values = Inputs.Tensor("coefficients", coefficients);
        return queue.RunAsync(
            () => Outputs.Evaluation(Core.Solver.Evaluate(network.Checked, values, sensitivity, cancel)), cancel);
    }

    public Task CheckAsync(HeldNetwork network, CancellationToken cancel) =>
        queue.RunAsync(() => network.Checked, cancel);

    public async Task UpdateAsync(
        HeldNetwork network, NetworkUpdate update, MemoryLease memory, CancellationToken cancel)
    {
        // Only new channels are work enough to wait for a core.
        if (!update.Tensors.Given.Any())
        {
            network.Apply(update, memory);
            return;
        }

        await queue.RunAsync(
            () =>
            {
                network.Apply(update, memory);
                return network;
            },
            cancel);
    }

    public Task<GenerateNetworkResponse> GenerateAsync(Scenario? given, MemoryLease memory, CancellationToken cancel)
    {
        var scenario = Inputs.Scenario(given ?? new());
        var size = scenario.Check();
        var bytes = size.ChannelBytes + ((long)BytesPerNode * (size.Cells + size.Surfaces + size.Users));
        if (bytes > settings.MaxMessageBytes)
        {
            throw Refusals.TooLarge(
                "scenario",
                $"gives {bytes} bytes, and one message may have {settings.MaxMessageBytes} (--max-message-mb)");
        }

        memory.Reserve(bytes, "scenario");
        return queue.RunAsync(() => Outputs.Drop(scenario.Generate(cancel)), cancel);
    }

    /// <summary>
    /// Refuses new work, and lets running solves go on for the grace before they return their best point.
    /// </summary>
    public async Task DrainAsync(TimeSpan grace)
    {
        _graceOver.CancelAfter(grace);
        await queue.CloseAsync();
        await _drained.CancelAsync();
    }

    public void Dispose()
    {
        _graceOver.Dispose();
        _drained.Dispose();
    }

    private Result Solve(
        Core.Network network, Core.SolveOptions options, string label, Caller caller, Action<Iteration>? report)
    {
        var run = Outputs.Run(network, options, label);
        var record = runs.Begin(run);
        using var span = telemetry.SolveBegan(run, network.Dimensions, caller.Span);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(caller.Stop, _graceOver.Token);
        var control = new Core.SolveControl
        {
            Cancel = caller.Cancel,
            Stop = stop.Token,
            MaxThreads = Math.Min(settings.MaxConcurrentSolves, Environment.ProcessorCount),
            ExactIterations = report is not null,
            OnIteration = (in step) =>
            {
                var iteration = Outputs.Iteration(step);
                record.Add(iteration);
                report?.Invoke(iteration);
            },
        };
        try
        {
            var result = Outputs.Result(Core.Solver.Optimize(network, options, control), network.Dimensions);
            runs.End(record, result);
            telemetry.SolveEnded(span, run, result);
            return result;
        }
        catch (Core.InvalidInputException)
        {
            runs.Withdraw(record);
            span?.SetStatus(ActivityStatusCode.Error, "refused");
            throw;
        }
        catch
        {
            runs.End(record, null);
            telemetry.SolveEnded(span, run, null);
            throw;
        }
    }
}
