using System.Diagnostics;

namespace RisGrpc.Cli.Matlab;

/// <summary>
/// Runs the command lines that MATLAB leaves in a private folder, one at a time. Files are the one channel that MATLAB
/// and Octave both have on every system, with no Java and no toolbox. <see cref="Call"/> lists them.
/// </summary>
internal static class Worker
{
    /// <summary>Is there while the worker is ready. MATLAB deletes it to end the worker.</summary>
    public const string AliveFile = "alive";

    private const int LongestPauseMilliseconds = 20;
    private static readonly TimeSpan IdleBeforeReleasingMemory = TimeSpan.FromSeconds(10);

    public static void Run(string folder, int parentId, CancellationToken cancel)
    {
        using var parent = Process.GetProcessById(parentId);
        var alive = new FileStream(
            Path.Combine(folder, AliveFile), FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 0,
            FileOptions.DeleteOnClose);
        try
        {
            using (alive)
            {
                Serve(folder, () => !cancel.IsCancellationRequested && File.Exists(alive.Name) && !parent.HasExited);
            }
        }
        finally
        {
            Remove(folder);
        }
    }

    public static void Remove(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (IOException)
        {
            // MATLAB is removing it too.
        }
    }

    private static void Serve(string folder, Func<bool> isWanted)
    {
        var idle = Stopwatch.StartNew();
        int lastCall = 0;
        bool hasReleasedMemory = true;
        while (isWanted())
        {
            // Windows cannot delete or rename a folder that a process is in.
            Environment.CurrentDirectory = AppContext.BaseDirectory;
            Call.DeleteEnded(folder);
            if (Call.After(lastCall, folder) is { } call)
            {
                Finish(call, isWanted);
                lastCall = call.Number;
                hasReleasedMemory = false;

                // The next call then reuses these pages. The first touch of fresh ones costs more than a solve.
                GC.Collect(0);
                idle.Restart();
                continue;
            }

            if (!hasReleasedMemory && idle.Elapsed > IdleBeforeReleasingMemory)
            {
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
                hasReleasedMemory = true;
            }

            // The next call is late by at most 1% of the time since the last.
            Thread.Sleep((int)Math.Clamp(idle.ElapsedMilliseconds / 100, 1, LongestPauseMilliseconds));
        }
    }

    private static void Finish(Call call, Func<bool> isWanted)
    {
        using var abandoned = new CancellationTokenSource();
        var running = Task.Run(() => call.AnswerAsync(abandoned.Token));
        while (!running.Wait(LongestPauseMilliseconds))
        {
            if (call.HasEnded || !isWanted())
            {
                abandoned.Cancel();
            }
        }
    }
}
