using System.Diagnostics;
using RisGrpc.Core.Bound;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Links;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core;

/// <summary>
/// The way into the mathematics. Calls block, and refuse bad input with an <see cref="InvalidInputException"/>.
/// </summary>
public static class Solver
{
    /// <summary>The width of the widest kernel that this processor runs.</summary>
    public static int VectorBits => ChannelProduct.WidestBits;

    /// <summary>A method only chooses values. All figures of the result are computed from those, afresh.</summary>
    public static SolveResult Optimize(Network network, SolveOptions options, SolveControl? control = null)
    {
        using var problem = new Problem(network, options, control ?? new(), Stopwatch.GetTimestamp());
        if (options.Bound)
        {
            Certificate.RequireProvable(problem);
        }

        // Before the search, so that its iterations can be shown against it.
        problem.Progress.NoRisValue = NoRisValue(problem, network.ServingCell);
        var outcome = problem.Method.Run(problem);
        var coefficients = outcome.Values is null
            ? new Complex[network.Dimensions.Elements]
            : problem.Controls.Coefficients(outcome.Values);

        var (point, servingCell) = (problem.Exact, outcome.ServingCell ?? network.ServingCell);
        var noRisValue = outcome.ServingCell is null ? problem.Progress.NoRisValue : NoRisValue(problem, servingCell);
        point.MoveTo(problem.Map.Forward(coefficients), servingCell);
        var evaluation = new Evaluator(OperatingNetwork(point), problem.Map, problem.Cores.Cancel)
            .Evaluate(coefficients, options.Sensitivity, gradient: false);
        var certificate = options.Bound ? Certificate.Of(problem, outcome, coefficients, evaluation) : null;
        var stopReason = problem.Progress.Interruption ?? outcome.StopReason;
        var termination = TerminationOf(point.Score, stopReason);
        return new()
        {
            Coefficients = coefficients,
            StateIndices = outcome.Values is null ? [] : problem.Controls.StateIndices(coefficients),
            Evaluation = evaluation with { UnservedUsers = network.UnservedUsers },
            Objective = options.Objective,
            ObjectiveValue = point.Goal.Value,
            NoRisObjectiveValue = noRisValue,
            Termination = termination,
            StopReason = stopReason,
            Stationarity = outcome.Stationarity,
            LowerBound = certificate?.LowerBound,
            Gap = certificate?.Gap,
            Proof = !outcome.IsProved || termination == Termination.DemandUnreachable ? certificate?.Proof ?? Proof.None
                : termination == Termination.CapUnreachable ? Proof.CapUnreachable
                : Proof.GlobalOptimum,
            Starts = outcome.Starts,
            Iterations = problem.Progress.Iterations,
            SolveSeconds = problem.Progress.ElapsedSeconds,
        };
    }

    /// <summary>
    /// The loads of coefficients of axes (surface, element); without any, of the network without surfaces.
    /// </summary>
    public static Evaluation Evaluate(
        Network network,
        ComplexTensor? coefficients,
        bool sensitivity = false,
        bool gradient = false,
        SolveControl? control = null)
    {
        network.RequireDemand();
        var values = coefficients is null
            ? new Complex[network.Dimensions.Elements]
            : network.Coefficients("coefficients", coefficients);
        control ??= new();
        using var cores = new Cores(control.MaxThreads, control.Cancel);
        using var map = new ChannelMap(network.Channels, single: false, cores);
        return new Evaluator(network, map, control.Cancel).Evaluate(values, sensitivity, gradient);
    }

    /// <summary>
    /// An estimate from above of the memory that a solve takes beside the channel tensors, packed copies included.
    /// </summary>
    public static long WorkspaceBytes(Dimensions size, Method method = Method.Joint, bool bound = false)
    {
        const long Fixed = 1 << 20, PerElement = 800, PerPairOfCells = 96, PerGramEntry = 64;
        var spec = MethodSpec.Of(method);
        var pairs = (long)VectorMath.Padded(size.Samples * size.Users);
        var gramEntries = size.UserAntennas == 1 ? 0 : pairs * (size.Cells + 2) * size.UserAntennas * size.UserAntennas;
        var products = ChannelProduct.WorkspaceBytes(size, single: method == Method.Joint);
        return Fixed + products + (long)(spec.ChannelCopies * size.ChannelBytes) +
            (PerElement * size.Elements) + (spec.BytesPerLink * (size.Rows + 1) * pairs * size.UserAntennas) +
            (PerGramEntry * gramEntries) + (PerPairOfCells * size.Cells * size.Cells) +
            (bound ? Certificate.WorkspaceBytes(size) : 0);
    }

    private static double NoRisValue(Problem problem, int[] servingCell)
    {
        problem.Exact.MoveTo(problem.Map.Direct, servingCell);
        return problem.Exact.Goal.ComparableValue;
    }

    private static Termination TerminationOf(Score score, StopReason reason) =>
        score == Score.Unreachable ? Termination.DemandUnreachable
        : score.Violation > 0 ? Termination.CapUnreachable
        : reason switch
        {
            StopReason.IterationLimit => Termination.IterationLimit,
            StopReason.TimeLimit => Termination.TimeLimit,
            StopReason.Stopped => Termination.Stopped,
            _ => Termination.Converged,
        };

    /// <summary>The network with the rates, powers and cells that the solve chose.</summary>
    private static Network OperatingNetwork(Iterate point)
    {
        var given = point.Goal.Links.Network;
        var chosen = point.Goal.OperatingPoint(given.Parameters);
        return ReferenceEquals(chosen, given.Parameters) && point.ServingCell.SequenceEqual(given.ServingCell)
            ? given
            : new(given.Channels, chosen with { ServingCell = [.. point.ServingCell], StrongestCell = false });
    }
}
