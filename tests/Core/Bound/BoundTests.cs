using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

/// <summary>The lower bound as a caller sees it.</summary>
public class BoundTests
{
    private static readonly SolveOptions Bounded = new() { Bound = true };
    private static readonly Scenario Small = new() { Seed = 1, Cells = 3, UsersPerCell = 6, SurfacesPerCell = 4 };

    [Theory]
    [InlineData("continuous", 1, 0.003)]
    [InlineData("ideal", 40, 0.02)]
    [InlineData("1bit", 1, 0.007)]
    [InlineData("2bit", 1, 0.008)]
    public void TheGapIsSmallOnThePapersNetwork(string domain, double watts, double most)
    {
        var network = new Scenario { Seed = 1, TxPower = watts }.Network();
        var result = Solver.Optimize(network, Bounded with { Domains = [Fixtures.Named(domain)] });
        Assert.InRange(result.Gap!.Value, 0, most);
        Assert.Equal(1 - (result.LowerBound / result.Total()), result.Gap);
    }

    [Theory]
    [InlineData(Method.Random)]
    [InlineData(Method.NoRis)]
    [InlineData(Method.Decomposition1)]
    public void APoorAnswerGetsTheBoundOfAGoodOne(Method method)
    {
        var good = new Sample().Solve(Bounded);
        var poor = new Sample().Solve(Bounded with { Method = method });

        Assert.Equal(good.LowerBound, poor.LowerBound);
        Assert.True(poor.Gap > good.Gap);
    }

    [Fact]
    public void OneLinkIsBoundedByItsClosedForm()
    {
        var sample = new Sample { Cells = 1, Users = 1, Elements = 10 };
        var amplitude = sample.Direct(0, 0, 0, 0).Magnitude +
            Enumerable.Range(0, sample.Count).Sum(element => sample.Path(0, 0, 0, element, 0).Magnitude);
        var given = sample.Parameters;
        var optimum = given.Demand[0] / given.Bandwidth / Math.Log2(1 + (amplitude * amplitude / given.NoisePower[0]));

        var poor = sample.Solve(Bounded with { Method = Method.Random });

        Assert.InRange(poor.LowerBound!.Value / optimum, 1 - 1e-9, 1);
        Assert.Equal(Proof.None, poor.Proof);
    }

    [Theory]
    [InlineData(1, 1, 4)]
    [InlineData(1, 4, 2)]
    [InlineData(16, 2, 3)]
    public void AnAnswerForOneCellIsProvedOptimal(int samples, int antennas, int users)
    {
        var sample = new Sample { Cells = 1, Samples = samples, Antennas = antennas, Users = users };
        var result = (sample with { Elements = 8, ReflectedGain = 0.03 }).Solve(Bounded);

        Assert.InRange(result.Gap!.Value, 0, 1e-4);
        Assert.Equal(Proof.GlobalOptimum, result.Proof);
    }

    [Fact]
    public void WithNothingToChooseThereIsNoGap()
    {
        var sample = new Sample();
        var options = Bounded with { Method = Method.Random };
        var held = sample.Solve(options with { Domains = [new Domain.Fixed(ComplexTensor.Of([Complex.One], 1))] });
        var bare = new Network(new(sample.DirectTensor, null, null, null), sample.Parameters with { RisCell = [] });

        Assert.InRange(held.Gap!.Value, 0, 1e-6);
        Assert.InRange(Solver.Optimize(bare, options).Gap!.Value, 0, 1e-6);
    }

    [Fact]
    public void TheNetworkWithoutSurfacesIsNeverCalledAnOptimumOfTheDomain()
    {
        var result = new Sample { ReflectedGain = 1e-7 }.Solve(Bounded with { Method = Method.NoRis });

        Assert.InRange(result.Gap!.Value, 0, 1e-4);
        Assert.Equal(Proof.None, result.Proof);
    }

    [Fact]
    public void NoDemandAndUnreachableDemandHaveNoGap()
    {
        var idle = new Sample { Demand = 0 }.Solve(Bounded);
        var swamped = new Sample { Demand = 1000, ReflectedGain = 0.01 }.Solve(Bounded);

        Assert.Equal((0, 0), (idle.LowerBound, idle.Gap));
        Assert.Equal((Termination.DemandUnreachable, 0, Proof.None), (swamped.Termination, swamped.Gap, swamped.Proof));
        Assert.Equal(double.PositiveInfinity, swamped.LowerBound);
    }

    [Theory]
    [InlineData(Method.Joint, 0.8, Proof.CapUnreachable)]
    [InlineData(Method.Random, 0.8, Proof.CapUnreachable)]
    [InlineData(Method.Random, 1.001, Proof.None)]
    public void ACapIsProvedUnreachableOnlyIfItIs(Method method, double factor, Proof proof)
    {
        var network = Small.Network();
        var least = Solver.Optimize(network, new() { Objective = Objective.Max }).ObjectiveValue;

        var result = Solver.Optimize(network, Bounded with { Method = method, MaxLoad = [factor * least] });

        Assert.Equal((Termination.CapUnreachable, proof), (result.Termination, result.Proof));
        Expect.AtMost(Solver.Optimize(network, new()).Total(), result.LowerBound!.Value);
    }

    [Fact]
    public void TheBoundRisesInTheStreamAndLeavesTheAnswerAlone()
    {
        var network = Small.Network();
        var steps = new List<(double Bound, double Total)>();
        var control = OnBound((in step) => steps.Add((step.LowerBound!.Value, step.TotalLoad)));
        var result = Solver.Optimize(network, Bounded, control);
        var plain = Solver.Optimize(network, new());

        Assert.Equal(plain.Coefficients, result.Coefficients);
        Assert.Equal((null, null), (plain.LowerBound, plain.Gap));
        Assert.InRange(steps.Count, 3, 30);
        Assert.All(steps.Zip(steps.Skip(1)), pair => Assert.True(pair.Second.Bound > pair.First.Bound));
        Assert.All(steps, step => Expect.Close(result.Total(), step.Total, 1e-9));
        Assert.Equal(result.LowerBound, steps[^1].Bound);
    }

    [Fact]
    public void AStopOrATimeLimitGivesALooserBound()
    {
        var network = Small.Network();
        using var stop = new CancellationTokenSource();
        var whole = Solver.Optimize(network, Bounded);

        var stopped = Solver.Optimize(network, Bounded, OnBound((in _) => stop.Cancel()) with { Stop = stop.Token });
        var late = Solver.Optimize(network, Bounded with { TimeLimitSeconds = 1e-9 });

        Assert.Equal((Termination.Stopped, Termination.TimeLimit), (stopped.Termination, late.Termination));
        Assert.Equal(whole.Coefficients, stopped.Coefficients);
        Assert.All([stopped, late], cut => Assert.InRange(cut.LowerBound!.Value / whole.LowerBound!.Value, 0.2, 0.95));
    }

    [Fact]
    public void AnInterruptionAtAnyCheckLeavesATrueBound()
    {
        var network = new Sample { ReflectedGain = 0.1 }.Network();
        var optimum = Solver.Optimize(network, new()).Total();
        using var cores = new Cores(1, default);
        var checks = 1;
        for (var allowed = 0; checks > allowed; allowed += 1 + (allowed / 20))
        {
            bool IsInterrupted()
            {
                checks++;
                return checks > allowed;
            }

            checks = 0;
            var problem = Guide.Problem(network, new() { Method = Method.Random }, cores, IsInterrupted);
            Assert.InRange(new LoadBound(problem, _ => { }, needsFloors: false).Total, double.Epsilon, optimum);
        }
    }

    [Fact]
    public void ACancelledBoundThrows()
    {
        using var cancel = new CancellationTokenSource();
        var control = OnBound((in _) => cancel.Cancel()) with { Cancel = cancel.Token };

        Assert.ThrowsAny<OperationCanceledException>(() => Solver.Optimize(Small.Network(), Bounded, control));
    }

    [Fact]
    public void ThreadsChangeNoBit()
    {
        var network = new Scenario { Cells = 3, UsersPerCell = 30, SurfacesPerCell = 8, Demand = 1e5 }.Network();
        double? Bound(int threads) => Solver.Optimize(network, Bounded, new() { MaxThreads = threads }).LowerBound;

        Assert.Equal(Bound(1), Bound(64));
    }

    [Fact]
    public void WhatCannotBeProvedIsRefusedBeforeSolving()
    {
        var control = new SolveControl { OnIteration = (in _) => Assert.Fail("it began to solve") };
        var large = new Scenario { Cells = 1, UsersPerCell = 1025, SurfacesPerCell = 1, ElementsPerSurface = 1025 };

        Expect.Refusal("bound", "total", () => new Sample().Solve(Bounded with { Objective = Objective.Max }, control));
        Expect.Refusal("bound", "reassociate", () => new Sample().Solve(Bounded with { Reassociate = true }, control));
        Expect.Refusal("bound", "1024", () => Solver.Optimize(large.Network(), Bounded, control), tooLarge: true);
    }

    private static SolveControl OnBound(IterationHandler handler) => new()
    {
        OnIteration = (in iteration) =>
        {
            if (iteration.Stage == Stage.Bound)
            {
                handler(iteration);
            }
        },
    };
}
