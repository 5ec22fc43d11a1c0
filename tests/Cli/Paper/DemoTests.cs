using System.Globalization;
using System.Text.RegularExpressions;

namespace RisGrpc.Cli.Tests.Paper;

public class DemoTests : CliFixture
{
    [Fact]
    public async Task TheDemoStreamsIcaAndThenComparesThreeSchemes()
    {
        string output = await SucceedAsync("demo");

        double[] Row(string name) =>
        [
            .. Regex.Match(output, $@"^ *{name}((?: +[\d.]+)+)", RegexOptions.Multiline).Groups[1].Value
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(number => double.Parse(number, CultureInfo.InvariantCulture)),
        ];

        double[] totals = Row("total load");
        double[] lastStep = Row($"{Row("iterations")[1]}");
        Assert.Equal(lastStep[..7].Sum(), lastStep[7], 1e-3);
        Assert.Equal(totals[1], lastStep[7], 0.01);
        Assert.True(totals[0] > totals[1] && totals[1] > totals[2], output);
        Assert.All(Enumerable.Range(0, 7), cell => Assert.InRange(Row($"cell {cell}")[1..].Max(), 0.01, 1));
        Assert.Matches(@"solve time( +[\d.]+ m?s){3}", output);

        var proof = Regex.Match(output, @"load below ([\d.]+)\.\s+The gap to that bound is ([\d.]+)% for joint").Groups;
        double bound = double.Parse(proof[1].Value, CultureInfo.InvariantCulture);
        Assert.InRange(bound, 0.95 * totals[2], totals[2]);
        Assert.Equal(100 * (1 - bound / totals[2]), double.Parse(proof[2].Value, CultureInfo.InvariantCulture), 0.02);
    }
}
