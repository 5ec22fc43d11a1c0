using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace RisGrpc.Core.Tests;

public class KernelTests
{
    // Sizes on both sides of each tile, vector and chunk boundary.
    private static readonly Sample[] Awkward =
    [
        new() { Cells = 1, Users = 1, Surfaces = 1, Elements = 1 },
        new() { Cells = 2, Users = 2, Surfaces = 1, Elements = 5 },
        new() { Cells = 5, Users = 3, Surfaces = 1, Elements = 7 },
        new() { Cells = 7, Users = 6, Surfaces = 2, Elements = 6 },
        new() { Cells = 9, Users = 7, Surfaces = 1, Elements = 13 },
        new() { Cells = 19, Users = 13, Surfaces = 3, Elements = 67 },
        new() { Cells = 3, Users = 211, Surfaces = 1, Elements = 17 },
        new() { Cells = 3, Users = 5, Antennas = 11, Samples = 3 },
        new() { Cells = 3, Users = 9, Antennas = 2, Samples = 2, Elements = 5, IsCascaded = true },
    ];

    public static TheoryData<int, bool, Precision> Kernels()
    {
        var kernels = new TheoryData<int, bool, Precision>();
        foreach (var at in Sample.Indices([3, 2, 2]))
        {
            kernels.Add(128 << at[0], at[1] == 1, (Precision)at[2]);
        }

        return kernels;
    }

    [Theory]
    [MemberData(nameof(Kernels))]
    public void ProductAndAdjointMatchDenseMatrices(int bits, bool isSingle, Precision precision)
    {
        foreach (var sample in Awkward.Select(sample => sample with { Precision = precision }))
        {
            var links = Sample.Indices([sample.Samples, sample.Users, sample.Antennas, sample.Cells]).ToArray();
            var map = Matrix<Complex>.Build.Dense(links.Length, sample.Count, (link, element) =>
                sample.Path(links[link][0], links[link][2], links[link][3], element, links[link][1]));
            var coefficients = sample.RandomPhases();
            var weights = CreateVector.Random<Complex>(links.Length, seed: 1) * 1e-40;
            using var channels = sample.Channels();
            using var cores = new Cores(1, default);
            using var product = ChannelProduct.Create(channels, isSingle, cores, bits);
            Complex[] reflected = new Complex[links.Length], gradient = new Complex[sample.Count];

            product.Forward(coefficients, reflected);
            product.Adjoint([.. weights], gradient);

            var tolerance = isSingle ? 2e-6 : 1e-14;
            Expect.AtMost(tolerance, Error(map * CreateVector.Dense(coefficients), reflected));
            Expect.AtMost(tolerance, Error(map.ConjugateTranspose() * weights, gradient));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void CancelledPackingLeavesTheChannelsUsable(bool isSingle)
    {
        var network = new Sample().Network();
        using var cores = new Cores(1, new CancellationToken(canceled: true));

        Assert.Throws<OperationCanceledException>(() => ChannelProduct.Create(network.Channels, isSingle, cores));
        Assert.Equal(new Sample().Solve().Evaluation.Loads, Solver.Optimize(network, new()).Evaluation.Loads);
    }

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
            double[] plain = [.. right], transposed = [.. right];
            matrix.Solve(plain);
            matrix.SolveTransposed(transposed);
            Expect.Close([.. system.Solve(right)], plain, 1e-11);
            Expect.Close([.. system.Transpose().Solve(right)], transposed, 1e-11);
        }
    }

    private static double Error(MathNet.Numerics.LinearAlgebra.Vector<Complex> expected, Complex[] actual) =>
        (expected - CreateVector.Dense(actual)).InfinityNorm() / expected.InfinityNorm();
}
