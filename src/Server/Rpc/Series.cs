using Grpc.Core;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;
using RisGrpc.V1;
using Kind = RisGrpc.V1.OptimizeSeriesRequest.RequestOneofCase;

namespace RisGrpc.Server.Rpc;

/// <summary>
/// One OptimizeSeries call. Requests are served in order while the next ones are read, so that a stop is heard in the
/// middle of a solve.
/// </summary>
internal sealed class Series : IDisposable
{
    private const int MaxUnanswered = 256;

    private readonly Call _call;
    private readonly SolvePath _path;
    private readonly IdleTimer _idle;
    private readonly SeriesReader _requests;
    private readonly SemaphoreSlim _room = new(MaxUnanswered);
    private Task _answered = Task.CompletedTask;

    public Series(Call call)
    {
        _call = call;
        _path = call.Parts.Path;
        _idle = new IdleTimer(call.Parts.Settings.MaxIdle, call.Cancel, _path.Drained);
        _requests = new SeriesReader(call, _idle);
    }

    public async Task RunAsync()
    {
        try
        {
            var network = await _requests.OpenAsync();
            using (_idle.Pause())
            {
                await _path.CheckAsync(network, _call.Cancel);
                await _call.WriteAsync(Ready());
            }

            while (await _requests.NextAsync(network) is { } request)
            {
                _answered = AnswerAsync(_answered, network, request);
                await _room.WaitAsync(_call.Cancel);
            }
        }
        catch (OperationCanceledException) when (_idle.Token.IsCancellationRequested)
        {
            throw _path.Drained.IsCancellationRequested ? Refusals.ShuttingDown() : _idle.Refusal();
        }
        finally
        {
            await _answered;
        }
    }

    public void Dispose()
    {
        _requests.Dispose();
        _idle.Dispose();
        _room.Dispose();
    }

    private static OptimizeSeriesResponse Ready() => new() { Ready = new SeriesReady() };

    private async Task AnswerAsync(Task earlier, HeldNetwork network, SeriesRequest request)
    {
        using var pause = _idle.Pause();
        try
        {
            OptimizeSeriesResponse answer;
            using (request.Memory)
            {
                await earlier;
                answer = await ServeOrRefuseAsync(network, request);
            }

            await _call.WriteAsync(answer);
        }
        catch
        {
            _idle.Interrupt();
            throw;
        }
        finally
        {
            _room.Release();
        }
    }

    private async Task<OptimizeSeriesResponse> ServeOrRefuseAsync(HeldNetwork network, SeriesRequest request)
    {
        if (request.Refusal is not null)
        {
            return Refuse(request.Refusal);
        }

        try
        {
            return await ServeAsync(network, request);
        }
        catch (Exception error) when (Refusals.Of(error) is { } refusal && !Refusals.IsShutdown(refusal))
        {
            return Refuse(refusal);
        }
    }

    private async Task<OptimizeSeriesResponse> ServeAsync(HeldNetwork network, SeriesRequest request)
    {
        if (request.Update is { } update)
        {
            await _path.UpdateAsync(network, update, request.Memory, _call.Cancel);
            return Ready();
        }

        switch (request.Message)
        {
            case { Optimize: { } optimize }:
                var result = await OptimizeAsync(network, optimize, request.Stop);
                return new OptimizeSeriesResponse { Result = result };
            case { Evaluate: { } evaluate }:
                var evaluation = await _path.EvaluateAsync(network, evaluate, _call.Cancel);
                return new OptimizeSeriesResponse { Evaluation = evaluation };
            case { RequestCase: Kind.Open }:
                throw Refusals.Invalid("open", "the series is open already. Send an update, or start another series.");
            default:
                throw Refusals.Invalid("request", "is empty");
        }
    }

    private Task<Result> OptimizeAsync(HeldNetwork network, SeriesOptimize optimize, CancellationToken stop)
    {
        var caller = _call.Caller with { Stop = stop };
        if (!optimize.Progress)
        {
            return _path.OptimizeAsync(network, optimize.Options, caller);
        }

        return ProgressRelay.RunAsync(
            _call,
            network.Size.Cells,
            report => _path.OptimizeAsync(network, optimize.Options, caller, report),
            iteration => new OptimizeSeriesResponse { Iteration = iteration });
    }

    private OptimizeSeriesResponse Refuse(RpcException refusal)
    {
        _call.Parts.Telemetry.Refused(refusal);
        return new OptimizeSeriesResponse { Refusal = Refusals.InSeries(refusal) };
    }
}
