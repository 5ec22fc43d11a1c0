using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

public class InputTests
{
    private static readonly Sample Good = new();

    [Fact]
    public void ChannelsMustFitEachOther()
    {
        var direct = Good.DirectTensor;
        var incident = Good.IncidentTensor;
        var reflected = Good.ReflectedTensor;
        Expect.Refusal("direct", "is missing", () => new Channels(null, null, null, null));
        Expect.Refusal("ris_to_ue", "is missing", () => new Channels(direct, incident, null, null));
        Expect.Refusal("cascaded", "either", () => new Channels(direct, incident, reflected, Good.CascadedTensor));
        Expect.Refusal(
            "direct", "expected axes (cell, user)", () => new Channels(direct with { Shape = [21] }, null, null, null));
        Expect.Refusal("direct", "at least 1", () => new Channels(direct with { Shape = [-3, -7] }, null, null, null));
        Expect.Refusal(
            "ris_to_ue", "length 3 in bs_to_ris",
            () => new Channels(direct, incident, reflected with { Shape = [7, 3, 3] }, null));
        Expect.Refusal(
            "direct", "has 320 bytes", () => new Channels(direct with { Data = direct.Data[16..] }, null, null, null));
    }

    [Theory]
    [InlineData(double.NaN, Precision.Complex128)]
    [InlineData(double.NegativeInfinity, Precision.Complex64)]
    public void ANumberThatIsNotFiniteIsLocated(double odd, Precision precision)
    {
        var reflected =
            (Good with { Precision = precision }).Tensor([3, 3, 7], at => at is [2, 0, 5] ? new Complex(1, odd) : 1);
        Expect.Refusal(
            "ris_to_ue", "at index (2, 0, 5)",
            () => new Channels(Good.DirectTensor, Good.IncidentTensor, reflected, null));
    }

    [Fact]
    public void HugeShapesAreRefusedWithoutData()
    {
        static ComplexTensor Empty(params int[] shape) => ComplexTensor.Of([], shape);
        Expect.Refusal(
            "direct", "cells", () => Dimensions.Of(Empty(int.MaxValue, int.MaxValue), null, null, null), true);
        Expect.Refusal("network", "links", () => Dimensions.Of(Empty(1000, 1, 1000, 1000), null, null, null), true);
        Expect.Refusal(
            "cascaded", "elements", () => Dimensions.Of(Empty(1, 1), null, null, Empty(1, 1 << 30, 1 << 30, 1)), true);
        Expect.Refusal(
            "network", "bytes", () => Dimensions.Of(Empty(1, 1000), null, null, Empty(1, 1000, 1000, 1000)), true);
        Expect.Refusal("users_per_cell", "limit", () => new Scenario { UsersPerCell = int.MaxValue }.Generate(), true);
    }

    [Fact]
    public void ParametersAreNamedWithTheirFix()
    {
        var good = Good.Parameters;
        Expect.Refusal(
            "serving_cell", "subtract 1", () => Good.Network(good with { ServingCell = [1, 2, 3, 1, 2, 3, 1] }));
        Expect.Refusal("ris_cell", "each surface (3)", () => Good.Network(good with { RisCell = [0] }));
        Expect.Refusal("surface_sizes", "0 to 3", () => Good.Network(good with { SurfaceSizes = [1, 4, 1] }));
        Expect.Refusal("noise_power", "-90 dBm, give 1E-12", () => Good.Network(good with { NoisePower = [-90] }));
        Expect.Refusal("tx_power", "each cell (3)", () => Good.Network(good with { TxPower = [1, 1] }));
        Expect.Refusal("demand", "NaN", () => Good.Network(good with { Demand = [double.NaN] }));
        Expect.Refusal("bandwidth", "above 0", () => Good.Network(good with { Bandwidth = 0 }));
        Expect.Refusal("noise_power", "unit", () => Good.Network(good with { NoisePower = [1e-300] }));
        var twoFaults = good with { TxPower = [], Demand = [-1] };
        Assert.Equal(2, Assert.Throws<InvalidInputException>(() => Good.Network(twoFaults)).Violations.Count);
    }

    [Fact]
    public void AUserWithDemandAndNoPathIsNamed()
    {
        var blocked = Good with { DirectGain = 0 };
        Expect.Refusal(
            "demand", "user 2 has demand but no signal from cell 1: its tx_power is 0",
            () => Solver.Optimize(Good.Network(Good.Parameters with { TxPower = [1, 0, 1] }), new()));
        Expect.Refusal("demand", "user 0", () => blocked.Network(Good.Parameters with { SurfaceSizes = [0, 0, 0] }));
        Assert.Equal(0, (blocked with { ReflectedGain = 0, Demand = 0 }).Solve().Total());
    }

    [Fact]
    public void OptionsAreNamedWithTheirFix()
    {
        Expect.Refusal("tolerance", "at least 0", () => Good.Solve(new() { Tolerance = double.NaN }));
        Expect.Refusal("max_iterations", "at least 1", () => Good.Solve(new() { MaxIterations = 0 }));
        Expect.Refusal("time_limit_seconds", "above 0", () => Good.Solve(new() { TimeLimitSeconds = 0 }));
        Expect.Refusal("restarts", "limit", () => Good.Solve(new() { Restarts = 1 << 20 }), true);
        Expect.Refusal("max_load", "above 0", () => Good.Solve(new() { MaxLoad = [-1] }));
        Expect.Refusal(
            "initial", "expected (3, 3)", () => Good.Solve(new() { Initial = ComplexTensor.Of(new Complex[9], 9) }));
        Expect.Refusal(
            "domains", "each surface (3)",
            () => Good.Solve(new() { Domains = [new Domain.Ideal(), new Domain.Ideal()] }));
        Expect.Refusal("levels", "at least 2", () => Good.Solve(new() { Domains = [new Domain.Discrete(1)] }));
        Expect.Refusal("levels", "limit", () => Good.Solve(new() { Domains = [new Domain.Discrete(1 << 30)] }), true);
        Expect.Refusal("codebook", "exp(i t)", () => Good.Solve(new() { Domains = [Fixtures.Codebook([0, Math.PI])] }));
        Expect.Refusal("groups", "(3)", () => Good.Solve(new() { Domains = [new Domain.Ideal { Groups = [0] }] }));
        Expect.Refusal(
            "fixed", "(3)", () => Good.Solve(new() { Domains = [new Domain.Fixed(ComplexTensor.Of([1, 1], 2))] }));
    }

    [Theory]
    [InlineData(Method.Ica)]
    [InlineData(Method.Decomposition2)]
    public void ThePapersMethodsPointToJoint(Method method)
    {
        const string Advice = "use method \"joint\"";
        var options = new SolveOptions { Method = method };
        Expect.Refusal("method", Advice, () => (Good with { Samples = 2 }).Solve(options));
        Expect.Refusal("method", Advice, () => (Good with { Antennas = 2 }).Solve(options));
        Expect.Refusal("max_load", Advice, () => Good.Solve(options with { MaxLoad = [1] }));
        Expect.Refusal("objective", Advice, () => Good.Solve(options with { Objective = Objective.Max }));
        Expect.Refusal("codebook", Advice, () => Good.Solve(options with { Domains = [Fixtures.Named("codebook")] }));
        Expect.Refusal(
            "groups", Advice, () => Good.Solve(options with { Domains = [new Domain.Ideal { Groups = [0, 0, 1] }] }));
        Expect.Refusal("domains", Advice, () => Good.Solve(new() { Method = Method.Exhaustive }));
    }
}
