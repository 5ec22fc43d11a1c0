using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>Each step of the lower bound's proof, on its own.</summary>
public class BoundStepTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(1.5)]
    [InlineData(40)]
    [InlineData(double.PositiveInfinity)]
    public void APlaneLiesUnderTheShareOverItsWholeRange(double mostRoot)
    {
        var random = new SeededRandom(1);
        double Root() => Math.Pow(Math.Min(mostRoot, 1e5), random.NextDouble());
        for (var plane = 0; plane < 300; plane++)
        {
            var signal = Math.Pow(10, (16 * random.NextDouble()) - 8);
            var root = plane % 5 == 0 ? 1 : Root();
            var (value, signalWeight, rootWeight) = SharePlanes.InSignalAndRoot(signal, root, mostRoot);
            for (var point = 0; point < 300; point++)
            {
                var s = signal * Math.Pow(10, (4 * random.NextDouble()) - 2);
                var r = point % 3 == 0 ? 1 : Root();
                var onPlane = value - (signalWeight * (s - signal)) + (rootWeight * (r - root));
                Expect.AtMost((1 + 1e-12) * Share(s, r), onPlane);
            }

            if (root == 1)
            {
                Expect.Close(Share(signal, 1), value, 1e-9);
            }
        }
    }

    [Fact]
    public void APlaneTouchesTheShareAtTheLargestInterference()
    {
        Expect.Close(Share(70, 3), SharePlanes.InSignalAndRoot(70, 3, mostRoot: 3).Value, 1e-9);
        Expect.AtMost(0.9 * Share(70, 3), SharePlanes.InSignalAndRoot(70, 3, double.PositiveInfinity).Value);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnEnvelopeLiesJustAboveATable(bool interpolate)
    {
        var sample = new Sample { Users = 3 };
        var table = new Rate.Table([-6, -1, 0.5, 11, 20], [0.15, 0.6, 1.2, 2.7, 5.5], interpolate);
        var network = sample.Network(sample.Parameters with { Rate = table });
        foreach (var envelope in RateEnvelope.OfUsers(network, [0.1, 5, double.NaN]))
        {
            var ratios = Enumerable.Range(-3000, 6000).Select(step => Math.Pow(10, step / 1000.0))
                .Select(sinr => network.Curve.At(new(sinr)).Rate[0] / envelope.Uncapped(sinr));
            Assert.InRange(ratios.Max(), 0.99, 1);
            Expect.Close(5.5 * Math.Log(2), envelope.MaxRate, 1e-12);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RangesAndLeastPartsMatchEverySetting(bool isCascaded)
    {
        var sample = new Sample { Antennas = 2, Elements = 2, ReflectedGain = 0.2, IsCascaded = isCascaded };
        var network = sample.Network();
        var given = sample.Parameters;
        var signs = new Complex[] { 1, -1 };
        double[] floors = [0.2, 0.1, 0.3];
        double[] room = [3, 1, 2];
        double[] weights = [1, 2, 3, 4, 5, 6, 7];
        using var cores = new Cores(1, default);
        var problem = Guide.Problem(network, new() { Domains = [Fixtures.Codebook(signs)] }, cores);
        var settings = sample.Settings(signs).ToArray();
        var around = settings[22];

        // Re(conj(h) h') of the interference from a cell, over the noise.
        double Overlap(Complex[] left, Complex[] right, int cell, int user) => cell == given.ServingCell[user] ? 0 :
            given.TxPower[cell] / given.NoisePower[user] * Enumerable.Range(0, 2).Average(antenna =>
                sample.Channel(left, 0, antenna, cell, user).Dot(sample.Channel(right, 0, antenna, cell, user)));
        double Interference(Complex[] at, int user) =>
            1 + floors.Select((f, cell) => f * Overlap(at, at, cell, user)).Sum();
        foreach (var (setting, user) in settings.SelectMany(_ => problem.Users, (one, user) => (one, user)))
        {
            var extra = room.Select((load, cell) => load * Overlap(setting, setting, cell, user)).Max();
            Expect.AtMost(Interference(setting, user), problem.Ranges.LeastInterference(user, 0, floors));
            Expect.AtMost(problem.Ranges.MostInterference(user, floors, room), Interference(setting, user) + extra);
        }

        using var leakage = new Leakage(network, problem.Enclosure, problem.Users, cores);
        var x = problem.Enclosure.Project(around);
        leakage.MoveTo(x, floors, exact: true);
        var least = floors.Select((floor, cell) => settings.Min(setting => problem.Users.Sum(user =>
            weights[user] * floor * Overlap(around, setting, cell, user) / Math.Sqrt(Interference(around, user)))));
        Expect.Close([.. least], leakage.LeastParts(weights, x), 1e-10);
    }

    [Theory]
    [InlineData("continuous", 1, double.PositiveInfinity)]
    [InlineData("2bit", 1, 2)]
    [InlineData("lossy", 3, double.PositiveInfinity)]
    public void TheRelaxationsGradientPassesATaylorTest(string domain, int samples, double maxRate)
    {
        // At this gain the channels lie outside the range of single precision, so the search runs in double.
        var sample = new Sample { Samples = samples, Antennas = 2, DirectGain = 2e-20, ReflectedGain = 2e-21 };
        var parameters = sample.Parameters with { NoisePower = [1e-40], Rate = new Rate.Shannon(MaxRate: maxRate) };
        using var cores = new Cores(1, default);
        var problem = Guide.Problem(sample.Network(parameters), new() { Domains = [Fixtures.Named(domain)] }, cores);
        using var relaxation = new Relaxation(problem, problem.Users, rank: 4);
        relaxation.Aim(prices: [1, 2, 3], floors: [0.2, 0.1, 0.3], room: [0.1, 0.1, 0.1]);
        var x = relaxation.Point;
        var random = new SeededRandom(2);
        var gradient = new double[x.Length];
        var direction = Array.ConvertAll(x, _ => random.NextDouble() - 0.5);
        relaxation.Gradient(gradient, new double[x.Length]);

        double At(double step) => relaxation.Value([.. x.Zip(direction, (start, change) => start + (step * change))]);
        Expect.Close((At(1e-4) - At(-1e-4)) / 2e-4, VectorMath.Dot(gradient, direction), 1e-5);
    }

    [Theory]
    [InlineData(12, 4)]
    [InlineData(6, 10)]
    [InlineData(48, 44)]
    public void TheDualStepMatchesASemidefiniteSolver(int rows, int columns)
    {
        var random = new SeededRandom((ulong)rows);
        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];
        var a = Enumerable.Range(0, rows).Select(_ => Draw(columns)).ToArray();
        var linear = Draw(rows);
        int[] blocks = [.. Enumerable.Range(0, rows).Select(row => 2 * row / 3)];
        var solution = Cvxopt.Solve<double[]>("cvxopt_dual.py", new { a, linear, blocks });

        using var cores = new Cores(1, default);
        using var factor = new RealMatrix(rows, columns, cores);
        Array.ForEach([.. a.Index()], row => row.Item.CopyTo(factor[row.Index]));
        double Bound(double[] multipliers)
        {
            var scale = Array.ConvertAll(blocks, block => 1 / Math.Sqrt(multipliers[block]));
            double[] scaled = [.. linear.Zip(scale, (entry, by) => entry * by)];
            return new QuadraticDual(factor, scale, VectorMath.Filled(columns, 1), scaled, cores)
                .UpperBound(multipliers.Sum(), rounding: 1e-13, () => false);
        }

        // The solver's multipliers give its optimum at any scale. Others give more.
        var optimum = solution[0];
        var best = solution[1..];
        Expect.Close(optimum, Bound([.. best.Select(multiplier => 0.7 * multiplier)]), 2e-5);
        Assert.InRange(Bound([.. best.Select(multiplier => multiplier * (0.5 + random.NextDouble()))]) / optimum, 1, 2);
    }

    [Fact]
    public void TheBoundForOneUserIsThatOfTheSemidefiniteRelaxation()
    {
        var sample = new Sample { Cells = 1, Users = 1, Antennas = 4, Surfaces = 1, Elements = 14, DirectGain = 0.5 };
        var parameters = sample.Parameters with { TxPower = [1], NoisePower = [1], Demand = [1], Bandwidth = 1 };
        double[] Parts(Func<int, Complex> gain) =>
            [.. Enumerable.Range(0, 4).SelectMany(antenna => new[] { gain(antenna).Real, gain(antenna).Imaginary })];
        var direct = Parts(antenna => sample.Direct(0, antenna, 0, 0));
        var blocks = Enumerable.Range(0, sample.Count).ToArray();
        var a = Array.ConvertAll(blocks, element => Parts(antenna => sample.Path(0, antenna, 0, element, 0)));
        var linear = Array.ConvertAll(a, row => VectorMath.Dot(row, direct));
        var solution = Cvxopt.Solve<double[]>("cvxopt_dual.py", new { a, linear, blocks });
        var signal = VectorMath.Dot(direct, direct) + solution[0];

        var options = new SolveOptions { Method = Method.Random, Domains = [new Domain.Discrete(2)], Bound = true };
        var bound = Solver.Optimize(sample.Network(parameters), options).LowerBound!.Value;

        Assert.InRange(bound * Math.Log2(1 + signal), 0.999, 1 + 1e-8);
    }

    private static double Share(double signal, double root) => 1 / VectorMath.Log1P(signal / (root * root));
}
