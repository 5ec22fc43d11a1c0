using RisGrpc.Formats.Files;

namespace RisGrpc.Formats.Tests;

/// <summary>Samples/make.py saves H = {[1 2i], [3 4]} and s = struct('a', {1, 2}).</summary>
public class CellPathTests
{
    [Theory]
    [InlineData("text.mat", "H{2}", 3, 4)]
    [InlineData("cells.mat", "H{1,2}", 3, 4)]
    [InlineData("octave.h5", "H{2}", 3, 4)]
    [InlineData("text.mat", "s(2).a", 2)]
    [InlineData("cells.mat", "s(1).a", 1)]
    public void CellsCountFromOne(string sample, string path, params int[] expected)
    {
        using var file = Open(sample);

        var numbers = file.Numbers(file.FindCell(path)!);

        Assert.Equal(expected.Select(value => (Complex)value), numbers.ToArray());
    }

    [Theory]
    [InlineData("H{0}", "[1, 2] cells, which count from 1")]
    [InlineData("H{2,1}", "[1, 2] cells, which count from 1")]
    [InlineData("H{1}{1}", "H has no cells")]
    [InlineData("s(1).b", "It holds s.a")]
    public void ACellThatIsNotThereIsRefused(string path, string cause)
    {
        using var file = Open("cells.mat");

        Assert.Contains(cause, Assert.Throws<InputException>(() => file.FindCell(path)).Message);
    }

    private static ArrayFile Open(string sample) =>
        ArrayFile.Open(Path.Combine(AppContext.BaseDirectory, "../../../Samples", sample));
}
