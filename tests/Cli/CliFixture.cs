using RisGrpc.Cli.Results;

namespace RisGrpc.Cli.Tests;

public sealed record CliOutput(int ExitCode, string Output, string Error);

/// <summary>Runs command lines in this process, and gives a test a folder of its own.</summary>
public abstract class CliFixture : IDisposable
{
    protected DirectoryInfo Folder { get; } = Directory.CreateTempSubdirectory("risgrpc-");

    public void Dispose()
    {
        Folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static async Task<CliOutput> RunAsync(params string[] args)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        using var output = new StringWriter();
        using var error = new StringWriter();
        int code = await Program.RunAsync(args, output, error, patience.Token);
        return new CliOutput(code, output.ToString(), error.ToString());
    }

    /// <summary>Runs a command line that must succeed, and gives its standard output.</summary>
    protected static async Task<string> SucceedAsync(params string[] args)
    {
        var run = await RunAsync(args);
        Assert.True(run.ExitCode == 0, $"exit code {run.ExitCode}: {run.Error}");
        return run.Output;
    }

    protected string PathOf(string name) => Path.Combine(Folder.FullName, name);

    private protected OutputFile Output(string name) => new(new Destination("--out", PathOf(name)));
}
