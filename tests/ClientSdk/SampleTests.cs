using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace RisGrpc.ClientSdk.Tests;

public class SampleTests : ServerFixture
{
    [Fact]
    public async Task TheSimulatorSavesLoadAtEveryHour()
    {
        string program = Path.Combine(AppContext.BaseDirectory, "Simulator.dll");

        // This folder leaves out the libraries that ASP.NET Core brings, so the copy here needs the tests' frameworks.
        string frameworks = Path.ChangeExtension(typeof(SampleTests).Assembly.Location, "runtimeconfig.json");
        string[] arguments = ["exec", "--runtimeconfig", frameworks, program, Server.Address];
        using var process = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;

        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();

        Assert.Equal(0, process.ExitCode);
        var hours = Regex.Matches(output, @"\d+\.\d+")
            .Select(load => double.Parse(load.Value, CultureInfo.InvariantCulture)).Chunk(2).ToArray();
        Assert.Equal(4, hours.Length);
        Assert.All(hours, loads => Assert.InRange(loads[0] / loads[1], 0.05, 0.9));
    }
}
