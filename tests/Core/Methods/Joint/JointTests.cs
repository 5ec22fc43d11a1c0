using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

public class JointTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void OneUserGetsAllPathsInPhase(bool isReal, bool startsOnSaddle)
    {
        var sample = new Sample { Cells = 1, Users = 1, Elements = 10, IsReal = isReal };
        var aligned = Enumerable.Range(0, sample.Count)
            .Select(element => ValueSet.Circle.Nearest(sample.Direct(0, 0, 0, 0) / sample.Path(0, 0, 0, element, 0)));
        var saddle = sample.Coefficients([.. Enumerable.Repeat(-Complex.One, sample.Count)]);

        var result = sample.Solve(new() { Initial = startsOnSaddle ? saddle : null });

        Expect.Close(sample.Loads([.. aligned])[0], result.Total(), 1e-5);
    }

    [Theory]
    [InlineData("continuous", 1, 1)]
    [InlineData("continuous", 3, 2)]
    [InlineData("ideal", 1, 1)]
    public void NoSmallChangeOfOneCoefficientHelps(string domain, int samples, int antennas)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var sample = new Sample
            {
                Seed = seed,
                Samples = samples,
                Antennas = antennas,
                Crosstalk = 0.8,
                ReflectedGain = 1.5,
            };
            var result = sample.Solve(new() { Domains = [Fixtures.Named(domain)], Tolerance = 1e-12 });
            var turn = Complex.FromPolarCoordinates(1, 0.01);
            Complex[] factors = domain == "ideal" ? [turn, 1 / turn, 0.99, 1.01] : [turn, 1 / turn];
            foreach (var at in Sample.Indices([sample.Count, factors.Length]))
            {
                Complex[] changed = [.. result.Coefficients];
                changed[at[0]] = ValueSet.Disc.Nearest(changed[at[0]] * factors[at[1]]);
                Expect.AtMost(sample.Loads(changed).Sum() * (1 + 1e-9), result.Total());
            }
        }
    }

    [Fact]
    public void IdealAmplitudesLeaveTheCircleToCancelInterference()
    {
        // The element reaches only user 1, from cell 0, whose direct leak of 0.5 it cancels at -0.5.
        var channels = new Channels(
            ComplexTensor.Of([1, 0.5, 0, 1], 2, 2),
            ComplexTensor.Of([1, 0], 2, 1, 1),
            ComplexTensor.Of([0, 1], 1, 1, 2),
            null);
        var network = new Network(
            channels,
            new() { ServingCell = [0, 1], RisCell = [0], TxPower = [1], NoisePower = [1.0 / 15], Demand = [2] });

        var result = Solver.Optimize(network, new() { Domains = [new Domain.Ideal()], Tolerance = 1e-7 });

        Expect.AtMost(1e-3, (result.Coefficients[0] + 0.5).Magnitude);
        Expect.Close(1, result.Total(), 1e-6);
    }

    [Theory]
    [InlineData("continuous")]
    [InlineData("2bit")]
    public void RecoversFromAStartWithoutFiniteLoads(string domain)
    {
        var network = new Scenario { Seed = 0, Demand = 1.6e6 }.Network();
        var start = ComplexTensor.Of([.. Enumerable.Repeat(-Complex.One, 980)], 49, 20);
        var iterations = new List<double[]>();

        var result = Solver.Optimize(
            network, new() { Initial = start, Domains = [Fixtures.Named(domain)] }, Fixtures.Recording(iterations));

        Assert.Equal(double.PositiveInfinity, Solver.Evaluate(network, start).TotalLoad);
        Assert.Equal(Termination.Converged, result.Termination);
        Expect.Close(result.Evaluation.Loads, iterations[^1], 1e-10);
    }

    [Fact]
    public void BeatsIcaAndIsNeverWorseThanItsStart()
    {
        var network = new Scenario { Seed = 1 }.Network();
        var ica = Solver.Optimize(network, new() { Method = Method.Ica });
        var joint = Solver.Optimize(network, new() { Tolerance = 1e-10 });
        var again = Solver.Optimize(
            network, new() { Initial = ComplexTensor.Of(joint.Coefficients, 49, 20), MaxIterations = 1 });

        Expect.AtMost(0.98 * ica.Total(), joint.Total());
        Expect.AtMost(joint.Total() * (1 + 1e-14), again.Total());
        Expect.Close(joint.Total(), Solver.Optimize(network, new()).Total(), 1e-4);
    }

    [Fact]
    public void TheIterationLoopAllocatesNothing()
    {
        var allocated = new List<long>(1000);
        var control = new SolveControl
        {
            OnIteration = (in _) => allocated.Add(GC.GetAllocatedBytesForCurrentThread()),
            MaxThreads = 1,
        };

        Solver.Optimize(new Scenario().Network(), new(), control);

        Assert.InRange(allocated.Count, 6, 1000);
        Assert.Equal(allocated[3], allocated[^1]);
    }

    [Fact]
    public void RestartsFindBetterLocalOptima()
    {
        var gains = Enumerable.Range(0, 20)
            .Select(seed => new Sample { Seed = seed, DirectGain = 0.1, Users = 9, Demand = 0.01 })
            .Select(drop => drop.Solve(new() { Restarts = 8 }).Total() / drop.Solve(new() { Restarts = 0 }).Total())
            .ToArray();

        Expect.AtMost(1, gains.Max());
        Expect.AtMost(0.98, gains.Min());
    }

    [Fact]
    public void ADeepNullIsFinishedInDoublePrecision()
    {
        // The element must cancel a leak 170 dB above the noise, which single precision cannot resolve.
        var leak = Complex.FromPolarCoordinates(3e8, 1);
        var channels = new Channels(
            ComplexTensor.Of([1, leak, 0, 1], 2, 2),
            ComplexTensor.Of([1, 0], 2, 1, 1),
            ComplexTensor.Of([0, 3e8], 1, 1, 2),
            null);
        var network = new Network(
            channels, new() { ServingCell = [0, 1], RisCell = [0], TxPower = [1], NoisePower = [1], Demand = [0.5] });

        Expect.Close(1, Solver.Optimize(network, new()).Total(), 1e-3);
    }

    [Fact]
    public void RepeatedSamplesAndSplitAntennasAreThePlainModel()
    {
        var sample = new Sample { Cells = 1 };
        var plain = sample.Solve().Total();
        double Repeated(int samples, int antennas)
        {
            var channels = new Channels(
                sample.Tensor([samples, antennas, 1, 7], at => sample.Direct(0, 0, 0, at[3])),
                sample.IncidentTensor,
                sample.ReflectedTensor,
                null);
            return Solver.Optimize(new(channels, sample.Parameters with { TxPower = [1.0 / antennas] }), new()).Total();
        }

        Expect.Close([plain, plain], [Repeated(5, 1), Repeated(1, 4)], 1e-6);
    }

    [Fact]
    public void GroupsShareTheirCoefficient()
    {
        var sample = new Sample();
        var grouped = sample.Solve(new() { Domains = [new Domain.Continuous { Groups = [7, 0, 7] }] });
        var trivial = sample.Solve(new() { Domains = [new Domain.Continuous { Groups = [2, 1, 0] }] });

        Assert.All([0, 3, 6], first => Assert.Equal(grouped.Coefficients[first], grouped.Coefficients[first + 2]));
        Assert.Equal(sample.Solve().Coefficients, trivial.Coefficients);
        Expect.AtMost(grouped.Total(), trivial.Total());
    }
}
