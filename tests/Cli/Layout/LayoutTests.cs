using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests.Layout;

/// <summary>The layouts that only the command line has: lists, stacked files and selections.</summary>
public class LayoutTests : ReadingFixture
{
    private static readonly Complex[] Ten = [.. Enumerable.Range(0, 10).Select(value => (Complex)value)];

    [Theory]
    [InlineData("--select user=3,1", "in rising order")]
    [InlineData("--select user=1,1", "once")]
    [InlineData("--select user=0,x", "not a position")]
    [InlineData("--select scheme=1", "no array has an axis 'scheme'")]
    [InlineData("--merge user=home,k", "no array has an axis 'home'")]
    [InlineData("--merge cell=site --axes direct=site,user --select site=0", "cells cannot be selected")]
    [InlineData("--direct none --bs-to-ris none --ris-to-ue none", "bs_to_ris: not found")]
    [InlineData("--direct direct,bs_to_ris", "direct:")]
    [InlineData("--direct short,long,long", "only along element", "[3], [4]")]
    [InlineData("--initial long", "has 4 elements, where the 2 surfaces have 10")]
    [InlineData("--initial square", "initial: is not a diagonal matrix")]
    [InlineData("--initial direct --axes initial=element,element", "must be square")]
    [InlineData("--initial short,long", "have [3, 4] elements, where the network has [5, 5]")]
    [InlineData("--codebook direct --axes codebook=band,state", "--select band=0")]
    [InlineData("--stack cell", "--stack file --merge \"cell=file cell\"")]
    public void ALayoutThatDoesNotFitIsExplained(string flags, params string[] hints)
    {
        string file = SaveWith(Counting("short", 3), Counting("long", 4), Counting("square", 10, 10));

        string refusal = Refusal($"{file} {flags}");

        Assert.All(hints, hint => Assert.Contains(hint, refusal));
    }

    [Fact]
    public void ADirectPathIsLeftOutOnlyWhenTheUserSaysSo()
    {
        string misnamed = Save("a.npz", [Plain[0] with { Name = "Hd" }, .. Plain[1..]]);

        Assert.Contains("--direct none", Refusal(misnamed));
        Assert.True(Read($"{misnamed} --direct none").At(0).Direct.Bytes.IsEmpty);
        Assert.True(Read(SaveWith(Variable.Of("direct", "none"))).At(0).Direct.Bytes.IsEmpty);
        Assert.True(Read(SaveWith(Counting("direct", 0, 0))).At(0).Direct.Bytes.IsEmpty);
        Assert.Contains("is empty", Refusal(SaveWith(Counting("direct", 3, 0))));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(10, 1)]
    [InlineData(1, 10)]
    [InlineData(2, 5)]
    public void AStartMayBeOneVector(params int[] shape)
    {
        var start = ReadSolve($"{SaveWith(Counting("theta", shape))} --initial theta").OptionsOf(0).Initial!;

        Assert.Equal([2, 5], start.Shape);
        Assert.Equal(Ten, start.ToArray());
    }

    [Fact]
    public void ADiagonalMatrixFitsTheFilesOrTheSelection()
    {
        static Variable Diagonal(string name, int size) => Variable.Of(name, NdArray.Of(
            Enumerable.Range(0, size * size).Select(at => at / size == at % size ? at / size : 0), size, size));
        string file = SaveWith(Diagonal("whole", 10), Diagonal("part", 5));
        Complex[] Start(string flags) => ReadSolve($"{file} {flags}").OptionsOf(0).Initial!.ToArray();

        Assert.Equal(Ten, Start("--initial whole"));
        Assert.Equal(Ten[5..], Start("--initial whole --select surface=1"));
        Assert.Equal(Ten[..5], Start("--initial part --select surface=1"));
        Assert.Equal([1, 3, 6, 8], Start("--initial whole --select element=1,3"));
    }

    [Fact]
    public void EachSurfaceMayHaveItsOwnMatrix()
    {
        var blocks = NdArray.Of(Enumerable.Range(0, 50).Select(at => at / 5 % 5 == at % 5 ? at / 5 : 0), 2, 5, 5);

        var options = ReadSolve($"{SaveWith(Variable.Of("blocks", blocks))} --initial blocks").OptionsOf(0);

        Assert.Equal(Ten, options.Initial!.ToArray());
    }

    [Fact]
    public void AnyOrderOfMergedStackedAndSelectedAxesGivesTheSameChannel()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 100; trial++)
        {
            int[] sizes = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => random.Next(1, 4))];
            string[] names = ["setup", "draw", "site", "antenna", "element", "home", "k", "user_antenna"];
            random.Shuffle(names);
            var length = names.ToDictionary(name => name, name => name == "element" ? sizes.Sum() : random.Next(1, 4));
            var saved = Counting("cascaded", [.. names.Select(name => length[name])]);
            int[] kept = [.. Enumerable.Range(0, length["k"]).Where(k => k == length["k"] - 1 || random.Next(2) == 0)];
            var drops = Read($"{Save("a.npz", [saved, .. Plain[5..]])} --axes cascaded={string.Join(',', names)} "
                + "--merge drop=setup,draw,antenna=site,antenna,user=home,k --direct none "
                + $"--surface-sizes {string.Join(',', sizes)} --select k={string.Join(',', kept)}");
            int drop = random.Next(drops.Count);

            // The numbers count up, so each is its own position in the file.
            int Saved(Dictionary<string, int> at) => names.Aggregate(0, (sum, name) => (sum * length[name]) + at[name]);
            IEnumerable<int> Along(string name) => Enumerable.Range(0, length[name]);
            var expected =
                from site in Along("site")
                from antenna in Along("antenna")
                from surface in Enumerable.Range(0, sizes.Length)
                from element in Enumerable.Range(0, sizes.Max())
                from home in Along("home")
                from k in kept
                from receiver in Along("user_antenna")
                select (Complex)(element >= sizes[surface] ? 0 : Saved(new()
                {
                    ["setup"] = drop / length["draw"],
                    ["draw"] = drop % length["draw"],
                    ["site"] = site,
                    ["antenna"] = antenna,
                    ["element"] = sizes[..surface].Sum() + element,
                    ["home"] = home,
                    ["k"] = k,
                    ["user_antenna"] = receiver,
                }));

            Assert.Equal(expected, drops.At(drop).Cascaded!.ToArray());
        }
    }

    [Fact]
    public void AVariableForEachSurfaceMayHaveItsOwnSize()
    {
        string file = SaveWith(Counting("g1", 3, 2), Counting("g2", 3, 1), Counting("h", 3, 4));

        var network = Read($"{file} --bs-to-ris g1,g2 --axes bs_to_ris=surface,cell,element --ris-to-ue h "
            + "--axes ris_to_ue=element,user --select user=1").At(0);

        Assert.Equal([2, 1], network.SurfaceSizes);
        Assert.Equal([0, 1, 0, 0, 2, 3, 1, 0, 4, 5, 2, 0], network.BsToRis!.ToArray());
        Assert.Equal([1, 5, 9, 0], network.RisToUe!.ToArray());
    }

    [Fact]
    public void AListSelectsFromEveryArrayWithThatAxis()
    {
        var (drops, optionsOf) = ReadSolve($"{SaveWith(Counting("tables", 3, 4))} --select user=0,2:,band=1,state=0,3 "
            + "--objective sum-rate --weights 5,6,7,8 --codebook tables --axes codebook=band,state");

        Assert.Equal([0, 2, 3, 4, 6, 7, 8, 10, 11], drops.At(0).Direct.ToArray());
        Assert.Equal([0, 2, 1], drops.At(0).ServingCell);
        Assert.Equal([5, 7, 8], optionsOf(0).Weights);
        Assert.Equal([4, 7], Wire.Of(drops.At(0), optionsOf(0)).Options.Domains[0].Codebook.Numbers());
    }

    [Fact]
    public void APartOfAMergedAxisCanBeSelected()
    {
        string file = SaveWith(Counting("demand", 2, 3), Counting("direct", 3, 2, 2));
        string flags = "--axes demand=setup,draw --merge drop=setup,draw,user=home,k --axes direct=cell,k,home "
            + "--serving-cell 0,2 --axes serving_cell=home --index-base 0";

        var some = Read($"{file} {flags} --select draw=0,2,k=1");

        Assert.Equal([0, 2, 3, 5], some.Positions);
        Assert.Equal([3], some.At(2).Demand);
        Assert.Equal([2, 3, 6, 7, 10, 11], some.At(0).Direct.ToArray());
        Assert.Equal([0, 2], some.At(0).ServingCell);
        Assert.Equal([0, 0, 2, 2], Read($"{file} {flags}").At(0).ServingCell);
        Assert.False(Read($"{file} {flags} --select setup=1,draw=0").AreMany);
    }

    [Fact]
    public void SettingsAlongADropAxisMakeDropsOfOneNetwork()
    {
        string flags = $"{SaveWith(Counting("theta", 3, 10))} --initial theta --axes initial=drop,element";

        var (drops, optionsOf) = ReadSolve($"{flags} --select drop=1:");

        Assert.True(drops.AreMany);
        Assert.Equal([1, 2], drops.Positions);
        Assert.Equal(Ten.Select(value => value + 20), optionsOf(1).Initial!.ToArray());
        Assert.False(Read($"{flags} --select drop=2").AreMany);
    }

    [Fact]
    public void EachFileMayBeADropOrASample()
    {
        var other = Variable.Of("direct", NdArray.Of(Enumerable.Range(100, 12), 3, 4));
        var first = SaveWith();
        var second = SaveWith(other);
        var third = SaveWith(Numbers("demand", 7));

        var drops = Read($"{first} {second} {third} --stack drop --select drop=1,2 --noise-power 3");
        var samples = Read($"{first} {second} --stack sample").At(0);

        Assert.Equal([second, third], drops.Files!);
        Assert.Equal((100, 1, 3), (drops.At(0).Direct[0, 0], drops.At(0).Demand[0], drops.At(0).NoisePower[0]));
        Assert.Equal((0, 7, 3), (drops.At(1).Direct[0, 0], drops.At(1).Demand[0], drops.At(1).NoisePower[0]));
        Assert.Equal([2, 1, 3, 4], samples.Direct.Shape);
        Assert.Equal(105, samples.Direct[1, 0, 1, 1]);
        Assert.Contains("--stack drop", Refusal($"{first} {second}"));
        Assert.Contains("'sample' has length 2", Refusal($"{first} {third} --stack sample"));
        Assert.Contains("one shape", Refusal($"{first} {SaveWith(Counting("direct", 4, 3))} --stack drop"));
        Assert.Contains("has no variable demand", Refusal($"{first} {Save("a.npz", Plain[..^1])} --stack drop"));
    }

    [Fact]
    public void OneTapMayBeSelectedWithAWarning()
    {
        var drops = Read($"{SaveWith(Counting("direct", 2, 3, 4))} --axes direct=tap,cell,user --select tap=1");

        Assert.Equal(12, drops.At(0).Direct[0, 0]);
        Assert.Contains("FFT", Assert.Single(drops.Notes.Warnings));
    }
}
