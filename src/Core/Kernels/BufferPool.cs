using System.Runtime.InteropServices;

namespace RisGrpc.Core;

/// <summary>Keeps the most recently returned blocks, since the first touch of fresh pages costs more than a solve.</summary>
internal static unsafe class BufferPool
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

        return (nint)NativeMemory.AlignedAlloc((nuint)bytes, CacheLine);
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
