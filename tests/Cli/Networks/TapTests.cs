using RisGrpc.Formats;

namespace RisGrpc.Cli.Tests.Networks;

public class TapTests : ReadingFixture
{
    private const string ByTap = "--axes direct=cell,user,tap";

    [Fact]
    public void TapsTakeThePlaceOfTheSamples()
    {
        string file = SaveWith(Counting("direct", 3, 4, 6), Counting("ris_to_ue", 2, 2, 5, 4));

        var drops = Read($"{file} {ByTap} --axes ris_to_ue=tap,surface,element,user --subcarriers 8");

        var network = drops.At(0);
        Assert.Equal([6, 1, 3, 4], network.Direct.Shape);
        Assert.Equal((((2 * 4) + 1) * 6) + 5, network.Direct[5, 0, 2, 1]);
        Assert.Equal([2, 2, 5, 4], network.RisToUe!.Shape);
        Assert.Equal(8, network.Subcarriers);
        Assert.EndsWith("up to 6 taps on 8 subcarriers", $"{drops}");
    }

    [Theory]
    [InlineData(ByTap, "direct: has 6 taps, so it needs at least as many subcarriers")]
    [InlineData($"{ByTap} --subcarriers 5", "direct: has 6 taps, so it needs at least as many subcarriers")]
    [InlineData($"{ByTap} --subcarriers 8 --select tap=1:3", "selected taps give wrong loads")]
    [InlineData($"{ByTap} --subcarriers 8 --merge antenna=tap", "Merged or selected taps")]
    [InlineData("--axes direct=cell,user,delay --subcarriers 8", "name the axis 'tap'")]
    [InlineData("--axes direct=cell,user,path --subcarriers 8", "name the axis 'tap'")]
    [InlineData("--axes direct=cell,user,sample --subcarriers 6", "--subcarriers: is for impulse responses")]
    [InlineData($"{ByTap} --subcarriers 8 --demand 1,2 --axes demand=tap", "demand: 'tap' runs over")]
    [InlineData($"{ByTap} --ris-to-ue wide --axes ris_to_ue=sample,surface,element,user", "ris_to_ue: has samples")]
    [InlineData(
        $"{ByTap} --subcarriers 8 --ris-to-ue wide --axes ris_to_ue=slot,surface,element,user --merge sample=slot",
        "ris_to_ue: has samples, and direct has taps")]
    public void WhatWouldBeMisreadIsRefused(string flags, string reason)
    {
        string file = SaveWith(Counting("direct", 3, 4, 6), Counting("wide", 8, 2, 5, 4));

        Assert.Contains(reason, Refusal($"{file} {flags}"));
    }

    [Fact]
    public void WithoutTapsAVariableNamedSubcarriersIsTheUsersOwn()
    {
        string file = SaveWith(Counting("direct", 3, 4, 6, 1), Variable.Of("subcarriers", NdArray.Of([6])));

        Assert.Null(Read($"{file} --axes direct=cell,user,sample,_").At(0).Subcarriers);
        Assert.Null(Read($"{file} --axes direct=cell,user,sample,tap").At(0).Subcarriers);
    }
}
