using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

public class KernelTests
{
    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-17)]
    [InlineData(3e-9)]
    [InlineData(0.0625)]
    [InlineData(0.4)]
    [InlineData(1e100)]
    public void Log1PAndItsInverseKeepTheirDigits(double x)
    {
        var expected = x < 1e-6 ? x - (x * x / 2) : Math.Log(1 + x);
        Expect.Close(expected, VectorMath.Log1P(x), 1e-15);
        Expect.Close(expected, VectorMath.Log1P(new System.Numerics.Vector<double>(x))[0], 1e-15);
        Expect.Close(x, VectorMath.ExpM1(expected), 1e-13);
    }

    [Fact]
    public void LargestMagnitudeSeesEveryPosition()
    {
        foreach (var (position, odd) in Sample.Indices([21, 3]).Select(
            at => (at[0], new[] { -5, double.NaN, double.NegativeInfinity }[at[1]])))
        {
            var values = Generate.Repeat(21, 1.0);
            values[position] = odd;
            Assert.Equal(Math.Abs(odd), VectorMath.LargestMagnitude<double>(values));
            Assert.Equal(
                (float)Math.Abs(odd),
                VectorMath.LargestMagnitude<float>(Array.ConvertAll(values, value => (float)value)));
        }
    }

    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(7, 0.999)]
    [InlineData(7, 1.001)]
    [InlineData(22, 0.9)]
    public void EliminationSolvesAndTellsTheSpectralRadius(int size, double radius)
    {
        var jacobian = Matrix<double>.Build.Random(size, size, seed: size).PointwiseAbs();
        jacobian *= radius / jacobian.Evd().EigenValues.Max(value => value.Magnitude);
        var matrix = new MMatrix(size, default);
        for (var row = 0; row < size; row++)
        {
            jacobian.Row(row).ToArray().CopyTo(matrix.Row(row));
        }

        Assert.Equal(radius < 1, matrix.TryFactor());
        if (radius < 1)
        {
            var system = Matrix<double>.Build.DenseIdentity(size) - jacobian;
            var right = CreateVector.Dense(size, row => row + 1.0);
            double[] plain = [.. right];
            double[] transposed = [.. right];
            matrix.Solve(plain);
            matrix.SolveTransposed(transposed);
            Expect.Close([.. system.Solve(right)], plain, 1e-11);
            Expect.Close([.. system.Transpose().Solve(right)], transposed, 1e-11);
        }
    }
}
