using MathNet.Numerics.LinearAlgebra;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

public class LinkTests
{
    [Theory]
    [InlineData(0.5, 0.5, true)]
    [InlineData(1, 1, false)]
    [InlineData(9, 1, false)]
    [InlineData(100, 3, false)]
    [InlineData(1e6, 3, false)]
    public void ATableByHand(double sinr, double rate, bool isUncovered)
    {
        var result = OneLink(sinr, new Rate.Table([0, 20], [1, 3]));

        Expect.Close([1 / rate, sinr], [result.TotalLoad, result.Sinr[0]], 1e-14);
        Assert.Equal(isUncovered ? [0] : [], result.UncoveredUsers);
    }

    [Fact]
    public void CurvesByHand()
    {
        Expect.Close(1 / 2.0, OneLink(10, new Rate.Table([0, 20], [1, 3], Interpolate: true)).TotalLoad, 1e-14);
        Expect.Close(1 / 1.5, OneLink(70, new Rate.Shannon(GapDb: 10, Efficiency: 0.5)).TotalLoad, 1e-14);
        Expect.Close(1 / 1.2, OneLink(3, Rate.Tr36942).TotalLoad, 1e-14);
        Expect.Close(1 / 4.4, OneLink(1e4, Rate.Tr36942).TotalLoad, 1e-14);
        Assert.Equal([0], OneLink(0.09, Rate.Tr36942).UncoveredUsers);
        Assert.Empty(OneLink(0.11, Rate.Tr36942).UncoveredUsers);
    }

    [Fact]
    public void OfTwoFixedPointsTheLeastCounts()
    {
        // The SINR is 16 / (1 + 4 load): 5.3 at a load of 0.5, where the rate is 2, and 3.2 at 1, where it is 1.
        var channels = new Channels(ComplexTensor.Of([4, 2, 2, 4], 2, 2), null, null, null);
        var parameters = Unit with { ServingCell = [0, 1], Rate = new Rate.Table([0, 7], [1, 2]) };

        var result = Solver.Evaluate(new(channels, parameters), null, sensitivity: true);
        var full = Solver.Evaluate(new(channels, parameters with { FullInterference = true }), null);

        Expect.Close([0.5, 0.5], result.Loads, 1e-14);
        Expect.Close([1, 1], full.Loads, 1e-14);
        Expect.Close(((16 / Math.Pow(10, 0.7)) - 1) / 2, result.Headroom!.Value, 1e-11);
    }

    [Fact]
    public void TwoStreamsByHand()
    {
        // The modes are 30 and 6: one stream has log2(31) bits, and two have log2(16) + log2(4).
        var channels =
            new Channels(ComplexTensor.Of([Math.Sqrt(30), 0, 0, Math.Sqrt(6)], 2, 1, 2), null, null, null, 2);

        var both = Solver.Evaluate(new(channels, Unit), null);
        var one = Solver.Evaluate(new(channels, Unit with { MaxStreams = 1 }), null);

        Expect.Close([1 / 6.0, 63, 1 / Math.Log2(31)], [both.TotalLoad, both.Sinr[0], one.TotalLoad], 1e-14);
    }

    [Theory]
    [InlineData("shannon")]
    [InlineData("gap")]
    [InlineData("cap")]
    [InlineData("steps")]
    [InlineData("curve")]
    [InlineData("full")]
    [InlineData("one stream")]
    public void LoadsMatchPlainIteration(string link)
    {
        var finite = 0;
        for (var seed = 0; seed < 36; seed++)
        {
            var sample = new Sample
            {
                Seed = seed,
                Cells = 1 + (seed % 4),
                Users = 2 + (seed % 5),
                Samples = 1 + (seed / 3 % 2),
                Antennas = 1 + (seed / 2 % 4),
                UserAntennas = 1 + (seed % 3),
                Crosstalk = 0.8,
                Demand = 0.05 * Math.Pow(2, seed % 7),
                IsCascaded = seed % 5 == 0,
            };
            var expected = sample.Loads(sample.RandomPhases(), sample.Linked(link)).Sum();
            var actual =
                Solver.Evaluate(sample.Network(sample.Linked(link)), sample.Coefficients(sample.RandomPhases()));

            finite += double.IsFinite(expected) ? 1 : 0;
            Expect.Close(expected, actual.TotalLoad, 1e-10);
            Expect.Close(actual.TotalLoad, actual.UserShares.Sum(), 1e-12);
        }

        Assert.InRange(finite, 18, 36);
    }

    [Theory]
    [InlineData(2, 2, 1)]
    [InlineData(3, 1, 1e-100)]
    [InlineData(4, 4, 1e100)]
    [InlineData(8, 3, 1)]
    [InlineData(32, 32, 1)]
    [InlineData(4, 0, 1)]
    public void EigenmodesMatchMathNet(int size, int rank, double scale)
    {
        var random = new SeededRandom(7);
        var lanes = System.Numerics.Vector<double>.Count;
        var identity = Matrix<Complex>.Build.DenseIdentity(size);
        Matrix<Complex> Gram(int columns)
        {
            var factor =
                Matrix<Complex>.Build.Dense(size, size, (_, at) => at < columns ? ValueSet.Disc.Draw(random) : 0);
            return factor.ConjugateTransposeAndMultiply(factor);
        }

        // The first lane has equal eigenvalues, and needs no rotation while the others do.
        var problems = Enumerable.Range(0, lanes).Select(lane => (
            Signal: lane == 0 ? identity : Gram(rank),
            Covariance: lane == 0 ? identity : identity + (50 * Gram(2)))).ToArray();
        var signal = new ComplexLanes[size * size];
        var covariance = new ComplexLanes[size * size];
        foreach (var at in Sample.Indices([lanes, size, size]))
        {
            signal[(at[1] * size) + at[2]][at[0]] = scale * problems[at[0]].Signal[at[1], at[2]];
            covariance[(at[1] * size) + at[2]][at[0]] = problems[at[0]].Covariance[at[1], at[2]];
        }

        var modes = new Eigenmodes(size);
        modes.Solve(signal, covariance);

        for (var lane = 0; lane < lanes; lane++)
        {
            var (s, r) = problems[lane];
            double[] expected = [.. r.Solve(s).Evd().EigenValues.Select(value => value.Real).OrderDescending()];
            var rows = Matrix<Complex>.Build.Dense(size, size, (i, j) => modes.Combiners[(i * size) + j][lane]);
            var values = Matrix<Complex>.Build.DenseDiagonal(size, size, mode => modes.Values[mode][lane] / scale);
            Assert.All(expected, (value, mode) => Expect.AtMost(1e-11, (value - values[mode, mode]).Magnitude));
            Expect.AtMost(1e-11, ((rows * r).ConjugateTransposeAndMultiply(rows) - identity).FrobeniusNorm());
            Expect.AtMost(1e-11, ((rows * s).ConjugateTransposeAndMultiply(rows) - values).FrobeniusNorm());
        }
    }

    [Theory]
    [InlineData("cap", 0.003)]
    [InlineData("curve", 0.02)]
    [InlineData("steps", 0.02)]
    public void TheSearchCurveIsCloseAndItsSlopeHasNoJump(string link, double error)
    {
        var rate = new Sample().Linked(link).Rate;
        var curve = RateCurve.Of(rate).Smoothed;

        // From the first threshold through the middle of each further step.
        double[] middles = [-5, 0, 2.75, 5.25, 8, 11.5, 14.5];
        var model = link == "steps" ? new Rate.Table(middles, Fixtures.Steps.Rates, Interpolate: true) : rate;
        (double Rate, double ByDb) At(double db)
        {
            var (value, slope) = curve.At(new(Math.Pow(10, db / 10)));
            return (value[0] / Math.Log(2), slope[0] * Math.Pow(10, db / 10) / 10 * Math.Log2(10));
        }

        for (var db = -9.0; db < 18; db += 0.01)
        {
            Expect.Close(PlainModel.Curve(model, Math.Pow(10, db / 10)), At(db).Rate, error);
            Expect.AtMost(2e-3, Math.Abs(((At(db + 1e-3).Rate - At(db - 1e-3).Rate) / 2e-3) - At(db).ByDb));
        }
    }

    [Fact]
    public void BadRatesAreRefusedByName()
    {
        static void Refused(string words, Rate rate) => Expect.Refusal("rate", words, () => OneLink(1, rate));
        Refused("empty", new Rate.Table([], []));
        Refused("2 sinr_db and 1 rates", new Rate.Table([0, 1], [1]));
        Refused("unsorted", new Rate.Table([0, 2, 2], [1, 2, 3]));
        Refused("falling", new Rate.Table([0, 1], [2, 1]));
        Refused("above 0", new Rate.Table([0, 1], [0, 1]));
        Refused("NaN", new Rate.Table([double.NaN], [1]));
        Refused("gap_db", new Rate.Shannon(GapDb: double.NaN));
        Refused("efficiency", new Rate.Shannon(Efficiency: 0));
        Refused("max_rate", new Rate.Shannon(MaxRate: -1));
        Expect.Refusal("rate", "limit", () => OneLink(1, new Rate.Table(new double[5000], new double[5000])), true);
        Expect.Refusal(
            "max_streams", "at least 1", () => new Sample().Network(new Sample().Parameters with { MaxStreams = 0 }));
        Expect.Refusal("user_antennas", "divisor", () => new Channels(new Sample().DirectTensor, null, null, null, 2));
    }

    [Fact]
    public void CapsHoldOnTheTrueSteps()
    {
        var kept = 0;
        for (var seed = 0; seed < 12; seed++)
        {
            var sample = new Sample { Seed = seed, Elements = 8, Users = 12, Demand = 0.05 };
            var network = sample.Network(sample.Linked("steps"));
            double Busiest(Objective objective) =>
                Solver.Optimize(network, new() { Objective = objective }).Evaluation.Loads.Max();
            var cap = 1.03 * Math.Min(Busiest(Objective.Max), Busiest(Objective.Total));

            var result = Solver.Optimize(network, new() { MaxLoad = [cap] });

            var keeps = sample.Loads(result.Coefficients, network.Parameters).Max() <= cap;
            Assert.Equal(keeps ? Termination.Converged : Termination.CapUnreachable, result.Termination);
            kept += keeps ? 1 : 0;
        }

        Assert.InRange(kept, 11, 12);
    }

    private static NetworkParameters Unit => new() { TxPower = [1], NoisePower = [1], Demand = [1] };

    private static Evaluation OneLink(double sinr, Rate rate) => Solver.Evaluate(
        new(new(ComplexTensor.Of([Math.Sqrt(sinr)], 1, 1), null, null, null), Unit with { Rate = rate }), null);
}
