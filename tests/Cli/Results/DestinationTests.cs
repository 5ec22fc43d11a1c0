using System.Diagnostics;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;

namespace RisGrpc.Cli.Tests.Results;

/// <summary>No output replaces an input, and no finished solve is thrown away.</summary>
public class DestinationTests : ReadingFixture
{
    [Theory]
    [InlineData("evaluate @net.npz --coefficients @theta.npz --out @theta.npz")]
    [InlineData("solve @net.npz --codebook @states.npz --out @states.npz")]
    [InlineData("solve @net.npz --initial @workspace.npz --out @workspace.npz")]
    [InlineData("solve @net.npz --out @link/net.npz")]
    [InlineData("solve @link/net.npz --out @symbolic.npz")]
    [InlineData("solve @net.npz --out @hard.npz")]
    [InlineData("solve @net.npz --plot @hard.png")]
    [InlineData("compare @net.npz --plot @hard.png")]
    [InlineData("scenario --rate @mcs.npz --out @link/mcs.npz")]
    [InlineData("solve @net.npz --server unused --api-key-file @states.npz --out @states.npz")]
    public async Task AnOutputThatIsAnInputIsRefused(string commandLine)
    {
        string network = SaveFiles();
        Directory.CreateSymbolicLink(PathOf("link"), Folder.FullName);
        File.CreateSymbolicLink(PathOf("symbolic.npz"), network);
        await Process.Start("ln", [network, PathOf("hard.npz")]).WaitForExitAsync();
        await Process.Start("ln", [network, PathOf("hard.png")]).WaitForExitAsync();
        var before = Contents();

        var run = await RunAsync(Words(commandLine));

        Assert.Equal(Failures.BadInput, run.ExitCode);
        Assert.Contains("would replace the input", run.Error);
        Assert.Equal(before, Contents());
    }

    [Fact]
    public async Task ACopyOfAnInputIsAnotherFile()
    {
        File.Copy(SaveFiles(), PathOf("copy.npz"));

        await SucceedAsync(Words("evaluate @net.npz --out @copy.npz"));

        Assert.Contains("total_load", NamesIn("copy.npz"));
    }

    [Fact]
    public async Task TwoOutputsNeedTwoNames()
    {
        Save("net.npz", [.. Plain, Counting("cell_positions", 3, 2)]);
        Directory.CreateSymbolicLink(PathOf("link"), Folder.FullName);

        var run = await RunAsync(Words("solve @net.npz --plot @a.png --map @link/A.png"));

        Assert.Contains("is also the file of --plot", run.Error);
    }

    [Fact]
    public async Task AResultMayReplaceItsStartButNotAPartOfIt()
    {
        SaveFiles();
        string solve = "solve @net.npz --axes demand=drop --out @r.npz --demand";
        await SucceedAsync(Words($"{solve} 0.01,0.02"));

        await SucceedAsync(Words($"{solve} 0.02,0.03 --initial @r.npz"));
        var whole = Contents();
        var selected = await RunAsync(Words($"{solve} 0.02,0.03 --initial @r.npz --select drop=0"));
        var unfinished = await RunAsync(Words($"{solve} 0.02,-1 --initial @r.npz"));

        Assert.Contains("would replace the input", selected.Error);
        Assert.Contains($"saved as '{PathOf("r-1.npz")}'", unfinished.Error);
        Assert.Equal(whole["r.npz"], Contents()["r.npz"]);
        Assert.Contains("coefficients", NamesIn("r-1.npz"));
    }

    [Fact]
    public async Task AFileThatAnotherProgramHoldsIsFoundBeforeTheSolve()
    {
        SaveFiles();
        using var held = File.Open(PathOf("r.csv"), FileMode.Create, FileAccess.Write, FileShare.None);

        var run = await RunAsync(Words("solve @net.npz --out @r.csv"));

        Assert.Equal(Failures.BadInput, run.ExitCode);
        Assert.StartsWith($"error: --out: cannot write '{PathOf("r.csv")}': another program has it open", run.Error);
    }

    [Fact]
    public async Task AFileThatFailsAfterTheSolveIsSavedBeside()
    {
        SaveFiles();
        File.WriteAllText(PathOf("r-1.npz"), "taken");
        using var output = new StringWriter();
        using var error = new StringWriter();
        var terminal = new Terminal(output, error) { OnIteration = _ => Directory.CreateDirectory(PathOf("r.npz")) };

        int code = await Program.RunAsync(Words("solve @net.npz --demand 0.01 --out @r.npz"), terminal, default);

        Assert.Equal(Failures.Failed, code);
        Assert.Contains($"cannot write '{PathOf("r.npz")}'", $"{error}");
        Assert.Contains($"saved as '{PathOf("r-2.npz")}'", $"{error}");
        Assert.Contains("total load", $"{output}");
        Assert.Contains("coefficients", NamesIn("r-2.npz"));
    }

    private string SaveFiles()
    {
        var theta = Variable.Of("coefficients", NdArray.Of(Enumerable.Repeat(0.5, 10), 2, 5));
        Save("theta.npz", [theta]);
        Save("workspace.npz", [theta, Numbers("notes", 1)]);
        Save("states.npz", [Numbers("codebook", 1, -1)]);
        Save("mcs.npz", [Numbers("sinr_db", -3, 7), Numbers("rates", 1, 2)]);
        return Save("net.npz", Plain);
    }

    private string[] Words(string commandLine) =>
        [.. commandLine.Split(' ').Select(word => word is ['@', .. var name] ? PathOf(name) : word)];

    private Dictionary<string, string> Contents() => Folder.GetFiles()
        .ToDictionary(file => file.Name, file => Convert.ToHexString(File.ReadAllBytes(file.FullName)));

    private string[] NamesIn(string name)
    {
        using var file = ArrayFile.Open(PathOf(name));
        return [.. file.Variables.Select(variable => variable.Name)];
    }
}
