using System.Runtime.InteropServices;

namespace RisGrpc.Core;

/// <summary>
/// Keeps the most recently returned blocks, since the first touch of fresh pages costs more than a solve.
/// </summary>
internal static unsafe partial class BufferPool
{
    private const long MaxIdleBytes = 48 << 20;
    private const int MaxIdleBlocks = 256;
    private const int CacheLine = 64;

    private static readonly List<(nint Address, long Bytes)> Idle = [];
    private static long s_idleBytes;

    public static nint Rent(long bytes)
    {
        bytes = SizeClass(bytes);
        lock (Idle)
        {
            for (var index = Idle.Count - 1; index >= 0; index--)
            {
                if (Idle[index].Bytes == bytes)
                {
                    return Take(index);
                }
            }
        }

        return Allocate((nuint)bytes);
    }

    public static void Return(nint address, long bytes)
    {
        bytes = SizeClass(bytes);
        if (bytes > MaxIdleBytes)
        {
            NativeMemory.AlignedFree((void*)address);
            return;
        }

        lock (Idle)
        {
            Idle.Add((address, bytes));
            s_idleBytes += bytes;
            while (s_idleBytes > MaxIdleBytes || Idle.Count > MaxIdleBlocks)
            {
                NativeMemory.AlignedFree((void*)Take(0));
            }
        }
    }

    /// <summary>Huge pages take a small share of the faults, and of the address translations in the kernels.</summary>
    private static nint Allocate(nuint bytes)
    {
        const int HugePage = 2 << 20, AdviseHugePages = 14;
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
        var (address, bytes) = Idle[index];
        Idle.RemoveAt(index);
        s_idleBytes -= bytes;
        return address;
    }

    /// <summary>Rounds up by at most an eighth, so that requests of nearly one size share their blocks.</summary>
    private static long SizeClass(long bytes)
    {
        var step = Math.Max(4096, (1L << BitOperations.Log2((ulong)bytes)) / 8);
        return Math.Max(1, (bytes + step - 1) / step) * step;
    }
}
