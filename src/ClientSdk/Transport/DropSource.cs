using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace RisGrpc.Transport;

/// <summary>
/// Cuts the caller's sequence into batches. They start with one drop and grow as the drops prove to be quick, so that
/// slow drops keep their own calls and the sequence is never read far ahead of the solvers.
/// </summary>
internal sealed class DropSource(IEnumerable<(Network Network, SolveOptions? Options)> drops) : IDisposable
{
    // A batch closes at any of these: bytes, drops, or seconds of solving or of reading the sequence.
    public const int EnoughBytes = 1 << 20;
    private const int MostDrops = 256;
    private const double EnoughSeconds = 0.05;

    // A few quick drops say little of the rest.
    private const int MostGrowth = 4;

    private readonly IEnumerator<(Network Network, SolveOptions? Options)> source = drops.GetEnumerator();
    private int batchSize = 1;
    private int nextIndex;
    private bool hasEnded;
    private ExceptionDispatchInfo? failure;

    /// <summary>Empty at the end of the sequence.</summary>
    public List<Drop> NextBatch()
    {
        var batch = new List<Drop>();
        long bytes = 0;
        long began = Stopwatch.GetTimestamp();
        while (NextDrop() is { } drop)
        {
            batch.Add(drop);
            bytes += drop.Bytes;
            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
            if (batch.Count >= batchSize || bytes >= EnoughBytes || seconds >= EnoughSeconds)
            {
                break;
            }
        }

        return batch;
    }

    /// <summary>Sizes the next batches by the time that these drops took.</summary>
    public void Resize(List<Outcome> solved, bool serverTakesBatches)
    {
        double? secondsEach = solved.Average(drop => drop.Result?.SolveSeconds);
        if (secondsEach is null || !serverTakesBatches)
        {
            batchSize = 1;
            return;
        }

        int most = Math.Min(MostGrowth * batchSize, MostDrops);
        batchSize = (int)Math.Clamp(EnoughSeconds / secondsEach.Value, 1, most);
    }

    /// <summary>Throws what the sequence threw. That is held back, so that earlier drops get their outcomes.</summary>
    public void ThrowIfFailed() => failure?.Throw();

    public void Dispose() => source.Dispose();

    private Drop? NextDrop()
    {
        if (hasEnded)
        {
            return null;
        }

        try
        {
            hasEnded = !source.MoveNext();
            if (hasEnded)
            {
                return null;
            }

            var drop = new Drop(nextIndex, source.Current.Network, source.Current.Options);
            nextIndex++;
            return drop;
        }
        catch (Exception error)
        {
            hasEnded = true;
            failure = ExceptionDispatchInfo.Capture(error);
            return null;
        }
    }
}
