using System.Runtime.InteropServices;

namespace RisGrpc.Server.Hosting;

internal static class NativeHeap
{
    // glibc's M_MMAP_THRESHOLD, and its default. Setting it stops glibc from raising it.
    private const int MmapThreshold = -3;
    private const int LargeBlockBytes = 128 * 1024;

    /// <summary>
    /// Makes the process give large blocks back to the system when they are freed. Left alone, glibc learns to keep
    /// them in a heap for each thread, and a busy server's memory creeps as those fragment.
    /// </summary>
    public static void ReleaseLargeBlocks()
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        try
        {
            _ = SetOption(MmapThreshold, LargeBlockBytes);
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            // Another C library, such as musl.
        }
    }

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetOption(int option, int value);
}
