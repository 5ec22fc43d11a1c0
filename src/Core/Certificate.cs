using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;

namespace RisGrpc.Core;

/// <summary>The lower bound of a solve, and what it proves about the answer.</summary>
internal sealed record Certificate(double LowerBound, double Gap, Proof Proof)
{
    private const double GapOfAnOptimum = 1e-4;

    /// <summary>Refuses, before the solve, what the proof does not cover.</summary>
    public static void RequireProvable(Problem problem)
    {
        if (problem.Options.Reassociate)
        {
            throw InvalidInputException.Invalid(
                "bound",
                "holds for given serving cells, so it does not go with reassociate; " +
                "solve again with the serving_cell of that result");
        }

        if (problem.Network.IsSpatial || problem.Network.FillsWater)
        {
            var feature = problem.Network.IsSpatial ? "access \"spatial\"" : "power_allocation \"water-filling\"";
            throw InvalidInputException.Invalid("bound", $"has no proof for {feature}; leave out one of the two");
        }

        if (problem.Options.Objective != Objective.Total)
        {
            throw InvalidInputException.Invalid(
                "bound", "is a bound on the total load, so it needs the objective \"total\"; leave out one of the two");
        }

        var channels = problem.Target.ServedUsers.Length * ChannelsPerUser(problem.Size);
        if (Math.Min(channels, problem.Controls.Count) > Limits.MaxBoundSize)
        {
            var description = $"needs at most {Limits.MaxBoundSize} free coefficients, or at most as many serving " +
                $"channels (users x samples x antennas at both ends); got {problem.Controls.Count} and {channels}";
            throw new InvalidInputException([new Violation("bound", description)], tooLarge: true);
        }

        InvalidInputException.RequireAtMost(
            "bound", problem.Size.SubcarrierBytes, Limits.MaxChannelBytes, "bytes of channels by subcarrier");
    }

    /// <summary>Reports each rise of the bound as an iteration at the answer, <see cref="Problem.Exact"/>.</summary>
    public static Certificate Of(Problem problem, Outcome outcome, Complex[] coefficients, Evaluation answer)
    {
        void Report(double bound) => problem.Progress.Report(Stage.Bound, problem.Exact, OrInfinity(bound));
        var total = answer.TotalLoad;
        var caps = problem.Target.Caps;
        if (total == 0 || (outcome.IsProved && caps.Length == 0 && double.IsFinite(total)))
        {
            // There is no demand, or every setting was tried.
            Report(total);
            return new Certificate(total, 0, Proof.GlobalOptimum);
        }

        var breaksCaps = !problem.Exact.Score.IsFeasible && caps.Length > 0;
        var guide = BetterGuide(problem, total);

        // The proof reads the paths of each subcarrier.
        var network = problem.Network;
        using var expanded = problem.Size.IsInterpolated ? network.Channels.AtSubcarriers(problem.Cores.Cancel) : null;
        if (expanded is not null)
        {
            var parameters = network.Parameters with { ServingCell = network.ServingCell, StrongestCell = false };
            network = new Network(expanded, parameters, problem.Cores.Cancel);
        }

        var setUp = new BoundProblem(
            network,
            problem.Controls,
            problem.Cores,
            problem.Progress.IsInterrupted,
            guide?.Coefficients ?? coefficients,
            guide?.Evaluation ?? answer);
        var bound = new LoadBound(setUp, Report, needsFloors: breaksCaps);
        var lowerBound = OrInfinity(bound.Total);
        var gap = lowerBound == total ? 0 : 1 - (lowerBound / total);
        if (breaksCaps)
        {
            var isOneOver = setUp.Cells.Any(cell => bound.Floors[cell] > caps[cell]);
            var isSumOver = lowerBound > setUp.Cells.Sum(cell => caps[cell]);
            return new Certificate(lowerBound, gap, isOneOver || isSumOver ? Proof.CapUnreachable : Proof.None);
        }

        // Without a point, the answer is the network without surfaces, which need not lie in the domain.
        var isOptimum = problem.Best.HasPoint && double.IsFinite(total) &&
            gap <= Math.Max(GapOfAnOptimum, problem.Tolerance);
        return new Certificate(lowerBound, gap, isOptimum ? Proof.GlobalOptimum : Proof.None);

        // Floors stop at a highest value, so that they do not overflow on their way to infinity.
        double OrInfinity(double found) =>
            found >= LoadBound.HighestFloor && !double.IsFinite(answer.TotalLoad) ? double.PositiveInfinity : found;
    }

    /// <summary>An estimate from above of the memory that the bound takes beside the solve.</summary>
    public static long WorkspaceBytes(Dimensions size)
    {
        const long PerLink = 150;
        const long PerVariable = 1400;
        const long PerColumn = 200;
        const long PerIncidentGain = 40;
        var variables = 2L * size.Elements;
        var columns = 2 * size.Users * ChannelsPerUser(size);
        var order = Math.Min(Math.Min(variables, columns), 2 * Limits.MaxBoundSize);
        var matrices = (8 * variables * columns) + (16 * order * order);
        var relaxation = (PerVariable * variables) + (PerIncidentGain * size.Cells * size.Antennas * size.Elements);

        // The floors of several cells are proved side by side, each on a copy of its users' channels.
        var sideBySide = Math.Min(size.Cells, Environment.ProcessorCount);
        var floors = size.Cells == 1 ? 0 : (sideBySide * relaxation) + (2 * size.ChannelBytes);
        var guide = Solver.WorkspaceBytes(size, Method.Joint);
        var expanded = size.IsInterpolated ? ChannelProduct.WorkspaceBytes(size.AtSubcarriers(), single: false) : 0;
        return matrices + (PerColumn * columns) + (PerLink * size.Links) + relaxation + floors + guide + expanded;
    }

    /// <summary>
    /// The default method's answer, if it is lower. It costs little beside the bound, which a poor guide leaves loose.
    /// </summary>
    private static SolveResult? BetterGuide(Problem problem, double total)
    {
        if (problem is { Options.Method: Method.Joint, Target.Caps: [] } || problem.Progress.IsInterrupted())
        {
            return null;
        }

        using var stop = new CancellationTokenSource();
        var control = new SolveControl
        {
            Cancel = problem.Cores.Cancel,
            Stop = stop.Token,
            MaxThreads = problem.Cores.MaxThreads,
            OnIteration = (in _) =>
            {
                if (problem.Progress.IsInterrupted())
                {
                    stop.Cancel();
                }
            },
        };
        var result = Solver.Optimize(problem.Network, new SolveOptions { Domains = problem.Options.Domains }, control);
        return result.Evaluation.TotalLoad < total ? result : null;
    }

    private static long ChannelsPerUser(Dimensions size) => (long)size.Samples * size.Antennas * size.UserAntennas;
}
