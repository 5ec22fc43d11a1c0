using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.AccessControl;
using System.Security.Cryptography;
using System.Security.Principal;

namespace RisGrpc.Cli.Matlab;

/// <summary>Starts a <see cref="Worker"/> in the background, which MATLAB has no portable way to do.</summary>
internal static class Launcher
{
    /// <param name="temporary">Where to make the worker's folder.</param>
    /// <param name="parent">The process id of MATLAB.</param>
    /// <returns>"worker FOLDER PID", once the worker is ready. The folder is named without its path.</returns>
    public static string Start(string temporary, int parent)
    {
        // Nobody can guess the name, and so nobody else can have made the folder first.
        string name = $"risgrpc-{RandomNumberGenerator.GetHexString(32, lowercase: true)}";
        string folder = Path.GetFullPath(Path.Combine(temporary, name));
        CreatePrivate(folder);

        string program = Environment.ProcessPath!;
        string[] assembly = Path.GetFileNameWithoutExtension(program) == "dotnet"
            ? [typeof(Launcher).Assembly.Location]
            : [];

        // The runtime's sockets for debuggers would be left in the temporary folder if the worker were killed.
        Environment.SetEnvironmentVariable("DOTNET_EnableDiagnostics", "0");

        // Arrays of up to 3.5 MiB stay off the large-object heap, which gives its pages back at each collection.
        Environment.SetEnvironmentVariable("DOTNET_GCLOHThreshold", "0x380000");

        // MATLAB waits until the pipes of its command are closed, so the worker must not inherit them.
        bool windows = OperatingSystem.IsWindows();
        string[] arguments = [.. assembly, "matlab", "work", folder, $"{parent}"];
        using var worker = Process.Start(new ProcessStartInfo(program, arguments)
        {
            UseShellExecute = windows,
            WindowStyle = ProcessWindowStyle.Hidden,
            RedirectStandardInput = !windows,
            RedirectStandardOutput = !windows,
            RedirectStandardError = !windows,
        })!;
        while (!File.Exists(Path.Combine(folder, Worker.AliveFile)))
        {
            if (worker.WaitForExit(milliseconds: 2))
            {
                Worker.Remove(folder);
                string said = windows ? "" : worker.StandardError.ReadToEnd();
                throw new IOException($"The worker ended with the exit code {worker.ExitCode}. {said}");
            }
        }

        return $"worker {name} {worker.Id}";
    }

    /// <summary>Takes this process out of the terminal's reach: Ctrl-C is to cancel a call, not to end it.</summary>
    public static void LeaveTerminal()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = StartSession();
        }
    }

    private static void CreatePrivate(string folder)
    {
        if (!OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(
                folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            return;
        }

        using var identity = WindowsIdentity.GetCurrent();
        var access = new DirectorySecurity();
        access.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
        access.AddAccessRule(new FileSystemAccessRule(
            identity.User!,
            FileSystemRights.FullControl,
            InheritanceFlags.ContainerInherit | InheritanceFlags.ObjectInherit,
            PropagationFlags.None,
            AccessControlType.Allow));
        access.CreateDirectory(folder);
    }

    [DllImport("libc", EntryPoint = "setsid")]
    private static extern int StartSession();
}
