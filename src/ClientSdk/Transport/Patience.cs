namespace RisGrpc.Transport;

/// <summary>
/// When to repeat one call, and when to give up. Each method gives the pause before the next try, or null to give up.
/// Only the pauses count against the timeout, so a long solve uses none of it.
/// </summary>
internal sealed class Patience(TimeSpan timeout, int triesBetweenPauses)
{
    // Every call outlasts this many pauses for a lost server, which take about 1.5 s.
    private const int LeastPauses = 6;

    // A proxy's timeout ends every try alike. One repeat covers a replica that was lost behind the proxy.
    private const int MostCutOffs = 1;

    // A request that ends each server that takes it must not go round for ever, and nor must timed-out connections.
    private const int MostSlowLosses = 6;
    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(5);

    private TimeSpan waitedBusy;
    private TimeSpan waitedLost;
    private int refusals;
    private int cutOffs;
    private int losses;
    private int slowLosses;

    public TimeSpan? AfterBusy(TimeSpan retryAfter)
    {
        if (waitedBusy >= timeout)
        {
            return null;
        }

        // A busy server is there, so the wait for a lost one starts afresh.
        losses = 0;
        waitedLost = TimeSpan.Zero;

        var pause = retryAfter + Backoff(refusals);
        refusals++;
        waitedBusy += pause;
        return pause;
    }

    public TimeSpan? AfterCutOff()
    {
        cutOffs++;
        return cutOffs > MostCutOffs ? null : Backoff(0);
    }

    /// <param name="lasted">How long the try took.</param>
    /// <param name="expectReplica">Another replica may be on its way, and is worth the whole timeout.</param>
    public TimeSpan? AfterLoss(TimeSpan lasted, bool expectReplica)
    {
        if (lasted > Slow)
        {
            slowLosses++;
        }

        bool waitedEnough = losses >= LeastPauses * triesBetweenPauses && (!expectReplica || waitedLost >= timeout);
        if (waitedEnough || slowLosses > MostSlowLosses)
        {
            return null;
        }

        losses++;
        if (losses % triesBetweenPauses != 0)
        {
            return TimeSpan.Zero;
        }

        var pause = Backoff((losses / triesBetweenPauses) - 1);
        waitedLost += pause;
        return pause;
    }

    // It doubles from 25 ms to 1 s. It is random, so that callers who were refused together do not return together.
    private static TimeSpan Backoff(int earlierPauses)
    {
        double milliseconds = Math.Min(1000, 25 * Math.Pow(2, earlierPauses));
        return TimeSpan.FromMilliseconds(milliseconds * (0.5 + Random.Shared.NextDouble()));
    }
}
