using System.Runtime.InteropServices;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// Keeps the most recently returned blocks, since the first touch of fresh pages costs more than a solve. Past a small
/// reserve, a block is kept for a moment only, and gives way to new ones. So the pool never holds more than the reserve
/// above the most that was in use.
/// </summary>
internal static unsafe partial class BufferPool
{
    /// <summary>Enough for many solves of a usual size, and little for an idle server to hold.</summary>
    public const long ReserveBytes = 48 << 20;

    // Renting searches the idle blocks one by one, under a lock.
    private const int MaxIdleBlocks = 256;

    // Long enough for the next solve of a series to find the blocks of the last.
    private const int KeepMilliseconds = 1000;

    private const int CacheLine = 64;
    private const int Page = 4096;

    // The oldest first.
    private static readonly List<(nint Address, long Bytes, long Since)> Idle = [];
    private static Timer? s_expiry;
    private static long s_idleBytes;
    private static long s_rentedBytes;

    public static long IdleBytes => Volatile.Read(ref s_idleBytes);

    public static long RentedBytes => Volatile.Read(ref s_rentedBytes);

    public static nint Rent(long bytes)
    {
        bytes = SizeClass(bytes);
        Interlocked.Add(ref s_rentedBytes, bytes);
        lock (Idle)
        {
            for (var index = Idle.Count - 1; index >= 0; index--)
            {
                if (Idle[index].Bytes == bytes)
                {
                    return Take(index);
                }
            }

            var kept = Math.Max(ReserveBytes, s_idleBytes - bytes);
            while (s_idleBytes > kept)
            {
                FreeOldest();
            }
        }

        return Allocate((nuint)bytes);
    }

    public static void Return(nint address, long bytes)
    {
        bytes = SizeClass(bytes);
        Interlocked.Add(ref s_rentedBytes, -bytes);
        lock (Idle)
        {
            Idle.Add((address, bytes, Environment.TickCount64));
            s_idleBytes += bytes;
            if (Idle.Count > MaxIdleBlocks)
            {
                FreeOldest();
            }

            if (s_idleBytes > ReserveBytes)
            {
                s_expiry ??= new Timer(_ => Expire(), null, KeepMilliseconds, KeepMilliseconds / 4);
            }
        }
    }

    private static void Expire()
    {
        lock (Idle)
        {
            while (s_idleBytes > ReserveBytes && Environment.TickCount64 - Idle[0].Since >= KeepMilliseconds)
            {
                FreeOldest();
            }

            if (s_idleBytes <= ReserveBytes)
            {
                s_expiry?.Dispose();
                s_expiry = null;
            }
        }
    }

    private static void FreeOldest() => NativeMemory.AlignedFree((void*)Take(0));

    /// <summary>Huge pages take a small share of the faults, and of the address translations in the kernels.</summary>
    private static nint Allocate(nuint bytes)
    {
        const int HugePage = 2 << 20;

        // Linux's MADV_HUGEPAGE.
        const int AdviseHugePages = 14;
        var isHuge = bytes >= 2 * HugePage && OperatingSystem.IsLinux();
        var address = (nint)NativeMemory.AlignedAlloc(bytes, isHuge ? HugePage : (nuint)CacheLine);
        if (isHuge)
        {
            _ = Advise(address, bytes, AdviseHugePages);
        }

        return address;
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nuint bytes, int advice);

    private static nint Take(int index)
    {
        var (address, bytes, _) = Idle[index];
        Idle.RemoveAt(index);
        s_idleBytes -= bytes;
        return address;
    }

    /// <summary>Rounds up by at most an eighth, so that requests of nearly one size share their blocks.</summary>
    private static long SizeClass(long bytes)
    {
        var step = Math.Max(Page, (1L << BitOperations.Log2((ulong)bytes)) / 8);
        return Math.Max(1, (bytes + step - 1) / step) * step;
    }
}
