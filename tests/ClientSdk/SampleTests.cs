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
        using var process = Process.Start(
            new ProcessStartInfo("dotnet", [program, Server.Address]) { RedirectStandardOutput = true })!;

        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();

        Assert.Equal(0, process.ExitCode);
        var hours = Regex.Matches(output, @"\d+\.\d+")
            .Select(load => double.Parse(load.Value, CultureInfo.InvariantCulture)).Chunk(2).ToArray();
        Assert.Equal(4, hours.Length);
        Assert.All(hours, loads => Assert.InRange(loads[0] / loads[1], 0.05, 0.9));
    }
}
