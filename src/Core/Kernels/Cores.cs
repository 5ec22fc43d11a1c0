using System.Diagnostics;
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

        var batch = new Batch(count, work);
        for (var helper = 1; helper < threads; helper++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(batch, preferLocal: false);
        }

        batch.Execute();
        batch.Wait();
    }

    public void Dispose() => Interlocked.Decrement(ref s_solves);

    /// <summary>
    /// Threads claim the items as they come, and the caller waits only for items that were claimed. Parallel.For waits
    /// for every helper to be scheduled, which on a busy machine makes two threads slower than one.
    /// </summary>
    private sealed class Batch(int count, Action<int> work) : IThreadPoolWorkItem
    {
        private readonly TaskCompletionSource _finished = new();
        private int _claimed, _done;
        private ExceptionDispatchInfo? _error;

        public void Execute()
        {
            while (Interlocked.Increment(ref _claimed) - 1 is var index && index < count)
            {
                try
                {
                    work(index);
                }
                catch (Exception error)
                {
                    _error = ExceptionDispatchInfo.Capture(error);
                }

                if (Interlocked.Increment(ref _done) == count)
                {
                    _finished.SetResult();
                }
            }
        }

        public void Wait()
        {
            // The last item usually ends sooner than a sleeping thread would wake.
            var began = Stopwatch.GetTimestamp();
            while (!_finished.Task.IsCompleted && Stopwatch.GetElapsedTime(began).TotalMicroseconds < 200)
            {
                Thread.SpinWait(1);
            }

            _finished.Task.Wait();
            _error?.Throw();
        }
    }
}
