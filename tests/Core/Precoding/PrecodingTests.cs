using RisGrpc.Core.Goals;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Links;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Methods.Joint;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

public class PrecodingTests
{
    private static readonly Sample Cell = new() { Cells = 1, Users = 3, Antennas = 4 };

    [Theory]
    [InlineData(Objective.Total, 1, 2, 1)]
    [InlineData(Objective.Total, 3, 9, 2)]
    [InlineData(Objective.Max, 2, 2, 2)]
    [InlineData(Objective.SumRate, 2, 3, 2)]
    [InlineData(Objective.ProportionalFair, 1, 12, 1)]
    [InlineData(Objective.MinRate, 3, 2, 1)]
    [InlineData(Objective.Energy, 2, 6, 3)]
    public void TheGradientInTheChannelsAndInThePrecodersVariables(Objective goal, int cells, int antennas, int samples)
    {
        var sample = new Sample { Cells = cells, Antennas = antennas, Samples = samples, Users = 5, Demand = 0.02 };
        using var problem = new Problem(Spatial(sample), new() { Objective = goal }, JointMethod.Spec, new());
        var point = problem.Target.CreateIterate(isExact: false);
        var random = new SeededRandom(1);
        var channel = problem.Map.Forward(sample.RandomPhases());
        var alongChannel = Array.ConvertAll(channel, _ => ValueSet.Disc.Draw(random));
        var variables = Array.ConvertAll(point.Precoding, _ => random.NextDouble());
        var slopes = ((SpatialRates)point.Goal.Links).Slopes;
        var alongVariables = Array.ConvertAll(slopes.Gradient, _ => random.NextDouble() - 0.5);
        var merit = Merit.Of(point.Goal, new Accuracy(1e-5));
        double Value(double ofChannel, double ofVariables)
        {
            variables.CopyTo(point.Precoding, 0);
            VectorMath.AddScaled(point.Precoding.AsSpan(0, alongVariables.Length), ofVariables, alongVariables);
            point.MoveTo([.. channel.Zip(alongChannel, (start, way) => start + (ofChannel * way))]);
            return point.Value(merit);
        }

        Value(0, 0);
        point.Goal.Recentre();
        var byChannel = new Complex[channel.Length];
        point.Gradient(merit, byChannel);
        var slope = VectorMath.Dot(slopes.Gradient, alongVariables);

        Expect.Slope(step => Value(step, 0), byChannel.Zip(alongChannel, VectorMath.Dot).Sum());
        Expect.Slope(step => Value(0, step), slope);
    }

    [Fact]
    public void EvaluateGivesTheLoadsAndTheGradientOfHeldPrecoders()
    {
        var sample = new Sample { Antennas = 3, Samples = 2, Demand = 0.002 };
        var random = new SeededRandom(2);
        var precoders = Enumerable.Range(0, 2 * 3 * 7).Select(_ => ValueSet.Disc.Draw(random) / 3).ToArray();
        var point = sample.RandomPhases(1);
        var direction = sample.RandomPhases(2);
        double[] Loads(double step) => new PlainModel(
            sample,
            [.. point.Zip(direction, (start, way) => start + (step * way))],
            sample.Parameters,
            precoders).Loads();

        var figures = Solver.Evaluate(
            Spatial(sample),
            sample.Coefficients(point),
            gradient: true,
            precoders: ComplexTensor.Of(precoders, 2, 3, 7));

        Expect.Close(Loads(0), figures.Loads, 1e-11);
        Expect.Slope(step => Loads(step).Sum(), figures.Gradient!.Zip(direction, VectorMath.Dot).Sum());
    }

    [Theory]
    [InlineData(Objective.Total)]
    [InlineData(Objective.SumRate)]
    [InlineData(Objective.MinRate)]
    [InlineData(Objective.Energy)]
    public void OneUserGetsTheMatchedBeamOfOrthogonalAccess(Objective goal)
    {
        var sample = Cell with { Users = 1 };
        var options = new SolveOptions { Objective = goal, Tolerance = 1e-9 };

        Expect.Close(
            sample.Solve(options).ObjectiveValue, Solver.Optimize(Spatial(sample), options).ObjectiveValue, 1e-6);
    }

    [Fact]
    public void OrthogonalUsersGetTheTextbookPowers()
    {
        // Gains 16, 4 and 0.04, and 1 W.
        var network = Direct([4, 0, 0, 0, 2, 0, 0, 0, 0.2], antennas: 3, demand: [1, 1, 0.01]);
        var needs = new[] { 1 / 16.0, 1 / 4.0, (Math.Pow(2, 0.01) - 1) / 0.04 };
        var level = (1 + (1 / 16.0) + (1 / 4.0)) / 2;

        var rates = Solver.Optimize(network, new() { Objective = Objective.SumRate });
        var energy = Solver.Optimize(network, new() { Objective = Objective.Energy });
        var fair = Solver.Optimize(
            Direct([4, 0, 0, 2], antennas: 2, demand: [1]), new() { Objective = Objective.MinRate });

        Expect.Close(Math.Log2(16 * level) + Math.Log2(4 * level), rates.ObjectiveValue, 3e-5);
        Expect.Close(needs.Sum(), energy.ObjectiveValue, 3e-4);
        Expect.Close(Math.Log2(1 + (1 / ((1 / 16.0) + (1 / 4.0)))), fair.ObjectiveValue, 3e-4);
    }

    [Fact]
    public void UsersWithEqualChannelsShareOneBeam()
    {
        // ‖h‖² = 25. An SINR of γ for both needs the power 2 γ / (25 (1 - γ)), so γ = 1 is out of reach.
        Complex[] twins = [3, 3, 4, 4];
        var sinr = Math.Sqrt(2) - 1;

        var reached = Solver.Optimize(Direct(twins, 2, [0.5]), new() { Objective = Objective.Energy });
        var missed = Solver.Optimize(Direct(twins, 2, [1.01]), new() { Objective = Objective.Energy });
        var rates = Solver.Optimize(Direct(twins, 2, [1]), new() { Objective = Objective.SumRate });

        Expect.Close(2 * sinr / (25 * (1 - sinr)), reached.ObjectiveValue, 3e-4);
        Assert.Contains(missed.Termination, new[] { Termination.CapUnreachable, Termination.DemandUnreachable });
        Assert.DoesNotContain(missed.Precoders!, Complex.IsNaN);
        Expect.Close(Math.Log2(26), rates.ObjectiveValue, 1e-4);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1)]
    [InlineData(1e9)]
    public void TheLeastPowerIsThatOfTheDualUplinkWhateverTheLimit(double scale)
    {
        var sample = Cell with { Surfaces = 0, Demand = scale < 1 ? 1e-4 : 0.3 };
        var given = sample.Parameters with { TxPower = [10 * scale], SpatialAccess = true };

        var result = Solver.Optimize(sample.Network(given), new() { Objective = Objective.Energy });

        Expect.Close(sample.Model([]).LeastUplinkPower(), result.ObjectiveValue, 5e-4);
    }

    [Theory]
    [InlineData(1.05)]
    [InlineData(1e4)]
    public void UsersOneDegreeApartGetTheLeastPower(double reserve)
    {
        // By symmetry both users have the uplink power q, with q G (1 - c q G / (1 + q G)) = γ. Here G is a channel's
        // gain, and c the squared cosine between the two.
        const double Sinr = 10;
        Complex[] steering = [.. Enumerable.Range(0, 4).Select(antenna => Complex.Exp(new(0, antenna * 0.05)))];
        var apart = 1 - (steering.Aggregate(Complex.Add).Power() / 16);
        var root = Math.Sqrt(((Sinr - 1) * (Sinr - 1)) + (4 * apart * Sinr));
        var least = 2 * (Sinr - 1 + root) / (2 * apart) / 4;
        Complex[] channels = [.. steering.SelectMany(second => new[] { 1, second })];
        var network = Direct(channels, 4, [Math.Log2(1 + Sinr)], watts: reserve * least);

        var result = Solver.Optimize(network, new() { Objective = Objective.Energy });

        Assert.Equal(Termination.Converged, result.Termination);
        Expect.Close(least, result.ObjectiveValue, 1e-3);
    }

    [Fact]
    public void UsersOfOneAntennaTakeTurnsOnTwoSamples()
    {
        // Alone on one of two samples, a user gets log2(1 + p) / 2. Together on both, neither passes 1 bit/s/Hz.
        var network = new Network(
            new Channels(ComplexTensor.Of([1, 1, 1, 1], 2, 1, 1, 2), null, null, null),
            new NetworkParameters { TxPower = [100], NoisePower = [1], Demand = [1], SpatialAccess = true });

        var fair = Solver.Optimize(network, new() { Objective = Objective.MinRate });
        var energy = Solver.Optimize(network, new() { Objective = Objective.Energy });

        Expect.Close(Math.Log2(101) / 2, fair.ObjectiveValue, 1e-3);
        Expect.Close(3, energy.ObjectiveValue, 1e-3);
    }

    [Fact]
    public void EachUserGetsTheSinrOfItsStepInATable()
    {
        // Gains 16 and 1. The steps need 1 / 16 W and 10 W.
        var table = new Rate.Table([0, 5, 10, 20], [0.5, 1, 3, 4], Interpolate: false);
        var network = Direct([4, 0, 0, 1], antennas: 2, demand: [0.5, 3], watts: 10.1, table);

        var energy = Solver.Optimize(network, new() { Objective = Objective.Energy });
        var fair = Solver.Optimize(network, new() { Objective = Objective.MinRate });
        var total = Solver.Optimize(network, new());

        Expect.Close(10 + (1 / 16.0), energy.ObjectiveValue, 1e-4);
        Expect.Close([1, 1], [fair.ObjectiveValue, total.ObjectiveValue], 1e-6);
    }

    [Fact]
    public void ASumRateOnStepsTakesPowerFromAUserThatWastesIt()
    {
        // Gains 16 and 1. Both users reach the last step only if they get 0.625 W and 10 W of the 10.7 W.
        var table = new Rate.Table([0, 5, 10], [0.5, 1, 3], Interpolate: false);
        var network = Direct([4, 0, 0, 1], antennas: 2, demand: [1], watts: 10.7, table);

        var result = Solver.Optimize(network, new() { Objective = Objective.SumRate, Restarts = 0 });

        Expect.Close(6, result.ObjectiveValue, 1e-9);
    }

    [Theory]
    [InlineData(Objective.Total)]
    [InlineData(Objective.SumRate)]
    public void OnStepsNegligibleSurfacesShowNeitherGainNorLoss(Objective goal)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var sample = Cell with { Seed = seed, ReflectedGain = 1e-12 };
            var network = sample.Network(sample.Linked("steps") with { SpatialAccess = true });

            var result = Solver.Optimize(network, new() { Objective = goal });

            Expect.Close(result.NoRisObjectiveValue, result.ObjectiveValue, 1e-3);
        }
    }

    [Fact]
    public void ALimitThatCutsTheStageOnTheTrueCurveIsReported()
    {
        var network = Cell.Network(Cell.Linked("steps") with { SpatialAccess = true });
        var options = new SolveOptions { Restarts = 0 };
        var whole = Solver.Optimize(network, options);

        var cut = Solver.Optimize(network, options with { MaxIterations = whole.Iterations - 1 });

        Assert.Equal(Termination.Converged, whole.Termination);
        Assert.Equal(Termination.IterationLimit, cut.Termination);
        Assert.Equal(whole.Iterations - 1, cut.Iterations);
    }

    [Fact]
    public void ADemandAtTheHighestRateGetsTheLeastPower()
    {
        var network = Direct([4, 0, 0, 1], antennas: 2, demand: [4, 1], watts: 2, new Rate.Shannon(MaxRate: 4));

        var result = Solver.Optimize(network, new() { Objective = Objective.Energy });

        Assert.Equal(Termination.Converged, result.Termination);
        Expect.Close((15 / 16.0) + 1, result.ObjectiveValue, 1e-4);
    }

    [Fact]
    public void TheSumRateIsAtLeastThatOfTheBestUserAlone()
    {
        var random = new SeededRandom(5);
        for (var draw = 0; draw < 20; draw++)
        {
            Complex[] channels = [.. Enumerable.Range(0, 8).Select(_ => 100 * ValueSet.Disc.Draw(random))];
            var alone = Math.Log2(1 + channels.Max(channel => channel.Power()));

            var result = Solver.Optimize(Direct(channels, 1, [1]), new() { Objective = Objective.SumRate });

            Expect.AtMost(1.0001 * result.ObjectiveValue, alone);
        }
    }

    [Fact]
    public void WeakSurfacesDoNoWorseThanNone()
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var sample = Cell with { Seed = seed, Users = 8, DirectGain = 30, ReflectedGain = 1e-5 };

            var result = Solver.Optimize(Spatial(sample), new() { Objective = Objective.SumRate });

            Expect.AtMost(1.0001 * result.ObjectiveValue, result.NoRisObjectiveValue);
        }
    }

    [Fact]
    public void BaselinesGetPrecodersOfTheirOwn()
    {
        var network = Spatial(Cell);
        var options = new SolveOptions { Objective = Objective.SumRate, Weights = [1, 0, 2] };
        var bare = Solver.Optimize(Spatial(Cell with { Surfaces = 0 }), options).ObjectiveValue;

        var noRis = Solver.Optimize(network, options with { Method = Method.NoRis });
        var random = Solver.Optimize(network, options with { Method = Method.Random });
        var joint = Solver.Optimize(network, options);

        Domain[] held =
            [.. random.Coefficients.Chunk(3).Select(values => new Domain.Fixed(ComplexTensor.Of(values, 3)))];
        Expect.Close([bare, bare], [noRis.ObjectiveValue, joint.NoRisObjectiveValue], 1e-9);
        Expect.Close(
            Solver.Optimize(network, options with { Domains = held }).ObjectiveValue, random.ObjectiveValue, 1e-9);
        Expect.AtMost(joint.ObjectiveValue / 1.05, Math.Max(bare, random.ObjectiveValue));
        Assert.All(joint.Precoders!.Chunk(3), antenna => Assert.Equal(0, antenna[1]));
    }

    [Fact]
    public void ThreadsAndWatchingChangeNoBitAndTheLoopAllocatesNothing()
    {
        var given = new Scenario { UsersPerCell = 3, Antennas = 4 }.Network();
        var network = new Network(given.Channels, given.Parameters with { SpatialAccess = true });
        var options = new SolveOptions { Objective = Objective.SumRate, Restarts = 0, MaxIterations = 12 };
        var allocated = new List<long>(100);
        var counting = new SolveControl
        {
            OnIteration = (in _) => allocated.Add(GC.GetAllocatedBytesForCurrentThread()),
            MaxThreads = 1,
        };

        var one = Solver.Optimize(network, options, counting);
        var many = Solver.Optimize(network, options, Fixtures.Recording([]) with { MaxThreads = 50 });

        Assert.Equal(one.Precoders, many.Precoders);
        Assert.Equal(allocated[3], allocated[^1]);
    }

    [Fact]
    public void AStopGivesPrecodersWithTheirTrueLoads()
    {
        var result = Solver.Optimize(Spatial(Cell), new(), new() { Stop = new CancellationToken(canceled: true) });

        Assert.Equal(Termination.Stopped, result.Termination);
        Expect.Close(
            new PlainModel(Cell, result.Coefficients, Cell.Parameters, result.Precoders).Loads(),
            result.Evaluation.Loads,
            1e-10);
    }

    [Fact]
    public void WhatItCannotDoIsRefusedByName()
    {
        var network = Spatial(Cell);
        var strong = ComplexTensor.Of([.. Enumerable.Repeat(Complex.One, 12)], 4, 3);
        SolveOptions exhaustive = new() { Method = Method.Exhaustive, Domains = [new Domain.Discrete(2)] };
        Expect.Refusal("access", "one antenna", () => Spatial(Cell with { UserAntennas = 2 }));
        Expect.Refusal("access", "1024", () => Spatial(Cell with { Users = 1025, Surfaces = 0 }), tooLarge: true);
        Expect.Refusal(
            "access", "\"ica\"", () => Solver.Optimize(Spatial(new Sample()), new() { Method = Method.Ica }));
        Expect.Refusal("access", "\"exhaustive\"", () => Solver.Optimize(network, exhaustive));
        Expect.Refusal("bound", "spatial", () => Solver.Optimize(network, new() { Bound = true }));
        Expect.Refusal("reassociate", "spatial", () => Solver.Optimize(network, new() { Reassociate = true }));
        Expect.Refusal("precoders", "missing", () => Solver.Evaluate(network, null));
        Expect.Refusal("precoders", "12 W", () => Solver.Evaluate(network, null, precoders: strong));
        Expect.Refusal("precoders", "only with", () => Solver.Evaluate(Cell.Network(), null, precoders: strong));
        Expect.Refusal(
            "precoders",
            "shape",
            () => Solver.Evaluate(network, null, precoders: ComplexTensor.Of(new Complex[12], 3, 4)));
    }

    private static Network Spatial(Sample sample) => sample.Network(sample.Parameters with { SpatialAccess = true });

    /// <summary>One cell without surfaces, with channels [antenna, user].</summary>
    private static Network Direct(
        Complex[] channels, int antennas, double[] demand, double watts = 1, Rate? rate = null) => new(
        new Channels(ComplexTensor.Of(channels, antennas, 1, channels.Length / antennas), null, null, null),
        new NetworkParameters
        {
            TxPower = [watts],
            NoisePower = [1],
            Demand = demand,
            SpatialAccess = true,
            Rate = rate ?? new Rate.Shannon(),
        });
}
