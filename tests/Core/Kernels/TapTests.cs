using System.Runtime.InteropServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Tests;

/// <summary>Channels given as taps, against the same channels by subcarrier, from a plain DFT.</summary>
public class TapTests
{
    private static readonly Wideband Usual = new(new Sample(), Subcarriers: 24, Direct: 7, Incident: 3, Reflected: 4);

    public static TheoryData<int, int, int, int, bool, bool> Shapes => new()
    {
        // Subcarriers; the taps of the three links; cascaded; interpolated.
        { 24, 7, 3, 4, false, true },
        { 25, 25, 4, 4, false, true },
        { 64, 1, 1, 5, false, true },
        { 31, 2, 6, 1, false, true },
        { 16, 5, 1, 1, false, true },
        { 9, 1, 1, 1, false, true },
        { 131, 3, 17, 18, false, true },
        { 20, 3, 1, 6, true, true },
        { 10, 3, 4, 4, false, false },
        { 6, 6, 6, 5, false, false },
        { 100, 70, 1, 99, true, false },
        { 2, 2, 2, 2, false, false },
        { 1, 1, 1, 1, false, false },
    };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void TheProductIsThatBySubcarrier(
        int subcarriers, int direct, int incident, int reflected, bool isCascaded, bool isInterpolated)
    {
        Sample[] samples =
        [
            new() { IsCascaded = isCascaded, Cells = 1, Users = 1 },
            new() { IsCascaded = isCascaded, Antennas = 2, UserAntennas = 2, Precision = Precision.Complex64 },
        ];
        foreach (var sample in samples)
        {
            var wideband = new Wideband(sample, subcarriers, direct, incident, reflected);
            using var taps = wideband.ByTap();
            using var plain = wideband.BySubcarrier();

            Assert.Equal(isInterpolated, taps.Dimensions.IsInterpolated);
            AssertClose(plain.Packed.Direct, taps.Packed.Direct, 1e-13);
            var expected = Products(plain, single: false, threads: 1);
            AssertClose(expected, Products(taps, single: false, threads: 1), 1e-13);
            AssertClose(expected, Products(taps, single: true, threads: 1), 1e-5);
        }
    }

    [Fact]
    public void TwoDelaysAddUp()
    {
        // The path is delayed by 1 + 2 taps, so on subcarrier n of 12 it has turned by n quarters.
        var incident = ComplexTensor.Of([0, 2], 2, 1, 1, 1, 1);
        var reflected = ComplexTensor.Of([0, 0, 3], 3, 1, 1, 1);
        using var channels = new Channels(null, incident, reflected, null, subcarriers: 12);
        using var cores = new Cores(1, default);
        using var product = ChannelProduct.Create(channels, single: false, cores);
        var found = new Complex[12];

        product.Forward([Complex.ImaginaryOne], found);

        Complex[] turn = [new(0, 6), 6, new(0, -6), -6];
        Assert.True(channels.Dimensions.IsInterpolated);
        AssertClose([.. turn, .. turn, .. turn], found, 1e-14);
    }

    [Fact]
    public void TheMostSubcarriersKeepTheAccuracy()
    {
        var sample = new Sample { Cells = 1, Users = 1, Surfaces = 1, Elements = 12 };
        var wideband = new Wideband(sample, Limits.MaxSamples - 1, Direct: 2, Incident: 20, Reflected: 22);
        using var taps = wideband.ByTap();
        using var plain = wideband.BySubcarrier();

        Assert.Equal(41, taps.Dimensions.Points);
        AssertClose(Products(plain, single: false, threads: 1), Products(taps, single: false, threads: 1), 1e-13);
    }

    [Fact]
    public void TheThreadsChangeNoBit()
    {
        var sample = new Sample { Antennas = 4 };
        using var taps = new Wideband(sample, Subcarriers: 1024, Direct: 1, Incident: 12, Reflected: 12).ByTap();
        using var cores = new Cores(2, default);
        using var product = ChannelProduct.Create(taps, single: true, cores);

        Assert.Equal(2, product.MaxWorkers);
        Assert.Equal(Products(taps, single: true, threads: 1), Products(taps, single: true, threads: 64));
    }

    [Theory]
    [InlineData(Objective.Total, Method.Joint)]
    [InlineData(Objective.Max, Method.Joint)]
    [InlineData(Objective.SumRate, Method.Joint)]
    [InlineData(Objective.ProportionalFair, Method.Joint)]
    [InlineData(Objective.MinRate, Method.Joint)]
    [InlineData(Objective.Energy, Method.Joint)]
    [InlineData(Objective.Total, Method.Random)]
    [InlineData(Objective.Total, Method.NoRis)]
    public void AResultHoldsBySubcarrier(Objective objective, Method method)
    {
        var wideband = Usual with { Sample = new Sample { Antennas = 2, UserAntennas = 2 } };
        var options = new SolveOptions { Objective = objective, Method = method, Restarts = 0 };

        var (plain, taps) = wideband.Both(network => Solver.Optimize(network, options));

        // Surfaces that are held at the result give its value by subcarrier.
        Domain[] held = [.. taps.Coefficients.Chunk(3).Select(row => new Domain.Fixed(ComplexTensor.Of(row, 3)))];
        var again = wideband.Both(network => Solver.Optimize(network, options with { Domains = held })).Plain;
        Expect.Close(again.ObjectiveValue, taps.ObjectiveValue, 1e-9);
        Expect.Close(plain.NoRisObjectiveValue, taps.NoRisObjectiveValue, 1e-9);
        Expect.Close(plain.ObjectiveValue, taps.ObjectiveValue, 1e-3);
    }

    [Theory]
    [InlineData(Method.Joint)]
    [InlineData(Method.Exhaustive)]
    public void StatesAreThoseBySubcarrier(Method method)
    {
        var options = new SolveOptions { Method = method, Domains = [new Domain.Discrete(2)] };

        var (plain, taps) = Usual.Both(network => Solver.Optimize(network, options));

        Assert.Equal(plain.StateIndices, taps.StateIndices);
        Expect.Close(plain.Evaluation.Loads, taps.Evaluation.Loads, 1e-9);
    }

    [Theory]
    [InlineData(Method.Ica)]
    [InlineData(Method.Decomposition1)]
    public void ThePapersMethodsTakeOneSubcarrierOnly(Method method)
    {
        var options = new SolveOptions { Method = method };
        var narrow = new Wideband(new Sample(), 1, 1, 1, 1);

        var (plain, taps) = narrow.Both(network => Solver.Optimize(network, options));

        Expect.Close(plain.Evaluation.Loads, taps.Evaluation.Loads, 1e-9);
        using var channels = Usual.ByTap();
        Expect.Refusal("method", "sample axis", () => Solver.Optimize(new(channels, Usual.Sample.Parameters), options));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, false)]
    [InlineData(3, true)]
    public void TheBoundIsThatBySubcarrier(int cells, bool isCascaded)
    {
        var sample = new Sample { Cells = cells, Users = 3, IsCascaded = isCascaded, ReflectedGain = 0.1 };
        var options = new SolveOptions { Bound = true, Domains = [new Domain.Discrete(2)] };

        var (plain, taps) = (Usual with { Sample = sample }).Both(network => Solver.Optimize(network, options));

        Assert.InRange(taps.LowerBound!.Value, 0.5 * taps.ObjectiveValue, taps.ObjectiveValue);
        Expect.Close(plain.LowerBound!.Value, taps.LowerBound.Value, 1e-9);
    }

    [Fact]
    public void AnEvaluationIsThatBySubcarrier()
    {
        var coefficients = Usual.Sample.Coefficients(Usual.Sample.RandomPhases());

        var (plain, taps) = Usual.Both(network => Solver.Evaluate(network, coefficients, true, true));

        Expect.Close(plain.Loads, taps.Loads, 1e-9);
        Expect.Close(plain.MarginalCost, taps.MarginalCost, 1e-9);
        AssertClose(plain.Gradient!, taps.Gradient!, 1e-9);
    }

    [Fact]
    public void TheMeanGainsAreThoseBySubcarrier()
    {
        var (plain, taps) = Usual.Both(network => Paths.MeanGains(network, default).SelectMany(row => row).ToArray());

        Expect.Close(plain, taps, 1e-12);
    }

    [Fact]
    public void OnlyAUserWhoseTapsAreAllZeroIsUnreachable()
    {
        // User 0 has a direct path, and user 1 a reflected one. Both vanish on the first subcarrier.
        var direct = ComplexTensor.Of([1, 0, 0, -1, 0, 0], 2, 1, 1, 3);
        var cascaded = ComplexTensor.Of([0, 1, 0, 0, -1, 0], 2, 1, 1, 1, 1, 3);
        using var channels = new Channels(direct, null, null, cascaded, subcarriers: 8);
        var parameters = new NetworkParameters { TxPower = [1], NoisePower = [1], Demand = [1] };

        Assert.Equal([2], new Network(channels, parameters with { SkipUnreachable = true }).UnservedUsers);
    }

    [Fact]
    public void ANetworkWithoutSurfacesTakesTaps()
    {
        // The taps (1, 1) give the powers 4 and 0.
        using var channels = new Channels(ComplexTensor.Of([1, 1], 2, 1, 1, 1), null, null, null, subcarriers: 2);
        var network = new Network(channels, new() { TxPower = [1], NoisePower = [4.0 / 3], Demand = [0.5] });

        Expect.Close(0.5, Solver.Optimize(network, new()).ObjectiveValue, 1e-12);
    }

    [Fact]
    public void BadTapsAreRefusedByName()
    {
        static ComplexTensor Shape(params int[] shape) => new(shape, Precision.Complex64, default);
        static Dimensions Of(int subcarriers, int incident, int reflected, int elements = 4) => Dimensions.Of(
            null, Shape(incident, 1, 1, 1, elements), Shape(reflected, 1, elements, 1), null, 1, subcarriers);
        static Channels Direct(params Complex[] taps) =>
            new(ComplexTensor.Of(taps, taps.Length, 1, 1, 1), null, null, null, subcarriers: 4);

        Expect.Refusal("subcarriers", "at least 1", () => Of(0, 1, 1));
        Expect.Refusal("subcarriers", "ris_to_ue has 9 taps", () => Of(8, 2, 9));
        Expect.Refusal("subcarriers", "16384", () => Of(int.MaxValue, 1, 1), tooLarge: true);
        Expect.Refusal("bs_to_ris", "tap axis needs a length of at least 1", () => Of(8, 0, 1));
        Expect.Refusal("network", "taps' spectra", () => Of(16384, 9000, 2, elements: 10_000), tooLarge: true);
        Expect.Refusal("direct", "index (1, 0, 0, 0)", () => Direct(1, double.NaN));
        using var huge = Direct(1e308, 1e308, -1e308, -1e308);
        Expect.Refusal("noise_power", "1200 dB", () => new Network(huge, new() { TxPower = [1], NoisePower = [1] }));
    }

    [Fact]
    public void TheBoundRefusesWhatExpandsPastTheLimit()
    {
        const int Elements = 1000;
        var cascaded = ComplexTensor.Of([.. Enumerable.Repeat(Complex.One, 2 * Elements * 8)], 2, 1, 1, 1, Elements, 8);
        using var channels = new Channels(null, null, null, cascaded, subcarriers: Limits.MaxSamples);
        var network = new Network(channels, new() { TxPower = [1], NoisePower = [1], Demand = [1] });

        Expect.Refusal(
            "bound", "by subcarrier", () => Solver.Optimize(network, new() { Bound = true }), tooLarge: true);
        Expect.AtMost(200e6, Solver.WorkspaceBytes(channels.Dimensions));
    }

    [Fact]
    public void TheTransformsCanBeCancelled()
    {
        var cancelled = new CancellationToken(true);
        using var channels = Usual.ByTap();
        using var cores = new Cores(1, cancelled);

        Assert.Throws<OperationCanceledException>(() => channels.AtSubcarriers(cancelled));
        Assert.Throws<OperationCanceledException>(() => ChannelProduct.Create(channels, single: false, cores));
    }

    /// <summary>The forward product, the same with one element changed, and the adjoint of that.</summary>
    private static Complex[] Products(Channels channels, bool single, int threads)
    {
        var size = channels.Dimensions;
        using var cores = new Cores(threads, default);
        using var product = ChannelProduct.Create(channels, single, cores);
        Complex[] coefficients = [.. Enumerable.Range(0, size.Elements).Select(n => Complex.Exp(new(0, n * n)))];
        var forward = new Complex[size.Links];
        var adjoint = new Complex[size.Elements];
        Array.Fill(forward, Complex.NaN);
        product.Forward(coefficients, forward);
        Complex[] changed = [.. forward];
        product.AddElement(size.Elements - 2, new Complex(0.5, -2), changed);
        product.Adjoint(changed, adjoint);
        return [.. forward, .. changed, .. adjoint.Select(entry => entry / size.Links)];
    }

    private static void AssertClose(Complex[] expected, Complex[] actual, double relative)
    {
        Assert.Equal(expected.Length, actual.Length);
        var allowed = relative * expected.Max(value => value.Magnitude);
        Assert.DoesNotContain(expected.Zip(actual), pair => !((pair.First - pair.Second).Magnitude <= allowed));
    }

    /// <summary>A sample's links with these numbers of taps. A cascade has those of the reflected link.</summary>
    private sealed record Wideband(Sample Sample, int Subcarriers, int Direct, int Incident, int Reflected)
    {
        public Channels ByTap() => Channels(taps => taps, Subcarriers);

        public Channels BySubcarrier() => Channels(Dft, null);

        public (T Plain, T Taps) Both<T>(Func<Network, T> use)
        {
            using var plain = BySubcarrier();
            using var taps = ByTap();
            return (use(new Network(plain, Sample.Parameters)), use(new Network(taps, Sample.Parameters)));
        }

        private Channels Channels(Func<ComplexTensor, ComplexTensor> map, int? subcarriers)
        {
            var direct = map((Sample with { Samples = Direct }).DirectTensor);
            var last = Sample with { Samples = Reflected };
            if (Sample.IsCascaded)
            {
                return new Channels(direct, null, null, map(last.CascadedTensor), Sample.UserAntennas, subcarriers);
            }

            // A link of one tap may leave out the axis.
            var incident = (Sample with { Samples = Incident }).IncidentTensor;
            if (Incident == 1 && subcarriers is not null)
            {
                incident = incident with { Shape = incident.Shape[1..] };
            }

            return new Channels(
                direct, map(incident), map(last.ReflectedTensor), null, Sample.UserAntennas, subcarriers);
        }

        private ComplexTensor Dft(ComplexTensor tensor)
        {
            var parts = tensor.Precision == Precision.Complex64
                ? Array.ConvertAll(MemoryMarshal.Cast<byte, float>(tensor.Data.Span).ToArray(), part => (double)part)
                : MemoryMarshal.Cast<byte, double>(tensor.Data.Span).ToArray();
            var taps = MemoryMarshal.Cast<double, Complex>(parts.AsSpan());
            var columns = taps.Length / tensor.Shape[0];
            var spectrum = new Complex[Subcarriers * columns];
            for (var subcarrier = 0; subcarrier < Subcarriers; subcarrier++)
            {
                for (var tap = 0; tap < tensor.Shape[0]; tap++)
                {
                    var angle = -2 * Math.PI * (subcarrier * tap % Subcarriers) / Subcarriers;
                    var wave = Complex.FromPolarCoordinates(1, angle);
                    for (var column = 0; column < columns; column++)
                    {
                        spectrum[(subcarrier * columns) + column] += wave * taps[(tap * columns) + column];
                    }
                }
            }

            return ComplexTensor.Of(spectrum, [Subcarriers, .. tensor.Shape[1..]]);
        }
    }
}
