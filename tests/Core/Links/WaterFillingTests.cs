using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

public class WaterFillingTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(1e-14)]
    public void SubcarriersGetTheTextbookShares(double noiseShare)
    {
        // At the noise 1, the gains 4, 1, 0.01 and 0 share 4 units at the level (4 + 1/4 + 1) / 2.
        var channels = new Channels(ComplexTensor.Of([2, 1, 0.1, 0], 4, 1, 1, 1), null, null, null);
        var given = new NetworkParameters
        {
            TxPower = [noiseShare],
            NoisePower = [1],
            Demand = [1],
            WaterFilling = true,
        };
        var level = 5.25 / 2;
        var nats = noiseShare == 1 ? Math.Log(4 * level) + Math.Log(level) : VectorMath.Log1P(16 * noiseShare);

        Expect.Close(4 * Math.Log(2) / nats, Solver.Evaluate(new Network(channels, given), null).TotalLoad, 1e-12);
    }

    [Theory]
    [InlineData(5, 1, 1, "shannon")]
    [InlineData(1, 3, 3, "gap")]
    [InlineData(3, 4, 2, "full")]
    [InlineData(3, 2, 2, "one stream")]
    public void LoadsAndGradientAreThePlainModels(int samples, int antennas, int userAntennas, string link)
    {
        var sample = new Sample { Samples = samples, Antennas = antennas, UserAntennas = userAntennas, Demand = 0.05 };
        var given = sample.Linked(link) with { WaterFilling = true };
        var point = sample.RandomPhases(1);
        var direction = sample.RandomPhases(2);
        double[] Loads(double step) =>
            sample.Loads([.. point.Zip(direction, (start, way) => start + (step * way))], given);

        var figures = Solver.Evaluate(sample.Network(given), sample.Coefficients(point), gradient: true);

        Expect.Close(Loads(0), figures.Loads, 1e-10);
        Expect.AtMost((1 - 1e-6) * sample.Loads(point, sample.Linked(link)).Sum(), figures.TotalLoad);
        Expect.Slope(step => Loads(step).Sum(), figures.Gradient!.Zip(direction, VectorMath.Dot).Sum());
    }

    [Fact]
    public void ExhaustiveKeepsTheSettingsThatOnlyWaterFillingMakesBest()
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var sample = new Sample
            {
                Seed = seed,
                Cells = 1,
                Users = 1,
                Samples = 6,
                Surfaces = 2,
                DirectGain = 0.1,
                ReflectedGain = 0.1,
            };
            var given = sample.Parameters with { WaterFilling = true };
            var options = new SolveOptions { Method = Method.Exhaustive, Domains = [new Domain.Discrete(2)] };

            var result = Solver.Optimize(sample.Network(given), options);

            Expect.Close(
                sample.Settings([1, -1]).Min(setting => sample.Loads(setting, given)[0]), result.Total(), 1e-10);
        }
    }

    [Fact]
    public void OtherCurvesAndTheBoundAreRefusedByName()
    {
        var sample = new Sample { Samples = 2 };
        Network Filled(string link) => sample.Network(sample.Linked(link) with { WaterFilling = true });
        Expect.Refusal("power_allocation", "Shannon", () => Filled("cap"));
        Expect.Refusal("power_allocation", "Shannon", () => Filled("steps"));
        Expect.Refusal("bound", "water-filling", () => Solver.Optimize(Filled("gap"), new() { Bound = true }));
        Expect.Refusal(
            "power_allocation",
            "spatial",
            () => sample.Network(Filled("gap").Parameters with { SpatialAccess = true }));
    }
}
