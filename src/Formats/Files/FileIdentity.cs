using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace RisGrpc.Formats.Files;

/// <summary>Tells whether two paths lead to one file: through links of any kind, or in another letter case.</summary>
public static class FileIdentity
{
    // Either system's record takes less than half of this.
    private const int StatusBytes = 256;

    public static bool AreSame(string first, string second)
    {
        string one = Path.GetFullPath(first);
        string other = Path.GetFullPath(second);
        if (one == other)
        {
            return true;
        }

        if (Path.Exists(one) || Path.Exists(other))
        {
            return Status(one) is { } status && status.AsSpan().SequenceEqual(Status(other));
        }

        // Neither is there yet, and the disk may ignore case.
        return Path.GetFileName(one).Equals(Path.GetFileName(other), StringComparison.OrdinalIgnoreCase)
            && AreSame(Path.GetDirectoryName(one) ?? one, Path.GetDirectoryName(other) ?? one);
    }

    /// <summary>
    /// The system's record of a file, which holds its device and its number there. .NET has no call for those two.
    /// Records are compared whole, so their layout does not matter.
    /// </summary>
    private static byte[]? Status(string path)
    {
        byte[] status = new byte[StatusBytes];
        if (!OperatingSystem.IsWindows())
        {
            return Stat(Encoding.UTF8.GetBytes($"{path}\0"), status) == 0 ? status : null;
        }

        try
        {
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            return GetFileInformationByHandle(file, status) ? status : null;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    // The runtime's own stat(2), which has one name on Linux and macOS, whatever the C library.
    [DllImport("libSystem.Native", EntryPoint = "SystemNative_Stat")]
    private static extern int Stat(byte[] path, [Out] byte[] status);

    [DllImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static extern bool GetFileInformationByHandle(SafeFileHandle file, [Out] byte[] status);
}
