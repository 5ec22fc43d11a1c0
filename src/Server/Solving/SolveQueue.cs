namespace RisGrpc.Server;

/// <summary>Runs computations in order of arrival on threads of their own, so that request threads stay free.</summary>
internal sealed class SolveQueue
{
    private readonly LinkedList<IJob> _waiting = [];
    private readonly int _capacity;
    private readonly Task[] _workers;
    private bool _closed;

    public SolveQueue(int workers, int maxWaiting)
    {
        _capacity = (int)Math.Min((long)workers + maxWaiting, int.MaxValue);
        _workers = [.. Enumerable.Range(0, workers)
            .Select(_ => Task.Factory.StartNew(Work, TaskCreationOptions.LongRunning))];
    }

    private interface IJob
    {
        void Run();

        void Complete();

        void Fail(Exception error);
    }

    public int Waiting => _waiting.Count;

    public int Running { get; private set; }

    /// <summary>
    /// Queues the work. Cancelling takes it out of the queue, but once it runs the task ends only when the work does,
    /// so the caller may free the work's input afterwards.
    /// </summary>
    public async Task<T> RunAsync<T>(Func<T> work, CancellationToken cancel)
    {
        var job = new Job<T>(work);
        LinkedListNode<IJob> place;
        lock (_waiting)
        {
            if (_closed)
            {
                throw Refusals.ShuttingDown();
            }

            if (Running + Waiting >= _capacity)
            {
                throw Refusals.Busy("its queue is full");
            }

            place = _waiting.AddLast(job);
            Monitor.Pulse(_waiting);
        }

        using var withdrawal = cancel.Register(() => Withdraw(place, new OperationCanceledException(cancel)));
        return await job.Task;
    }

    /// <summary>Refuses all waiting and later work. The task ends when the running work has.</summary>
    public Task CloseAsync()
    {
        lock (_waiting)
        {
            _closed = true;
            while (_waiting.First is { } place)
            {
                Withdraw(place, Refusals.ShuttingDown());
            }

            Monitor.PulseAll(_waiting);
        }

        return Task.WhenAll(_workers);
    }

    private void Withdraw(LinkedListNode<IJob> place, Exception reason)
    {
        lock (_waiting)
        {
            if (place.List is not null)
            {
                _waiting.Remove(place);
                place.Value.Fail(reason);
            }
        }
    }

    private void Work()
    {
        Thread.CurrentThread.Name = "Solver";
        while (RunNext())
        {
        }
    }

    private bool RunNext()
    {
        IJob job;
        lock (_waiting)
        {
            while (_waiting.First is null)
            {
                if (_closed)
                {
                    return false;
                }

                Monitor.Wait(_waiting);
            }

            job = _waiting.First.Value;
            _waiting.RemoveFirst();
            Running++;
        }

        job.Run();
        lock (_waiting)
        {
            Running--;
        }

        // Only now, so that a caller who has its answer finds its place free again.
        job.Complete();
        return true;
    }

    private sealed class Job<T>(Func<T> work)
        : TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously), IJob
    {
        private T? _result;
        private Exception? _error;

        public void Run()
        {
            try
            {
                _result = work();
            }
            catch (Exception error)
            {
                _error = error;
            }
        }

        public void Complete() => _ = _error is null ? TrySetResult(_result!) : TrySetException(_error);

        public void Fail(Exception error) => SetException(error);
    }
}
