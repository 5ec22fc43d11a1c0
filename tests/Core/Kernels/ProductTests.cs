using System.Runtime.InteropServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>The channel product, in every layout, width and precision, against plain loops.</summary>
public class ProductTests
{
    // Sizes on both sides of each tile, vector, run and chunk boundary.
    private static readonly Shape[] Awkward =
    [
        new(1, 1, 1, 1, 1),
        new(1, 1, 2, 2, 5),
        new(1, 1, 5, 3, 7),
        new(1, 1, 7, 6, 12),
        new(1, 1, 9, 7, 13),
        new(1, 1, 19, 13, 201),
        new(1, 1, 3, 211, 17),
        new(3, 11, 3, 5, 9),
        new(5, 1, 1, 1, 4099),
        new(2, 4, 1, 5, 1025),
        new(2, 2, 3, 9, 15) { IsCascaded = true },
        new(1, 1, 1, 2, 2051) { IsCascaded = true },
        new(2, 1, 2, 3, 0),
    ];

    [Theory]
    [InlineData(128, true)]
    [InlineData(128, false)]
    [InlineData(256, true)]
    [InlineData(256, false)]
    [InlineData(512, true)]
    [InlineData(512, false)]
    public void EveryLayoutMatchesPlainLoops(int bits, bool isSingle)
    {
        var random = new Random(bits);
        var drawn = Enumerable.Range(0, 60).Select(_ => Shape.Draw(random));
        foreach (var shape in Awkward.Concat(drawn))
        {
            var given = new Tensors(shape, random);
            using var channels = given.Channels();
            using var cores = new Cores(1, default);
            foreach (var lanes in shape.IsCascaded ? [Lanes.Elements] : Enum.GetValues<Lanes>())
            {
                using var product = ChannelProduct.Create(channels, isSingle, cores, lanes, bits);
                Check(given, product, isSingle ? 2e-6 : 1e-14, random);
            }
        }
    }

    [Theory]
    [InlineData(1, 1, 7, 105, 981, false)]
    [InlineData(3, 2, 7, 50, 351, false)]
    [InlineData(131, 1, 1, 1, 4099, false)]
    [InlineData(35, 4, 1, 5, 750, false)]
    [InlineData(1, 3, 1, 151, 1200, false)]
    [InlineData(11, 2, 3, 7, 1030, true)]
    public void ThreadsChangeNoBit(int samples, int antennas, int cells, int users, int elements, bool isCascaded)
    {
        var given = new Tensors(new(samples, antennas, cells, users, elements) { IsCascaded = isCascaded }, new(1));
        foreach (var isSingle in new[] { true, false })
        {
            (Complex[] Channels, Complex[] Gradient) Run(int threads)
            {
                using var cores = new Cores(threads, default);
                using var channels = given.Channels();
                using var product = ChannelProduct.Create(channels, isSingle, cores);
                Assert.Equal(threads > 1, product.MaxWorkers > 1);
                return Check(given, product, isSingle ? 2e-6 : 1e-14, new(2));
            }

            // So many that some are left beside the solves of other tests.
            var alone = Run(1);
            var shared = Run(1000);
            Assert.Equal(alone.Channels, shared.Channels);
            Assert.Equal(alone.Gradient, shared.Gradient);
        }
    }

    [Theory]
    [InlineData(1e-200, 1e14)]
    [InlineData(1e200, 1e-14)]
    public void SinglePrecisionTakesAnyUnit(double incidentUnit, double reflectedUnit)
    {
        foreach (var shape in new Shape[] { new(2, 1, 1, 3, 20), new(2, 4, 1, 5, 20), new(1, 1, 8, 30, 20) })
        {
            var given = new Tensors(shape, new(3), incidentUnit, reflectedUnit);
            using var channels = given.Channels();
            using var cores = new Cores(1, default);
            using var product = ChannelProduct.Create(channels, single: true, cores);
            Assert.True(channels.Packed.FitsSingle);
            Check(given, product, 2e-6, new(4));
        }
    }

    [Theory]
    [InlineData(1, 3, true)]
    [InlineData(4, 5, true)]
    [InlineData(8, 30, true)]
    [InlineData(8, 30, false)]
    public void CancelledPackingLeavesTheChannelsUsable(int cells, int users, bool isSingle)
    {
        var given = new Tensors(new(1, 1, cells, users, 20), new(5));
        using var channels = given.Channels();
        using Cores cancelled = new(1, new CancellationToken(canceled: true));
        using Cores cores = new(1, default);

        Assert.Throws<OperationCanceledException>(() => ChannelProduct.Create(channels, isSingle, cancelled));
        using var product = ChannelProduct.Create(channels, isSingle, cores);
        Check(given, product, 2e-6, new(6));
    }

    private static (Complex[], Complex[]) Check(Tensors given, ChannelProduct product, double tolerance, Random random)
    {
        var shape = given.Shape;
        var coefficients = Draw(shape.Elements, 1, random);
        var weights = Draw(shape.Links, 1e-40, random);
        var channels = new Complex[shape.Links];
        var gradient = new Complex[shape.Elements];
        for (var link = 0; link < channels.Length; link++)
        {
            for (var element = 0; element < gradient.Length; element++)
            {
                var gain = given.Gain(link, element);
                channels[link] += gain * coefficients[element];
                gradient[element] += Complex.Conjugate(gain) * weights[link];
            }
        }

        // What the outputs held before must not matter.
        var forward = Draw(shape.Links, 1, random);
        var adjoint = Draw(shape.Elements, 1, random);
        product.Adjoint(weights, adjoint);
        product.Forward(coefficients, forward);
        Assert.True(Error(channels, forward) <= tolerance, $"forward, {shape}");
        Assert.True(Error(gradient, adjoint) <= tolerance, $"adjoint, {shape}");
        if (shape.Elements > 0)
        {
            var element = random.Next(shape.Elements);
            var change = new Complex(3, -4);
            Complex[] moved = [.. forward];
            product.AddElement(element, change, moved);
            Complex[] expected = [.. forward.Select((channel, link) => channel + (change * given.Gain(link, element)))];
            Assert.True(Error(expected, moved) <= tolerance, $"one element, {shape}");
        }

        return (forward, adjoint);
    }

    private static double Error(Complex[] expected, Complex[] actual) =>
        expected.SequenceEqual(actual) ? 0
        : expected.Zip(actual, (x, y) => (x - y).Magnitude).Aggregate(Math.Max) / expected.Max(x => x.Magnitude);

    /// <summary>Numbers that single precision holds exactly, times a unit.</summary>
    private static Complex[] Draw(int count, double unit, Random random) =>
        [.. Enumerable.Range(0, count).Select(
            _ => unit * new Complex(random.NextSingle() - 0.5f, random.NextSingle() - 0.5f))];

    private sealed record Shape(int Samples, int Antennas, int Cells, int Users, int Elements)
    {
        public bool IsCascaded { get; init; }

        /// <summary>The lengths in bs_to_ris or cascaded, and in ris_to_ue: 1 for a link that does not vary.</summary>
        public (int Samples, int Antennas, int ReflectedSamples) Stored { get; init; } = (Samples, Antennas, Samples);

        public (Precision Incident, Precision Reflected) Precisions { get; init; }

        public int Links => Samples * Users * Antennas * Cells;

        public static Shape Draw(Random random)
        {
            var samples = random.Next(1, 6);
            var antennas = random.Next(1, 5);
            int OrOne(int length) => random.Next(3) == 0 ? 1 : length;
            return new(samples, antennas, OrOne(random.Next(1, 5)), OrOne(random.Next(1, 15)), random.Next(1, 40))
            {
                IsCascaded = random.Next(4) == 0,
                Stored = (OrOne(samples), OrOne(antennas), OrOne(samples)),
                Precisions = ((Precision)random.Next(2), (Precision)random.Next(2)),
            };
        }
    }

    private sealed class Tensors(Shape shape, Random random, double incidentUnit = 1, double reflectedUnit = 1)
    {
        private readonly Complex[] _fromCells = Draw(
            shape.Stored.Samples * shape.Stored.Antennas * shape.Cells * shape.Elements *
            (shape.IsCascaded ? shape.Users : 1),
            incidentUnit,
            random);

        private readonly Complex[] _toUsers =
            Draw(shape.Stored.ReflectedSamples * shape.Elements * shape.Users, reflectedUnit, random);

        public Shape Shape => shape;

        public Complex Gain(int link, int element)
        {
            var (samples, antennas, cells, users, elements) = shape;
            var cell = link % cells;
            var antenna = link / cells % antennas;
            var user = link / cells / antennas % users;
            var sample = link / cells / antennas / users;
            var stored = shape.Stored;
            var row = (((sample % stored.Samples * stored.Antennas) + (antenna % stored.Antennas)) * cells) + cell;
            return shape.IsCascaded
                ? _fromCells[(((row * elements) + element) * users) + user]
                : _fromCells[(row * elements) + element] *
                    _toUsers[(((sample % stored.ReflectedSamples * elements) + element) * users) + user];
        }

        public Channels Channels()
        {
            var (samples, antennas, cells, users, elements) = shape;
            var direct = ComplexTensor.Of(new Complex[shape.Links], samples, antennas, cells, users);
            int[] fromCells = [shape.Stored.Samples, shape.Stored.Antennas, cells, 1, elements];
            return shape.IsCascaded
                ? new(direct, null, null, Tensor(_fromCells, shape.Precisions.Incident, [.. fromCells, users]))
                : new(
                    direct,
                    Tensor(_fromCells, shape.Precisions.Incident, fromCells),
                    Tensor(_toUsers, shape.Precisions.Reflected, [shape.Stored.ReflectedSamples, 1, elements, users]),
                    null);
        }

        private static ComplexTensor Tensor(Complex[] values, Precision precision, int[] lengths)
        {
            if (precision == Precision.Complex128)
            {
                return ComplexTensor.Of(values, lengths);
            }

            var floats = Array.ConvertAll(values.Parts().ToArray(), part => (float)part);
            return new(lengths, precision, MemoryMarshal.AsBytes(floats.AsSpan()).ToArray());
        }
    }
}
