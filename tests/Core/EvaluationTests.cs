using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

public class EvaluationTests
{
    [Fact]
    public void OneUserByHand()
    {
        // h = 1 + 2 i (-i) = 3, so the SINR is 2 x 9 / 6 = 3 and the rate 2 bit/s/Hz. Without the element it is 1/3.
        var channels = new Channels(
            ComplexTensor.Of([1], 1, 1),
            ComplexTensor.Of([2], 1, 1, 1),
            ComplexTensor.Of([-Complex.ImaginaryOne], 1, 1, 1),
            null);
        var network = new Network(channels, new() { TxPower = [2], NoisePower = [6], Demand = [5], Bandwidth = 10 });

        var result = Solver.Evaluate(network, ComplexTensor.Of([Complex.ImaginaryOne], 1, 1), sensitivity: true);

        Expect.Close([0.25, 3, 0.25], [result.TotalLoad, result.Sinr[0], result.UserShares[0]], 1e-14);
        Expect.Close(0.5 / Math.Log2(4.0 / 3), result.NoRisTotalLoad, 1e-14);
        Expect.Close([4, 0.05], [result.Headroom!.Value, result.MarginalCost[0]], 1e-11);
        Assert.Empty(result.OverloadedCells);
    }

    [Fact]
    public void TwoCoupledCellsByHand()
    {
        // At loads of 2, each SINR is 9 / (1 + 2 x 1) = 3, which carries a demand of 4.
        var result = Solver.Evaluate(TwoCells(own: [3], other: [1], demand: 4), null);

        Expect.Close([2, 2], result.Loads, 1e-13);
        Assert.Equal([0, 1], result.OverloadedCells);
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(30)]
    [InlineData(5e5)]
    public void LoadsKeepTenDigitsFromNearlyIdleToNearlyUnbounded(double load)
    {
        var demand = load * VectorMath.Log1P(9 / (1 + load)) / Math.Log(2);

        Expect.Close([load, load], Solver.Evaluate(TwoCells(own: [3], other: [1], demand), null).Loads, 1e-10);
    }

    [Theory]
    [InlineData(new[] { 3.0 }, new[] { 1.0 })]
    [InlineData(new[] { 3.0, 0.0, 1.0 }, new[] { 1.0, 2.0, 0.1 })]
    public void FiniteLoadsEndAtTheAsymptote(double[] own, double[] other)
    {
        // For large loads, ln(1 + SINR) tends to own^2 / (other^2 load).
        var edge = own.Zip(other, (signal, leak) => signal * signal / (leak * leak)).Average() / Math.Log(2);

        var within = Solver.Evaluate(TwoCells(own, other, edge * (1 - 1e-6)), null);
        var beyond = Solver.Evaluate(TwoCells(own, other, edge * (1 + 1e-6)), null, sensitivity: true);

        Assert.InRange(within.TotalLoad, 1e5, 1e10);
        Assert.All(
            [.. beyond.Loads, .. beyond.UserShares, .. beyond.MarginalCost],
            load => Assert.Equal(double.PositiveInfinity, load));
        Assert.All(beyond.Sinr, sinr => Assert.Equal(double.NaN, sinr));
        Assert.InRange(beyond.Headroom!.Value, 1e-3, 1);
    }

    [Fact]
    public void LoadsMatchPlainIteration()
    {
        var finite = new List<bool>();
        for (var seed = 0; seed < 240; seed++)
        {
            var sample = new Sample
            {
                Seed = seed,
                Cells = 1 + (seed % 6),
                Users = 1 + (seed % 11),
                Samples = 1 + (seed / 3 % 3),
                Antennas = 1 + (seed / 5 % 2),
                Crosstalk = 0.9,
                Demand = 0.02 * Math.Pow(1.5, seed % 17),
                IsCascaded = seed % 7 == 0,
                Precision = (Precision)(seed % 13 % 2),
            };
            var expected = sample.Loads(sample.RandomPhases());
            var actual = Solver.Evaluate(sample.Network(), sample.Coefficients(sample.RandomPhases()));

            finite.Add(double.IsFinite(expected[0]));
            Expect.Close(expected.Sum(), actual.TotalLoad, 1e-11);
            Expect.Close(finite[^1] ? expected : [], finite[^1] ? actual.Loads : [], 1e-11);
        }

        Assert.InRange(finite.Count(value => value), 60, 220);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void HeadroomFillsTheBusiestCellAndMarginalCostIsTheSlope(int samples)
    {
        var sample = new Sample { Samples = samples, Antennas = 2 };
        var coefficients = sample.RandomPhases();
        var demand = sample.Parameters.Demand;
        double[] LoadsAt(Func<double, int, double> change) =>
            sample.Loads(coefficients, sample.Parameters with { Demand = [.. demand.Select(change)] });

        var result = Solver.Evaluate(sample.Network(), sample.Coefficients(coefficients), sensitivity: true);

        Expect.Close(1, LoadsAt((rate, _) => rate * result.Headroom!.Value).Max(), 1e-10);
        for (var user = 0; user < sample.Users; user++)
        {
            double Total(double step) => LoadsAt((rate, other) => other == user ? rate + step : rate).Sum();
            Expect.Close((Total(1e-5) - Total(-1e-5)) / 2e-5, result.MarginalCost[user], 1e-7);
        }
    }

    [Fact]
    public void LinksMayLeaveOutTheAxesThatTheyDoNotVaryAlong()
    {
        var sample = new Sample { Samples = 3, Antennas = 2 };
        var coefficients = sample.Coefficients(sample.RandomPhases());
        double[] Loads(int[] direct, int[] incident, int[] reflected, bool repeat)
        {
            // A length of 1 takes index 0 of the sample's own axis.
            ComplexTensor Link(int[] lead, int[] full, int[] rest, Func<int[], Complex> entry) => sample.Tensor(
                [.. repeat ? full : lead, .. rest],
                at => entry([.. at.Select((index, axis) => axis < lead.Length ? index % lead[axis] : index)]));
            var channels = new Channels(
                Link(direct, [3, 2], [3, 7], at => sample.Direct(at[0], at[1], at[2], at[3])),
                Link(incident, [3, 2], [3, 3, 3], at => sample.Incident(at[0], at[1], at[2], (3 * at[3]) + at[4])),
                Link(reflected, [3], [3, 3, 7], at => sample.Reflected(at[0], (3 * at[1]) + at[2], at[3])),
                null);
            return Solver.Evaluate(new(channels, sample.Parameters), coefficients).Loads;
        }

        foreach (var at in Sample.Indices([2, 2, 2, 2, 2]).Where(at => at[1] + at[3] > 0))
        {
            int[] direct = [1 + (2 * at[0]), 1 + at[1]];
            int[] incident = [1 + (2 * at[2]), 1 + at[3]];
            int[] reflected = [1 + (2 * at[4])];
            Expect.Close(Loads(direct, incident, reflected, true), Loads(direct, incident, reflected, false), 1e-13);
        }
    }

    private static Network TwoCells(double[] own, double[] other, double demand)
    {
        Complex[] direct =
            [.. own.Zip(other).SelectMany(pair => new Complex[] { pair.First, pair.Second, pair.Second, pair.First })];
        var channels = new Channels(ComplexTensor.Of(direct, own.Length, 1, 2, 2), null, null, null);
        return new(channels, new() { ServingCell = [0, 1], TxPower = [1], NoisePower = [1], Demand = [demand] });
    }
}
