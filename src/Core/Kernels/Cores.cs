using System.Runtime.ExceptionServices;

namespace RisGrpc.Core;

/// <summary>A running solve's share of the processor: all of it when it runs alone, one core when many run.</summary>
internal sealed class Cores : IDisposable
{
    private static int s_solves;

    public Cores(int maxThreads, CancellationToken cancel)
    {
        (MaxThreads, Cancel) = (Math.Max(1, maxThreads), cancel);
        Interlocked.Increment(ref s_solves);
    }

    public int MaxThreads { get; }

    public CancellationToken Cancel { get; }

    public int Available => Math.Max(1, MaxThreads / Volatile.Read(ref s_solves));

    /// <summary>Runs work(0) to work(count - 1), on as many threads as are available.</summary>
    public void For(int count, Action<int> work)
    {
        var threads = Math.Min(count, Available);
        if (threads <= 1)
        {
            for (var index = 0; index < count; index++)
            {
                work(index);
            }

            return;
        }

        try
        {
            Parallel.For(0, count, new() { MaxDegreeOfParallelism = threads }, work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    public void Dispose() => Interlocked.Decrement(ref s_solves);
}
