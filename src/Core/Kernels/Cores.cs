using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace RisGrpc.Core.Kernels;

/// <summary>A running solve's share of the processor: all of it when it runs alone, one core when many run.</summary>
internal sealed class Cores : IDisposable, IThreadPoolWorkItem
{
    // Long enough to span the work between two products of a solve, and short enough to waste little of a core.
    private const double LingerMicroseconds = 200;

    private static int s_solves;

    private volatile Batch? _batch;
    private volatile bool _isDisposed;
    private int _helpers;
    private int _callersCore;

    public Cores(int maxThreads, CancellationToken cancel)
    {
        MaxThreads = Math.Max(1, maxThreads);
        Cancel = cancel;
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

        // An item of one batch may run another.
        var outer = _batch;
        var batch = new Batch(count, work);
        _batch = batch;
        CallHelpers(threads - 1 - Volatile.Read(ref _helpers));
        batch.Execute(isCaller: true);
        _batch = outer;
        batch.Wait();
    }

    public void Dispose()
    {
        _isDisposed = true;
        Interlocked.Decrement(ref s_solves);
    }

    /// <summary>A helper stays a moment for the next batch, since waking a thread takes as long as a product.</summary>
    void IThreadPoolWorkItem.Execute()
    {
        Affinity.Leave(_callersCore);

        // SpinWait soon yields, which lets other work in on a busy machine.
        var spinner = default(SpinWait);
        var idleSince = Stopwatch.GetTimestamp();
        while (!_isDisposed && IsLingering(idleSince))
        {
            if (_batch is { HasItems: true } batch)
            {
                batch.Execute(isCaller: false);
                idleSince = Stopwatch.GetTimestamp();
                spinner.Reset();
            }

            spinner.SpinOnce(sleep1Threshold: -1);
        }

        Interlocked.Decrement(ref _helpers);
    }

    private static bool IsLingering(long since) =>
        Stopwatch.GetElapsedTime(since).TotalMicroseconds < LingerMicroseconds;

    private void CallHelpers(int count)
    {
        if (count > 0)
        {
            _callersCore = Affinity.CurrentCore;
            Interlocked.Add(ref _helpers, count);
            for (var helper = 0; helper < count; helper++)
            {
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }

            // A helper that woke on this core must run for a moment, to leave it.
            Thread.Yield();
        }
    }

    /// <summary>
    /// Threads claim the items as they come, and the caller waits only for items that were claimed. Parallel.For waits
    /// for every helper to be scheduled, which on a busy machine makes two threads slower than one. The caller claims
    /// from the front and helpers from the back, so from batch to batch the same data stays in the same cache.
    /// </summary>
    private sealed class Batch(int count, Action<int> work)
    {
        private readonly TaskCompletionSource _finished = new();
        private int _claimed;
        private int _claimedByHelpers;
        private int _done;
        private ExceptionDispatchInfo? _error;

        public bool HasItems => Volatile.Read(ref _claimed) < count;

        public void Execute(bool isCaller)
        {
            for (var own = 0; ; own++)
            {
                var claimed = Interlocked.Increment(ref _claimed);
                if (claimed > count)
                {
                    return;
                }

                var index = own;
                if (!isCaller)
                {
                    index = count - Interlocked.Increment(ref _claimedByHelpers);
                }

                try
                {
                    work(index);
                }
                catch (Exception error)
                {
                    _error = ExceptionDispatchInfo.Capture(error);
                }

                var done = Interlocked.Increment(ref _done);
                if (done == count)
                {
                    _finished.SetResult();
                }
            }
        }

        public void Wait()
        {
            // The last item usually ends sooner than a sleeping thread would wake.
            var began = Stopwatch.GetTimestamp();
            var spinner = default(SpinWait);
            while (!_finished.Task.IsCompleted && IsLingering(began))
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }

            _finished.Task.Wait();
            _error?.Throw();
        }
    }
}
