using System.Globalization;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>
/// What must hold in any combination of features. For a long run, set RISGRPC_COMBINATIONS to "first-last" seeds.
/// </summary>
public class CombinationTests
{
    private const int KnownPoints = 6;

    [Fact]
    public void NoCombinationGivesAWrongAnswerOrAFalseProof()
    {
        var range = Environment.GetEnvironmentVariable("RISGRPC_COMBINATIONS") ?? "0-199";
        var ends = Array.ConvertAll(range.Split('-'), text => int.Parse(text, CultureInfo.InvariantCulture));
        var faults = new List<string>();
        for (var seed = ends[0]; seed <= ends[^1]; seed++)
        {
            Combination? drawn = null;
            var fault = Record.Exception(() =>
            {
                drawn = new Combination(seed);
                Judge(drawn);
            });
            if (fault is not null)
            {
                faults.Add($"seed {seed} ({drawn}): {fault.Message}");
            }
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData(741)] // A warm start whose precoders fell behind those of the same setting, held.
    [InlineData(9831)] // Tied users, whose loads ended 1e-9 above their caps.
    [InlineData(19859)] // Sweeps over the states that cycled without end.
    public void WhatLongRunsHaveFoundStaysRight(int seed) => Judge(new Combination(seed));

    private static void Judge(Combination drawn)
    {
        var streamed = new List<double>();
        var control = new SolveControl
        {
            ExactIterations = true,
            OnIteration = (in step) => Keep(drawn, step, streamed),
        };
        var result = Solver.Optimize(drawn.Network, drawn.Options, control);
        RequireTrueFigures(drawn, result);
        RequireInDomain(drawn, result);
        foreach (var value in streamed)
        {
            // Which of two points is kept is decided in single precision.
            RequireNoWorse(drawn, result, value, 1e-5, "a point that it streamed");
        }

        if (drawn.Options.Initial is { } initial)
        {
            var controls = new Controls(drawn.Network, drawn.Options.Domains, default);
            var start = controls.Coefficients(controls.Nearest(initial.ToValues("initial")));
            RequireNoWorse(drawn, result, Solver.Optimize(drawn.Network, drawn.Holding(start)), "its start");
        }

        if (drawn.Options.Reassociate)
        {
            var given = Solver.Optimize(drawn.Network, drawn.Options with { Reassociate = false });
            RequireNoWorse(drawn, result, given, "the given cells");
        }

        for (var count = 0; count < KnownPoints && (result.Proof != Proof.None || !IsFeasible(result)); count++)
        {
            var known = Solver.Optimize(drawn.Network, drawn.Holding(drawn.DrawSetting()));
            RequireTrueFigures(drawn, known);
            RequireNoWorse(drawn, result, known, $"a random setting (with the proof {result.Proof})");
        }
    }

    private static void Keep(Combination drawn, in Iteration step, List<double> values)
    {
        var keepsCaps = step.Loads.ToArray().Zip(drawn.Caps).All(cell => cell.First <= cell.Second * (1 - 1e-6)) ||
            drawn.Options.Objective is not (Objective.Total or Objective.Max or Objective.Energy);
        var fillsCaps = drawn.Options.Objective == Objective.Energy &&
            step.Loads.ToArray().Zip(drawn.Caps).All(cell => cell.First <= cell.Second);
        var isInDomain = step.Stage is not (Stage.Relaxed or Stage.Feasibility);
        if (isInDomain && (keepsCaps || fillsCaps) && double.IsFinite(step.TotalLoad))
        {
            values.Add(step.ObjectiveValue);
        }
    }

    private static bool IsFeasible(SolveResult result) =>
        result.Termination is not (Termination.DemandUnreachable or Termination.CapUnreachable);

    private static void RequireNoWorse(Combination drawn, SolveResult result, SolveResult other, string name)
    {
        if (IsFeasible(other))
        {
            RequireNoWorse(drawn, result, other.ObjectiveValue, 1e-7, name);
        }
    }

    private static void RequireNoWorse(Combination drawn, SolveResult result, double value, double slack, string name)
    {
        var loss = drawn.Options.Objective switch
        {
            Objective.ProportionalFair => (value - result.ObjectiveValue) / drawn.Options.Weights.Sum(),
            Objective.SumRate or Objective.MinRate => (value / result.ObjectiveValue) - 1,
            _ => (result.ObjectiveValue / value) - 1,
        };
        Assert.True(IsFeasible(result), $"{result.Termination}, but {name} is feasible");
        Assert.False(loss > slack, $"{result.ObjectiveValue} is worse than {value} of {name}");
    }

    private static void RequireInDomain(Combination drawn, SolveResult result)
    {
        var controls = new Controls(drawn.Network, drawn.Options.Domains, default);
        var nearest = controls.Coefficients(controls.Nearest(result.Coefficients));
        Assert.All(nearest, (value, element) => Expect.AtMost(1e-12, (value - result.Coefficients[element]).Magnitude));
    }

    private static void RequireTrueFigures(Combination drawn, SolveResult result)
    {
        var figures = result.Evaluation;
        Assert.False(double.IsNaN(result.ObjectiveValue) || double.IsNaN(result.NoRisObjectiveValue), "NaN");
        if (result.Termination == Termination.DemandUnreachable || !double.IsFinite(figures.TotalLoad))
        {
            Assert.False(IsFeasible(result), "infinite loads are called feasible");
            return;
        }

        var chosen = drawn.Parameters.At(figures);
        var model = new PlainModel(drawn.Sample, result.Coefficients, chosen, result.Precoders);

        // A table may have several fixed points, of which the least counts. Any other curve has one.
        Expect.Close(chosen.Rate is Rate.Table ? model.Loads() : model.Need(figures.Loads), figures.Loads, 1e-8);
        var peaks = result.Precoders is null ? figures.TxPower : model.PeakPowers();
        Assert.All(peaks, (watts, cell) => Expect.AtMost(drawn.Parameters.TxPower[cell] * (1 + 1e-12), watts));
        var keepsCaps = figures.Loads.Zip(drawn.Caps).All(cell => cell.First <= cell.Second);
        Assert.True(
            keepsCaps == IsFeasible(result), $"{result.Termination} with loads {string.Join(' ', figures.Loads)}");

        // A sum of logarithms may be near 0, so it is compared as the geometric mean that it stands for.
        double Scaled(double value) => drawn.Options.Objective == Objective.ProportionalFair
            ? Math.Exp(value / drawn.Options.Weights.Sum())
            : value;
        Expect.Close(Scaled(ValueOf(drawn, figures)), Scaled(result.ObjectiveValue), 1e-6);
    }

    private static double ValueOf(Combination drawn, Evaluation figures)
    {
        var weighted = drawn.Options.Weights.Zip(figures.UserRates).Where(user => user.First > 0);
        return drawn.Options.Objective switch
        {
            Objective.Total => figures.TotalLoad,
            Objective.Max => figures.Loads.Max(),
            Objective.SumRate => weighted.Sum(user => user.First * user.Second),
            Objective.ProportionalFair => weighted.Sum(user => user.First * Math.Log(user.Second)),
            Objective.MinRate => figures.UserRates[0] / drawn.Parameters.Demand[0],
            _ => VectorMath.Dot(figures.Loads, figures.TxPower),
        };
    }
}
