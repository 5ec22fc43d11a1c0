using RisGrpc.Cli.Arrays;

namespace RisGrpc.Cli.Tests.Arrays;

public class LiteralTests
{
    [Theory]
    [InlineData("-2.5e-1", -0.25, 0)]
    [InlineData("1e-3+2e+1i", 0.001, 20)]
    [InlineData("-1j", 0, -1)]
    [InlineData("2@-90", 0, -2)]
    public void NumbersAreReadAsTyped(string text, double real, double imaginary) =>
        Assert.Equal([new Complex(real, imaginary)], Literal.Parse(text)!.ToArray());

    [Theory]
    [InlineData("")]
    [InlineData("1,")]
    [InlineData("1 000")]
    [InlineData("10MHz")]
    [InlineData("i")]
    public void OtherTextIsNoNumber(string text) => Assert.Null(Literal.Parse(text));

    [Theory]
    [InlineData("0dBW", "0", 1)]
    [InlineData("200mW,100 mW", "200,100", 0)]
    [InlineData("P dBm", "P", 1e-3)]
    public void PowersTakeAUnit(string text, string source, double wattsAtZero)
    {
        var (found, toWatts) = Literal.PowerUnit(text)!.Value;

        Assert.Equal(source, found);
        Assert.Equal(wattsAtZero, toWatts(0), 15);
        Assert.Null(Literal.PowerUnit("P_dBm") ?? Literal.PowerUnit("pow"));
    }

    [Fact]
    public void AStateMayBeInDecibels()
    {
        Assert.Equal([new Complex(0, 0.1)], Literal.Parse("-20dB@90")!.ToArray());
        Assert.Contains("-1.2dB@92", Literal.Warning("1@0,-1.2@92"));
        Assert.Null(Literal.Warning("-1.2dB@92,-1"));
    }
}
