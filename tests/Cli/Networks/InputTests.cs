using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Plots;
using RisGrpc.Formats;
using RisGrpc.Formats.Files;
using RisGrpc.Formats.Matlab;

namespace RisGrpc.Cli.Tests.Networks;

/// <summary>How a command line is read. Every refusal here comes before a server is needed.</summary>
public class InputTests : ReadingFixture
{
    [Theory]
    [InlineData("--demand none --tx-power none", "demand: not found", "tx_power: not found", "direct [3, 4]")]
    [InlineData("--ris-to-ue none", "ris_to_ue: not found")]
    [InlineData("--serving-cell none", "serving_cell: not found, and 3 cells need it")]
    [InlineData("--direct H", "direct: 'H' is not a number, a variable or a file", "bs_to_ris [3, 2, 5]")]
    [InlineData("--direct FILE:H", "direct: there is no variable 'H'")]
    [InlineData("--initial FILE", "initial: name the variable")]
    [InlineData("--demand 0,4e6", "demand: has length 2 along user, where direct has 4")]
    [InlineData("--demand 1+2i", "demand: expected real numbers")]
    [InlineData("--ris-cell 0,0.5", "ris_cell: expected whole numbers")]
    [InlineData("--ris-cell 0,3", "run from 0 to 3, but the 3 cells are 0 to 2, or 1 to 3")]
    [InlineData("--ris-cell 1,2", "--index-base 0 or --index-base 1")]
    [InlineData("--index-base 1", "the 3 cells are 1 to 3")]
    [InlineData("--direct bs_to_ris", "direct: has 3 axes, but is read with 2", "drop sample antenna cell user")]
    [InlineData("--axes direct=user,cell", "[3, 4], read as \"user cell\"", "would fit: --axes direct=\"cell user\"")]
    [InlineData("--axes direct=user,user", "named twice")]
    [InlineData("--axes demand=users --demand 1,2", "'users' has length 2", "--select users=0")]
    [InlineData("--axes G=user", "'G' is not one of direct")]
    [InlineData("--axes direct", "expected NAME=VALUE")]
    [InlineData("--axes cascaded=user", "cascaded: --axes names it, but it was not read")]
    [InlineData("--select antenna=0", "no array has an axis 'antenna'")]
    [InlineData("--select user=4", "runs from 0 to 3")]
    [InlineData("--select user=-1", "not a position")]
    [InlineData("--select cell=0", "cells cannot be selected")]
    [InlineData("--struct net", "no struct or group 'net'")]
    [InlineData("--noise-figure 7", "needs the bandwidth")]
    [InlineData("--domain 1bit,1bit,1bit", "3 domains for 2 surfaces")]
    [InlineData("--domain 0=1bit --domain 2bit", "would replace the ones before it")]
    [InlineData("--domain 2=1bit", "runs from 0 to 1")]
    [InlineData("--domain codebook", "Give them with --codebook")]
    [InlineData("--domain 1bit --codebook 1,-1", "no surface has the domain codebook")]
    [InlineData("--groups 0,0,1", "groups: has length 3 along element, where the network has 5")]
    [InlineData("--max-load 1,1", "max_load: has length 2 along cell")]
    [InlineData("--time-limit 1,5", "'1,5' is not a number")]
    [InlineData("--time-limit 0", "above 0")]
    [InlineData("--metod ica", "no flag '--metod'")]
    [InlineData("--out FILE", "would replace the input")]
    [InlineData("--out FILE.txt", ".npz, .mat, .h5 or .csv")]
    [InlineData("--out FILE/result.npz", "does not exist")]
    [InlineData("--resume", "needs --out and a drop axis")]
    [InlineData("--demand 1,2 --axes demand=drop --plot FILE.png", "--select drop=0")]
    public async Task BadInputIsExplained(string flags, params string[] hints)
    {
        string file = Save("network.npz", Plain);

        var run = await RunAsync(["solve", file, .. flags.Split(' ').Select(word => word.Replace("FILE", file))]);

        Assert.Equal((Failures.BadInput, ""), (run.ExitCode, run.Output));
        Assert.All(hints, hint => Assert.Contains(hint, run.Error));
        Assert.Single(Folder.GetFiles());
    }

    [Theory]
    [InlineData("0,1,2,1", "1,2", "", 0)]
    [InlineData("1,2,2,1", "1,3", "", 1)]
    [InlineData("1,2,2,1", "1,2", "--index-base 0", 0)]
    [InlineData("1,2,2,1", "1,2", "--index-base 1", 1)]
    public void TheValuesOrTheFlagSettleTheIndexBase(string users, string surfaces, string flag, int first)
    {
        var network = Read($"{Save("a.npz", Plain)} --serving-cell {users} --ris-cell {surfaces} {flag}").At(0);

        Assert.Equal(users, string.Join(',', network.ServingCell.Select(cell => cell + first)));
        Assert.Equal(surfaces, string.Join(',', network.RisCell.Select(cell => cell + first)));
    }

    [Fact]
    public void AResultKeepsItsOwnIndexBase()
    {
        Output("result.npz").Save(FileMarks.Result, [Numbers("serving_cell", 1, 2, 2, 1)]);

        var network = Read($"{SaveWith()} --serving-cell {PathOf("result.npz")} --index-base 1").At(0);

        Assert.Equal([1, 2, 2, 1], network.ServingCell);
        Assert.Equal([0, 1], network.RisCell);
    }

    [Fact]
    public void AMapOfOneStackedFileHasThatFilesPositions()
    {
        var first = SaveWith(Counting("cell_positions", 3, 2));
        var second = SaveWith(Counting("cell_positions", 3, 3));
        using var catalog = new Catalog(structName: null);
        catalog.Add([first, second]);

        var sites = Sites.Read(catalog, Read($"{first} {second} --stack drop --select drop=1"));

        Assert.Equal([new(0, 1), new(3, 4), new(6, 7)], sites.Cells);
    }

    [Fact]
    public void ASelectionCutsEveryArrayWithThatAxis()
    {
        var network = Read($"{Save("a.npz", Plain)} --select user=2:,element=1 --demand 5,6,7,8").At(0);

        Assert.Equal([2, 3, 6, 7, 10, 11], network.Direct.ToArray());
        Assert.Equal([6, 7, 26, 27], network.RisToUe!.ToArray());
        Assert.Equal([2, 1], network.ServingCell);
        Assert.Equal([7, 8], network.Demand);
        Assert.Equal([1], network.NoisePower);
    }

    [Fact]
    public void NothingIsChosenSilentlyAmongEqualNames()
    {
        string structs = Save("a.npz", [
            .. Plain.Select(variable => variable with { Name = $"old/{variable.Name}" }),
            .. Plain[..^1].Select(variable => variable with { Name = $"new/{variable.Name}" }),
            Variable.Of("demand", NdArray.Of([9.0])),
        ]);
        string both = Save("b.npz", [.. Plain, Counting("cascaded", 3, 2, 5, 4)]);

        Assert.Contains("or --struct", Refusal(structs));
        Assert.Equal([1], Read($"{structs} --struct old").At(0).Demand);
        Assert.Equal([9], Read($"{structs} --struct new").At(0).Demand);
        Assert.Contains("both forms", Refusal(both));
        Assert.Null(Read($"{both} --cascaded cascaded").At(0).BsToRis);
        Assert.Null(Read($"{both} --cascaded none").At(0).Cascaded);
        Assert.Contains("could be", Refusal($"{both} {Save("c.npz", Plain)}"));
    }

    [Fact]
    public void MatricesOfOneCellAndOneSurfaceGetTheirAxesSuggested()
    {
        string file = PathOf("a.mat");
        Variable[] channels = [Counting("direct", 4, 1), Counting("bs_to_ris", 1, 5), Counting("ris_to_ue", 5, 4)];
        AtomicFile.Write(file, stream => MatWriter.Write(stream, [.. channels, .. Plain[5..]]));

        string flags = Refusal(file).Split("would fit: ")[1];

        Assert.Equal("1 cell, 4 users, 1 surface of 5 elements", $"{Read($"{file} {flags}")}");
    }

    [Fact]
    public async Task InspectShowsTheReadingAndKeepsNamesAsText()
    {
        string file = Save("a.npz", [.. Plain, Variable.Of("[red]\u001b[2J", "[/]")]);

        string shown = await SucceedAsync("inspect", file, "--conjugate", "direct");

        Assert.Contains("direct (cell user), conjugated", shown);
        Assert.Contains("[red]\uFFFD[2J", shown);
        Assert.Contains("A network of 3 cells, 4 users, 2 surfaces of 5 elements.", shown);
        Assert.Contains("demand is in bit/s/Hz", shown);
        Assert.Contains("Not yet a network:", await SucceedAsync("inspect", file, "--demand", "none"));
    }
}
