using System.Threading.Channels;
using Google.Protobuf;
using RisGrpc.V1;

namespace RisGrpc.Server.Rpc;

/// <summary>
/// Sends a solve's iterations as they happen. A slow reader loses the oldest, and never holds the solver.
/// </summary>
internal static class ProgressRelay
{
    // A call holds about 512 kB of loads, whatever its number of cells.
    private const int MaxWaitingLoads = 1 << 16;
    private const int MinWaiting = 16;
    private const int MaxWaiting = 4096;

    public static async Task<Result> RunAsync(
        Call call, int cells, Func<Action<Iteration>, Task<Result>> solve, Func<Iteration, IMessage> wrap)
    {
        var waiting = Channel.CreateBounded<Iteration>(
            new BoundedChannelOptions(Math.Clamp(MaxWaitingLoads / cells, MinWaiting, MaxWaiting))
            {
                FullMode = BoundedChannelFullMode.DropOldest,
            });
        var sending = SendAsync(call, waiting.Reader, wrap);
        try
        {
            return await solve(iteration => waiting.Writer.TryWrite(iteration));
        }
        finally
        {
            waiting.Writer.Complete();
            await sending;
        }
    }

    private static async Task SendAsync(Call call, ChannelReader<Iteration> waiting, Func<Iteration, IMessage> wrap)
    {
        await foreach (var iteration in waiting.ReadAllAsync())
        {
            await call.WriteAsync(wrap(iteration), moreFollows: waiting.Count > 0);
        }
    }
}
