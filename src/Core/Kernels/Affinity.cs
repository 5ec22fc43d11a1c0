using System.Runtime.InteropServices;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// Linux may wake a thread on the core of its waker while another core is idle, above all in virtual machines that
/// hide which caches are shared. It balances them some milliseconds later, and by then most solves have ended.
/// </summary>
internal static unsafe partial class Affinity
{
    // The C library's cpu_set_t, which has a bit for each of 1024 cores.
    private const int MaskWords = 16;
    private const int MaskBytes = 8 * MaskWords;

    /// <summary>-1 where it is not known.</summary>
    public static int CurrentCore => OperatingSystem.IsLinux() ? GetCore() : -1;

    /// <summary>Moves this thread away if it is on that core. Afterwards it may run wherever it could before.</summary>
    public static void Leave(int core)
    {
        var mask = stackalloc ulong[MaskWords];
        if (core is < 0 or >= 64 * MaskWords || CurrentCore != core)
        {
            return;
        }

        var hasMask = GetMask(0, MaskBytes, mask) == 0;
        if (!hasMask)
        {
            return;
        }

        var allowed = mask[core / 64];
        mask[core / 64] &= ~(1UL << (core % 64));
        var hasMoved = SetMask(0, MaskBytes, mask) == 0;
        if (hasMoved)
        {
            mask[core / 64] = allowed;
            _ = SetMask(0, MaskBytes, mask);
        }
    }

    [LibraryImport("libc", EntryPoint = "sched_getcpu")]
    private static partial int GetCore();

    [LibraryImport("libc", EntryPoint = "sched_getaffinity")]
    private static partial int GetMask(int thread, nuint bytes, ulong* mask);

    [LibraryImport("libc", EntryPoint = "sched_setaffinity")]
    private static partial int SetMask(int thread, nuint bytes, ulong* mask);
}
