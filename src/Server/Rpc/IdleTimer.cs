using Grpc.Core;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Rpc;

/// <summary>Ends the wait for a caller that stays silent while the server has nothing to do for it.</summary>
internal sealed class IdleTimer : IDisposable
{
    private readonly Lock _gate = new();
    private readonly TimeSpan _limit;
    private readonly CancellationTokenSource _expiry;
    private int _pauses;

    public IdleTimer(TimeSpan limit, params ReadOnlySpan<CancellationToken> others)
    {
        _limit = limit;
        _expiry = CancellationTokenSource.CreateLinkedTokenSource(others);
        Restart();
    }

    /// <summary>Fires when the limit has passed, on an interruption, and with any of the other tokens.</summary>
    public CancellationToken Token => _expiry.Token;

    public void Restart() => ChangePauses(0);

    /// <summary>Holds the timer until the pause is disposed of, and then starts it afresh.</summary>
    public Paused Pause()
    {
        ChangePauses(1);
        return new Paused(this);
    }

    public void Interrupt() => _ = _expiry.CancelAsync();

    public RpcException Refusal() => Refusals.Idle(_limit);

    public void Dispose() => _expiry.Dispose();

    private void ChangePauses(int change)
    {
        lock (_gate)
        {
            _pauses += change;
            _expiry.CancelAfter(_pauses == 0 ? _limit : Timeout.InfiniteTimeSpan);
        }
    }

    public readonly struct Paused(IdleTimer timer) : IDisposable
    {
        public void Dispose() => timer.ChangePauses(-1);
    }
}
