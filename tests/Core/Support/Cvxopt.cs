using System.Diagnostics;
using System.Text.Json;

namespace RisGrpc.Core.Tests;

/// <summary>Runs a script that reads a problem as JSON, solves it with CVXOPT, and prints JSON.</summary>
internal static class Cvxopt
{
    public static T Solve<T>(string script, object problem)
    {
        // scripts/test names the interpreter for which it has installed CVXOPT.
        var python = Environment.GetEnvironmentVariable("RISGRPC_TEST_PYTHON") ?? "/usr/bin/python3";
        using var process = Process.Start(new ProcessStartInfo(python, [Path.Combine(AppContext.BaseDirectory, script)])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1" },
        })!;
        process.StandardInput.Write(JsonSerializer.Serialize(problem));
        process.StandardInput.Close();
        var output = process.StandardOutput.ReadToEnd();
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, errors);
        return JsonSerializer.Deserialize<T>(output)!;
    }
}
