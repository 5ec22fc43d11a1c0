using System.Diagnostics;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

/// <summary>
/// Runs jobs in order of arrival on threads of their own, so that request threads stay free. A job of many items
/// spreads over the threads, and goes to the back of the queue after each turn, so that it holds nobody up.
/// </summary>
internal sealed class SolveQueue
{
    // Most batches end within one turn, and so in their order of arrival, which keeps a caller's pipeline full.
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(10);

    // The jobs with items that no thread has claimed.
    private readonly LinkedList<Job> _open = [];
    private readonly int _capacity;
    private readonly Task[] _workers;
    private int _jobs;
    private bool _closed;

    public SolveQueue(int workers, int maxWaiting)
    {
        _capacity = (int)Math.Min((long)workers + maxWaiting, int.MaxValue);
        _workers = new Task[workers];
        for (var worker = 0; worker < workers; worker++)
        {
            // The current scheduler may be a host's single thread, which a worker would hold for ever.
            _workers[worker] = Task.Factory.StartNew(
                Work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    /// <summary>The jobs that have no thread.</summary>
    public int Waiting
    {
        get
        {
            lock (_open)
            {
                return _open.Count(job => job.Threads == 0);
            }
        }
    }

    /// <summary>The threads that work.</summary>
    public int Running { get; private set; }

    /// <summary>Queues a job of one item.</summary>
    public async Task<T> RunAsync<T>(Func<T> work, CancellationToken cancel)
    {
        T result = default!;
        await ForAsync(count: 1, maxThreads: 1, _ => result = work(), cancel);
        return result;
    }

    /// <summary>
    /// Queues work(0) to work(count - 1), for a count of at least 1. Cancelling, closing or an exception drops the
    /// items that have not begun. The task ends only when no item runs, so the caller may then free their input.
    /// </summary>
    public async Task ForAsync(int count, int maxThreads, Action<int> work, CancellationToken cancel)
    {
        var place = new LinkedListNode<Job>(new Job(count, maxThreads, work));
        lock (_open)
        {
            if (_closed)
            {
                throw Refusals.ShuttingDown();
            }

            if (_jobs >= _capacity)
            {
                throw Refusals.Busy("its queue is full");
            }

            _jobs++;
            _open.AddLast(place);
            Monitor.Pulse(_open);
        }

        using var withdrawal = cancel.Register(() => Withdraw(place, new OperationCanceledException(cancel)));
        await place.Value.Task;
    }

    /// <summary>Refuses all waiting and later work. The task ends when the running work has.</summary>
    public Task CloseAsync()
    {
        lock (_open)
        {
            _closed = true;
            while (_open.First is { } place)
            {
                Withdraw(place, Refusals.ShuttingDown());
            }

            Monitor.PulseAll(_open);
        }

        return Task.WhenAll(_workers);
    }

    private void Withdraw(LinkedListNode<Job> place, Exception reason)
    {
        lock (_open)
        {
            if (place.List is not null)
            {
                place.Value.Error = reason;
                _open.Remove(place);
                EndIfIdle(place);
            }
        }
    }

    private void Work()
    {
        Thread.CurrentThread.Name = "Solver";
        while (Claim() is (var place, var item))
        {
            Run(place, item);
        }
    }

    private void Run(LinkedListNode<Job> place, int item)
    {
        var job = place.Value;
        try
        {
            job.Work(item);
        }
        catch (Exception error)
        {
            Withdraw(place, error);
            job.Error = error;
        }

        lock (_open)
        {
            Running--;
            job.Threads--;
            EndIfIdle(place);
        }
    }

    /// <summary>Waits for an item. Null once the queue is closed.</summary>
    private (LinkedListNode<Job> Place, int Item)? Claim()
    {
        lock (_open)
        {
            var place = NextInTurn();
            while (place is null)
            {
                if (_closed)
                {
                    return null;
                }

                Monitor.Wait(_open);
                place = NextInTurn();
            }

            var job = place.Value;
            job.TurnBegan ??= Stopwatch.GetTimestamp();
            var item = job.Claimed;
            job.Claimed++;
            job.Threads++;
            Running++;
            if (job.Claimed == job.Count)
            {
                _open.Remove(place);
            }

            if (_open.Count > 0)
            {
                Monitor.Pulse(_open);
            }

            return (place, item);
        }
    }

    private LinkedListNode<Job>? NextInTurn()
    {
        while (_open.First is { Value.TurnBegan: { } began } first && Stopwatch.GetElapsedTime(began) > Turn)
        {
            first.Value.TurnBegan = null;
            _open.Remove(first);
            _open.AddLast(first);
        }

        var place = _open.First;
        while (place is { Value: var job } && job.Threads == job.MaxThreads)
        {
            place = place.Next;
        }

        return place;
    }

    private void EndIfIdle(LinkedListNode<Job> place)
    {
        var job = place.Value;
        var isOpen = place.List is not null;
        if (isOpen || job.Threads > 0)
        {
            return;
        }

        // First, so that a caller who has its answer finds its place free again.
        _jobs--;
        if (job.Error is null)
        {
            job.TrySetResult();
        }
        else
        {
            job.TrySetException(job.Error);
        }
    }

    private sealed class Job(int count, int maxThreads, Action<int> work)
        : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public int Count => count;

        public int MaxThreads => maxThreads;

        public Action<int> Work => work;

        public int Claimed { get; set; }

        public int Threads { get; set; }

        public long? TurnBegan { get; set; }

        public Exception? Error { get; set; }
    }
}
