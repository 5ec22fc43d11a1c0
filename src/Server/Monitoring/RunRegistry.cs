using System.Runtime.CompilerServices;
using RisGrpc.Server.Wire;
using RisGrpc.V1;

namespace RisGrpc.Server.Monitoring;

/// <summary>The running solves and the latest that ended. Watchers poll it, so no solve ever waits for one.</summary>
internal sealed class RunRegistry
{
    // A watcher that has stopped reading keeps the runs of its last list in memory.
    public const int MaxWatchers = 64;

    private const int RecentRuns = 100;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly Lock _gate = new();
    private readonly List<RunRecord> _running = [];
    private readonly Queue<RunRecord> _recent = [];
    private ulong _lastId;
    private int _watchers;
    private volatile bool _closed;

    public RunRecord Begin(Run run)
    {
        run.State = RunState.Running;
        run.StartedUnixSeconds = (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds;
        var record = new RunRecord(run);
        lock (_gate)
        {
            _lastId++;
            run.Id = _lastId;
            _running.Add(record);
        }

        return record;
    }

    /// <summary>Moves a run that has ended among the recent ones.</summary>
    public void End(RunRecord record)
    {
        lock (_gate)
        {
            _running.Remove(record);
            _recent.Enqueue(record);
            if (_recent.Count > RecentRuns)
            {
                _recent.Dequeue();
            }
        }
    }

    /// <summary>Takes back a run whose options were refused.</summary>
    public void Withdraw(RunRecord record)
    {
        record.End(null);
        lock (_gate)
        {
            _running.Remove(record);
        }
    }

    /// <summary>Lets every watcher finish once it has had the last news.</summary>
    public void Close() => _closed = true;

    public async IAsyncEnumerable<WatchResponse> WatchAsync(
        bool follow, [EnumeratorCancellation] CancellationToken cancel)
    {
        using var seat = new Seat(this);
        Dictionary<RunRecord, RunPosition> seen = [];
        while (true)
        {
            var last = !follow || _closed;

            // A run that this watcher knows as running gets its ending even if it has left the list since.
            var running = seen.Keys.Where(record => seen[record].State == RunState.Running);
            var records = Listed().Union(running).OrderBy(record => record.Id).ToList();
            seen = records.ToDictionary(
                record => record, record => seen.GetValueOrDefault(record) ?? new RunPosition());
            foreach (var record in records)
            {
                var news = record.News(seen[record]);
                if (news is not null)
                {
                    yield return news;
                }
            }

            if (last)
            {
                yield break;
            }

            await Task.Delay(PollInterval, cancel);
        }
    }

    private RunRecord[] Listed()
    {
        lock (_gate)
        {
            return [.. _recent, .. _running];
        }
    }

    private sealed class Seat : IDisposable
    {
        private readonly RunRegistry _runs;

        public Seat(RunRegistry runs)
        {
            _runs = runs;
            var watchers = Interlocked.Increment(ref runs._watchers);
            if (watchers > MaxWatchers)
            {
                Dispose();
                throw Refusals.Busy($"it has {MaxWatchers} watchers");
            }
        }

        public void Dispose() => Interlocked.Decrement(ref _runs._watchers);
    }
}
