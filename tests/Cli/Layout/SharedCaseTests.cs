using System.Text.Json.Nodes;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests.Layout;

/// <summary>The tables in tests/Cases, to which the Python client is held too.</summary>
public class SharedCaseTests : ReadingFixture
{
    private static readonly JsonArray LayoutCases = Load("layouts.json");
    private static readonly JsonArray DomainCases = Load("domains.json");
    private static readonly JsonArray RateTableCases = Load("rate_tables.json");

    public static TheoryData<string> RateTables => [.. RateTableCases.Select(one => $"{one!["text"]}")];

    public static TheoryData<string> Layouts => [.. LayoutCases.Select(one => $"{one!["name"]}")];

    public static TheoryData<string> Domains => [.. DomainCases.Select(one => $"{one!["text"]}")];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void ArraysAreReadAsTheTableSays(string name)
    {
        var given = LayoutCases.Single(one => $"{one!["name"]}" == name)!;
        if (given["error"] is { } words)
        {
            AssertHas(words, Refusal(CommandLineOf(given)));
            return;
        }

        var (drops, optionsOf) = ReadSolve(CommandLineOf(given));

        foreach (var (array, expected) in given["expect"]!.AsObject())
        {
            var field = Field.All.Single(field => field.Name == array);
            var tensors = Enumerable.Range(0, drops.Count).Select(drop => array switch
            {
                "direct" => drops.At(drop).Direct,
                "bs_to_ris" => drops.At(drop).BsToRis!,
                "ris_to_ue" => drops.At(drop).RisToUe!,
                "cascaded" => drops.At(drop).Cascaded!,
                "demand" => drops.At(drop).Demand.Select(demand => (Complex)demand).ToArray(),
                _ => optionsOf(drop).Initial!,
            }).ToArray();

            // The contract's order, with the drops first and the users' antennas on an axis of their own.
            int antennas = field.Axes[^1] == Axis.UserAntenna ? drops.At(0).UserAntennas : 0;
            int[] shape = [.. tensors[0].Shape];
            shape = antennas == 0 ? shape : [.. shape[..^1], shape[^1] / antennas, antennas];
            shape = [drops.Count, .. Enumerable.Repeat(1, field.Axes.Length - 1 - shape.Length), .. shape];
            var all = NdArray.RowMajor([.. tensors.SelectMany(one => one.ToArray())], NumberKind.Real, shape);
            string[] axes = Field.Words($"{expected!["axes"]}");
            var shown = all.Arrange(axes.Select(axis => Array.IndexOf(field.Axes, axis)));

            Assert.Equal(all.Count, shown.Count);
            Assert.Equal(expected["values"]!.ToJsonString(), Json.Of(shown)!.ToJsonString());
        }
    }

    [Theory]
    [MemberData(nameof(Domains))]
    public void DomainsAreNamedAsTheTableSays(string text)
    {
        var given = DomainCases.Single(one => $"{one!["text"]}" == text)!;
        if (given["error"] is { } words)
        {
            AssertHas(words, Assert.Throws<InputException>(() => Names.ParseDomain(text)).Message);
            return;
        }

        string expected = given["levels"] is { } levels ? $"{Domain.Discrete((int)levels)}" : $"{given["kind"]}";

        Assert.Equal(expected, $"{Names.ParseDomain(text)}");
    }

    [Theory]
    [MemberData(nameof(RateTables))]
    public void RateTablesAreReadAsTheTableSays(string text)
    {
        var given = RateTableCases.Single(one => $"{one!["text"]}" == text)!;
        File.WriteAllText(PathOf("mcs.csv"), text);
        string commandLine = $"{SaveWith()} --rate {PathOf("mcs.csv")}";
        if (given["error"] is { } words)
        {
            AssertHas(words, Refusal(commandLine));
            return;
        }

        var table = Read(commandLine).Link.Table!;

        Assert.Equal([0, 10], table.SinrDb);
        Assert.Equal([1, 2.5], table.Rates);
    }

    private static JsonArray Load(string name) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Cases", name)))!.AsArray();

    private static void AssertHas(JsonNode words, string message) =>
        Assert.All(words.AsArray(), word => Assert.Contains($"{word}", message, StringComparison.OrdinalIgnoreCase));

    private string CommandLineOf(JsonNode given)
    {
        IEnumerable<KeyValuePair<string, JsonNode?>> Entries(string key) => given[key]?.AsObject() ?? [];
        static int[] Integers(JsonNode? list) => [.. list!.AsArray().Select(item => (int)item!)];
        var arrays = Entries("shapes").Select(array => (array.Key, Shape: Integers(array.Value))).Select(array =>
            Variable.Of(array.Key, NdArray.Of(Enumerable.Range(1, Boxes.Count(array.Shape)), array.Shape)));
        var axes = Entries("axes").Select(array => Variable.Of($"{array.Key}_axes", $"{array.Value}"));
        return string.Join(' ', [
            Save("case.npz", [.. arrays, .. axes]),
            "--tx-power 1 --noise-power 1 --serving-cell strongest --index-base 0",
            given["shapes"]!["demand"] is null ? "--demand 1" : "",
            given["shapes"]!["direct"] is null ? "--direct none" : "",
            given["shapes"]!["coefficients"] is null ? "" : "--initial coefficients",
            .. Entries("merge").Select(merge => $"--merge \"{merge.Key}={merge.Value}\""),
            given["surface_sizes"] is { } sizes ? $"--surface-sizes {string.Join(',', Integers(sizes))}" : "",
        ]);
    }
}
