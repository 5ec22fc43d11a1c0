namespace RisGrpc.ClientSdk.Tests;

public class TensorTests
{
    [Fact]
    public void AnArrayIsViewedRowByRowWithoutACopy()
    {
        var values = new Complex[,] { { 1, 2, 3 }, { 4, 5, 6 } };
        ComplexTensor tensor = values;
        values[1, 0] = new(7, 8);

        Assert.Equal("complex128[2, 3]", tensor.ToString());
        Assert.Equal([1, 2, 3, new(7, 8), 5, 6], tensor.ToArray());
        Assert.Equal(new(7, 8), tensor[1, 0]);
        Assert.Throws<ArgumentOutOfRangeException>(() => tensor[0, 3]);
    }

    [Fact]
    public void InterleavedFloatsStaySinglePrecision()
    {
        var tensor = ComplexTensor.FromInterleaved(new float[] { 9, 9, 1, 2, 3, 4 }.AsMemory(2), 1, 2);

        Assert.Equal(("complex64[1, 2]", 16), (tensor.ToString(), tensor.Bytes.Length));
        Assert.Equal([new(1, 2), new(3, 4)], tensor.ToArray());
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(-2, -3)]
    [InlineData(65536, 65536, 6)]
    public void AShapeThatDoesNotFitIsRefused(params int[] shape)
    {
        var error = Assert.Throws<InvalidInputException>(() => new ComplexTensor(new Complex[6], shape));

        Assert.Equal(["shape"], error.Fields);
    }

    [Fact]
    public void UnitsGiveWatts()
    {
        Assert.Equal(0.1, Units.DbmToWatts(20), 1e-15);
        Assert.Equal(7.962e-13, Units.NoisePower(20e6, noiseFigureDb: 10), 1e-16);
    }
}
