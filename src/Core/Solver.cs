using RisGrpc.Core.Goals;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Links;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Methods.Exhaustive;
using RisGrpc.Core.Methods.Joint;
using RisGrpc.Core.Methods.Paper;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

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
        using var problem = new Problem(network, options, SpecOf(options.Method), control ?? new SolveControl());
        if (options.Bound)
        {
            Certificate.RequireProvable(problem);
        }

        // Before the search, so that its iterations can be shown against it.
        var timeShare = options.Method == Method.NoRis ? 1 : SearchSettings.HeldTimeShare;
        problem.NoRisPrecoding = HeldSurfaces.BestPrecoding(problem, new Complex[problem.Size.Elements], timeShare);
        problem.Progress.NoRisValue = MoveToNoRis(problem, problem.Network.ServingCell, problem.NoRisPrecoding);
        var outcome = problem.Method.Run(problem);
        return ResultOf(problem, outcome);
    }

    /// <summary>
    /// The loads of coefficients of axes (surface, element); without any, of the network without surfaces.
    /// </summary>
    public static Evaluation Evaluate(
        Network network,
        ComplexTensor? coefficients,
        bool sensitivity = false,
        bool gradient = false,
        SolveControl? control = null,
        ComplexTensor? precoders = null)
    {
        control ??= new SolveControl();
        network.RequireDemand();
        network.OfReachableUsers("demand", network.Demand, control.Cancel);
        var values = coefficients is null
            ? new Complex[network.Dimensions.Elements]
            : network.Coefficients("coefficients", coefficients);
        var held = GivenPrecoders.Check(network, precoders);
        using var cores = new Cores(control.MaxThreads, control.Cancel);
        using var map = new ChannelMap(network.Channels, single: false, cores);
        var evaluator = new Evaluator(network, map, control.Cancel) { Precoders = held, NoRisPrecoders = held };
        return evaluator.Evaluate(values, sensitivity, gradient);
    }

    /// <summary>
    /// An estimate from above of the memory that a solve takes beside the channel tensors, packed copies included.
    /// </summary>
    public static long WorkspaceBytes(
        Dimensions size, Method method = Method.Joint, bool bound = false, bool spatial = false)
    {
        const long Fixed = 1 << 20;
        const long PerElement = 800;
        const long PerPairOfCells = 96;
        const long PerGramEntry = 64;
        var spec = SpecOf(method);
        var pairs = (long)VectorMath.Padded(size.Samples * size.Users);
        var links = (size.Rows + 1) * pairs * size.UserAntennas;
        var gramEntries = size.UserAntennas == 1 ? 0 : pairs * (size.Cells + 2) * size.UserAntennas * size.UserAntennas;
        return Fixed +
            ChannelProduct.WorkspaceBytes(size, single: method == Method.Joint) +
            (long)(spec.ChannelCopies * size.ChannelBytes) +
            (PerElement * size.Elements) +
            (spec.BytesPerLink * links) +
            (PerGramEntry * gramEntries) +
            (PerPairOfCells * size.Cells * size.Cells) +
            (spatial ? SpatialRates.WorkspaceBytes(size) : 0) +
            (bound ? Certificate.WorkspaceBytes(size) : 0);
    }

    private static MethodSpec SpecOf(Method method) => method switch
    {
        Method.Joint => JointMethod.Spec,
        Method.Ica => Ica.Spec,
        Method.IcaExhaustive => Ica.ExhaustiveSpec,
        Method.Decomposition1 => Decomposition.WithoutInterference,
        Method.Decomposition2 => Decomposition.WithFullInterference,
        Method.Exhaustive => ExhaustiveMethod.Spec,
        Method.NoRis => Baselines.NoRis,
        Method.Random => Baselines.Random,
        _ => throw InvalidInputException.Invalid("method", $"is {method}, which names no method"),
    };

    private static SolveResult ResultOf(Problem problem, Outcome outcome)
    {
        var best = problem.Best;
        var coefficients = best.HasPoint
            ? problem.Controls.Coefficients(best.Values)
            : new Complex[problem.Size.Elements];
        var hasGivenCells = best.ServingCell.AsSpan().SequenceEqual(problem.Network.ServingCell);
        var noRisValue = hasGivenCells
            ? problem.Progress.NoRisValue
            : MoveToNoRis(problem, best.ServingCell, problem.NoRisPrecoding);
        Complex[]? noRisPrecoders = null;
        if (problem.Network.IsSpatial)
        {
            noRisValue = MoveToFairNoRis(problem);
            noRisPrecoders = PrecodersOf(problem.Exact);
        }

        var point = problem.Exact;
        (best.HasPoint ? best.Precoding : problem.NoRisPrecoding).CopyTo(point.Precoding, 0);
        point.MoveTo(problem.Map.Forward(coefficients), best.ServingCell);
        var evaluator = new Evaluator(OperatingNetwork(point, problem.Cores.Cancel), problem.Map, problem.Cores.Cancel)
        {
            Precoders = PrecodersOf(point),
            NoRisPrecoders = noRisPrecoders,
        };
        var evaluation = evaluator.Evaluate(coefficients, problem.Options.Sensitivity, gradient: false);
        var certificate = problem.Options.Bound ? Certificate.Of(problem, outcome, coefficients, evaluation) : null;
        var stopReason = problem.Progress.Cut ?? outcome.StopReason;
        var termination = TerminationOf(point.Score, stopReason);
        return new SolveResult
        {
            Coefficients = coefficients,
            Precoders = evaluator.Precoders,
            StateIndices = best.HasPoint ? problem.Controls.StateIndices(coefficients) : [],
            Evaluation = evaluation with { UnservedUsers = problem.Network.UnservedUsers },
            Objective = problem.Options.Objective,
            ObjectiveValue = point.Goal.Value,
            NoRisObjectiveValue = noRisValue,
            Termination = termination,
            StopReason = stopReason,
            Stationarity = outcome.Stationarity,
            LowerBound = certificate?.LowerBound,
            Gap = certificate?.Gap,
            Proof = ProofOf(outcome, termination, certificate),
            Starts = outcome.Starts,
            Iterations = problem.Progress.Iterations,
            SolveSeconds = problem.Progress.ElapsedSeconds,
        };
    }

    /// <summary>In √W, at the powers that the goal chose. Null under orthogonal access.</summary>
    private static Complex[]? PrecodersOf(Iterate point)
    {
        if (point.Goal.Links is not SpatialRates spatial)
        {
            return null;
        }

        var given = spatial.Network.Parameters with { TxPower = spatial.Network.TxPower };
        return spatial.Precoders(point.Channel, point.Goal.OperatingPoint(given).TxPower);
    }

    /// <summary>Returns the objective's value there.</summary>
    private static double MoveToNoRis(Problem problem, int[] servingCell, double[] precoding)
    {
        precoding.CopyTo(problem.Exact.Precoding, 0);
        problem.Exact.MoveTo(problem.Map.Direct, servingCell);
        return problem.Exact.Goal.ComparableValue;
    }

    /// <summary>
    /// The search may have found precoders that are better without surfaces too. That is no gain of the surfaces, so
    /// the baseline takes them.
    /// </summary>
    private static double MoveToFairNoRis(Problem problem)
    {
        var servingCell = problem.Network.ServingCell;
        MoveToNoRis(problem, servingCell, problem.Best.Precoding);
        var foundRank = problem.Exact.Score.Rank;
        var ownValue = MoveToNoRis(problem, servingCell, problem.NoRisPrecoding);
        var isBetter = problem.Best.HasPoint && foundRank < problem.Exact.Score.Rank - problem.Tolerance;
        return isBetter ? MoveToNoRis(problem, servingCell, problem.Best.Precoding) : ownValue;
    }

    private static Termination TerminationOf(Score score, StopReason reason)
    {
        if (!score.IsFeasible)
        {
            return score == Score.Unreachable ? Termination.DemandUnreachable : Termination.CapUnreachable;
        }

        return reason switch
        {
            StopReason.IterationLimit => Termination.IterationLimit,
            StopReason.TimeLimit => Termination.TimeLimit,
            StopReason.Stopped => Termination.Stopped,
            _ => Termination.Converged,
        };
    }

    private static Proof ProofOf(Outcome outcome, Termination termination, Certificate? certificate)
    {
        if (!outcome.IsProved || termination == Termination.DemandUnreachable)
        {
            return certificate?.Proof ?? Proof.None;
        }

        return termination == Termination.CapUnreachable ? Proof.CapUnreachable : Proof.GlobalOptimum;
    }

    /// <summary>The network with the rates, powers and cells that the solve chose.</summary>
    private static Network OperatingNetwork(Iterate point, CancellationToken cancel)
    {
        var given = point.Goal.Links.Network;
        var chosen = point.Goal.OperatingPoint(given.Parameters);
        if (ReferenceEquals(chosen, given.Parameters) && point.ServingCell.SequenceEqual(given.ServingCell))
        {
            return given;
        }

        // Precoders hold the chosen powers themselves.
        chosen = given.IsSpatial ? chosen with { TxPower = given.TxPower } : chosen;
        chosen = chosen with { ServingCell = [.. point.ServingCell], StrongestCell = false };
        return new Network(given.Channels, chosen, cancel);
    }
}
