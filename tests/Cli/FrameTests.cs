using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests;

public class FrameTests : CliFixture
{
    [Fact]
    public async Task NoArgumentsShowTheCommands() => Assert.Contains("reproduce", await SucceedAsync());

    [Theory]
    [InlineData("risgrpc demo --help", "demo", "--seed", "many")]
    [InlineData("risgrpc --help", "frobnicate")]
    [InlineData("host:port", "demo", "--server", "no:port")]
    [InlineData("--server", "demo", "--root-cert", "ca.pem")]
    public async Task BadUsageIsExplained(string hint, params string[] args)
    {
        var run = await RunAsync(args);

        Assert.Equal((Failures.BadInput, ""), (run.ExitCode, run.Output));
        Assert.StartsWith("error: ", run.Error);
        Assert.Contains(hint, run.Error);
    }

    [Fact]
    public async Task AnEmptyKeyFileIsNamed()
    {
        File.WriteAllText(PathOf("key"), "\n");

        var run = await RunAsync("demo", "--server", "unused", "--api-key-file", PathOf("key"));

        Assert.Equal(Failures.BadInput, run.ExitCode);
        Assert.Contains("is empty", run.Error);
    }

    [Fact]
    public void NamesAreTheDocumentedOnes()
    {
        Assert.Equal(
            "joint, ica, no-ris, random, decomposition-1, decomposition-2, ica-exhaustive, exhaustive",
            Names.All<Method>());
        Assert.Equal(Method.Decomposition2, Names.Parse<Method>("Decomposition-2"));
        Assert.Equal("3bit", Names.ParseDomain("8levels").ToString());
        Assert.Equal("2bit", Names.ParseDomain("2-bit").ToString());
        Assert.Throws<InputException>(() => Names.ParseDomain("64bit"));
        Assert.Throws<InputException>(() => Names.Parse<Method>("1"));
    }
}
