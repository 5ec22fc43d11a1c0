using System.Runtime.InteropServices;

namespace RisGrpc.Server;

internal static class NativeHeap
{
    private const int MmapThreshold = -3;
    private const int LargeBlockBytes = 128 * 1024;

    /// <summary>
    /// Makes the process give large blocks back to the system when they are freed. Left alone, glibc learns to keep
    /// them in a heap for each thread, and a busy server's memory creeps as those fragment.
    /// </summary>
    public static void ReleaseLargeBlocks()
    {
        try
        {
            _ = OperatingSystem.IsLinux() ? SetOption(MmapThreshold, LargeBlockBytes) : 0;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            // Another C library, such as musl.
        }
    }

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetOption(int option, int value);
}
