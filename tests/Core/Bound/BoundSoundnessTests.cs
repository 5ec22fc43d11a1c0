using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>No coefficients may beat the bound, on any network and however poor the answer that guides it.</summary>
public class BoundSoundnessTests
{
    private static readonly Complex[] Skewed = [new(0.9, 0.1), new(0.2, 0.8), new(-0.5, 0.3), new(0.2, -0.4)];
    private static readonly Complex[] Measured = [new(0.9, 0.1), new(0.1, 0.6), new(-0.8, 0.2), new(0, -0.95)];

    // Set it higher for a longer hunt.
    private static int Draws => int.Parse(Environment.GetEnvironmentVariable("RISGRPC_TEST_DRAWS") ?? "30", null);

    [Theory]
    [InlineData("1bit")]
    [InlineData("2bit")]
    [InlineData("3 levels")]
    [InlineData("two lossy states")]
    [InlineData("parallelogram")]
    [InlineData("four measured states")]
    [InlineData("mixed")]
    public void NoSettingBeatsTheBound(string name) => Check(name.Length, seed =>
    {
        var (sample, parameters) = Draw(seed);
        return (sample.Network(parameters), name switch
        {
            "parallelogram" => [Fixtures.Codebook(Skewed)],
            "four measured states" => [Fixtures.Codebook(Measured)],
            "mixed" =>
            [
                new Domain.Discrete(4) { Groups = [0, 0] },
                new Domain.Fixed(ComplexTensor.Of([new Complex(0.3, -1.1), Complex.One], 2)),
                Fixtures.Codebook(seed % 2 == 0 ? Fixtures.LossyStates : [Skewed[0]]),
            ],
            _ => [Fixtures.Named(name)],
        });
    });

    [Theory]
    [InlineData("ideal")]
    [InlineData("continuous")]
    public void NoStartBeatsTheBound(string name) => Check(name.Length, seed =>
    {
        var (sample, parameters) = Draw(seed);
        return (sample.Network(parameters), [Fixtures.Named(name)]);
    });

    [Theory]
    [InlineData("gap and efficiency")]
    [InlineData("largest rate")]
    [InlineData("steps")]
    [InlineData("measured curve")]
    [InlineData("full interference")]
    [InlineData("antennas")]
    [InlineData("samples")]
    [InlineData("user antennas")]
    public void TheBoundHoldsForEachLinkModel(string name) => Check(20 + name.Length, seed =>
    {
        var (sample, given) = Draw(seed);
        var db = new[] { -8, -2, 3, 9, 16.0 };
        var rates = new[] { 0.2, 0.6, 1.3, 2.4, 4.5 };
        var network = name switch
        {
            "gap and efficiency" => sample.Network(given with { Rate = new Rate.Shannon((seed % 9) - 3, 0.7) }),
            "largest rate" => sample.Network(given with { Rate = new Rate.Shannon(1, 0.8, MaxRate: 0.5 + (seed % 4)) }),
            "steps" => sample.Network(given with { Rate = new Rate.Table(db, rates) }),
            "measured curve" => sample.Network(given with { Rate = new Rate.Table(db, rates, Interpolate: true) }),
            "full interference" => sample.Network(given with { FullInterference = true }),
            "antennas" => (sample with { Antennas = 3 }).Network(given),
            "samples" => (sample with { Samples = 3, Antennas = 1 + (seed % 2) }).Network(given),
            _ => WithTwoUserAntennas(sample with { Antennas = 1 + (seed % 3) }, given),
        };
        return (network, [Fixtures.Named(seed % 3 == 0 ? "2bit" : "1bit")]);
    });

    [Theory]
    [InlineData(1e-40, 1e-80, 1)]
    [InlineData(1e30, 1e60, 1)]
    [InlineData(1, 1e30, 1e-30)]
    [InlineData(1, 1e-60, 1)]
    [InlineData(1, 1, 1e-200)]
    public void TheBoundHoldsInExtremeUnits(double gain, double noise, double demand) => Check(50, seed =>
    {
        var (sample, given) = Draw(seed);
        sample = sample with
        {
            DirectGain = sample.DirectGain * gain,
            ReflectedGain = sample.ReflectedGain * gain,
            Precision = Precision.Complex128,
        };
        var parameters = given with
        {
            NoisePower = [.. given.NoisePower.Select(watts => watts * noise)],
            Demand = [.. given.Demand.Select(rate => rate * demand)],
        };
        return (sample.Network(parameters), [Fixtures.Named(seed % 2 == 0 ? "2bit" : "1bit")]);
    }, Draws / 4);

    /// <summary>The highest bound must come near the optimum too, or a bound of 0 would pass.</summary>
    private static void Check(int stream, Func<int, (Network, Domain[])> make, int? draws = null)
    {
        var ratios = new List<double>();
        foreach (var seed in Enumerable.Range(100_000 * stream, draws ?? Draws))
        {
            var (network, domains) = make(seed);
            var options = new SolveOptions { Domains = domains, Seed = (ulong)seed };
            var best = Solver.Optimize(network, domains[0] is Domain.Ideal or Domain.Continuous
                ? options with { Restarts = 12, Tolerance = 1e-10 }
                : options with { Method = Method.Exhaustive });
            var optimum = best.Total();
            var loads = best.Evaluation.Loads;

            // The bound never passes its guide's total, so only guides above the optimum test it. One just above makes
            // the steps that use the known total as sharp as they can be.
            var baseline = seed % 4 == 0 ? Method.NoRis : Method.Random;
            SolveResult[] guides = double.IsInfinity(optimum) ? [] :
            [
                Solver.Optimize(network, options with { Method = baseline }),
                best with { Evaluation = best.Evaluation with { Loads = [.. loads.Select(load => 1.02 * load)] } },
            ];
            foreach (var guide in guides)
            {
                using var cores = new Cores(1, default);
                var bound = new LoadBound(Guide.Problem(network, domains, guide, cores), _ => { }, needsFloors: true);
                Assert.True(bound.Total <= optimum, $"seed {seed}: {bound.Total} is above {optimum}");
                Assert.All(bound.Floors.Zip(loads), pair => Expect.AtMost(pair.Second, pair.First));
                ratios.Add(bound.Total / optimum);
            }
        }

        Assert.InRange(ratios.Max(), 0.95, 1);
    }

    /// <summary>Weak to dominant reflections and interference, unequal powers, and sometimes an idle cell.</summary>
    private static (Sample, NetworkParameters) Draw(int seed)
    {
        var random = new SeededRandom((ulong)seed);
        double Decades(double low, double high) => Math.Pow(10, double.Lerp(low, high, random.NextDouble()));
        var sample = new Sample
        {
            Seed = seed,
            Cells = 1 + random.Next(4),
            Users = 1 + random.Next(7),
            Elements = 2,
            Crosstalk = Decades(-1, 0),
            DirectGain = random.Next(6) == 0 ? 0 : 2,
            ReflectedGain = Decades(-1.7, 0.5),
            Demand = Decades(-1.7, -0.5),
            IsCascaded = random.Next(2) == 0,
            Precision = random.Next(4) == 0 ? Precision.Complex64 : Precision.Complex128,
        };
        var given = sample.Parameters;
        var idle = random.Next(12);
        var power = Decades(-1, 2);
        bool IsIdle(int user) => given.ServingCell[user] == idle && sample is { Cells: > 1, Users: > 1 };
        return (sample, given with
        {
            TxPower = [.. given.TxPower.Select(_ => power * Decades(-0.7, 0.7))],
            Demand = [.. given.Demand.Select((rate, user) => IsIdle(user) ? 0 : rate)],
        });
    }

    private static Network WithTwoUserAntennas(Sample sample, NetworkParameters parameters)
    {
        var wide = sample with { Users = 2 * sample.Users };
        var channels = new Channels(wide.DirectTensor, wide.IncidentTensor, wide.ReflectedTensor, null, 2);
        return new(channels, parameters);
    }
}
