using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Bound;

/// <summary>The lower bound of a solve, and what it proves about the answer.</summary>
internal sealed record Certificate(double LowerBound, double Gap, Proof Proof)
{
    private const double GapOfAnOptimum = 1e-4;

    /// <summary>Refuses, before the solve, what the proof does not cover.</summary>
    public static void RequireProvable(Problem problem)
    {
        var (options, size) = (problem.Options, problem.Size);
        if (options.Objective != Objective.Total || options.Reassociate)
        {
            throw InvalidInputException.Invalid("bound", options.Reassociate
                ? "holds for given serving cells, so it does not go with reassociate; " +
                    "solve again with the serving_cell of that result"
                : "is a bound on the total load, so it needs the objective \"total\"; leave out one of the two");
        }

        var channels = (long)problem.Network.Nats.Count(nats => nats > 0) * ChannelsPerUser(size);
        if (Math.Min(channels, problem.Controls.Count) > Limits.MaxBoundSize)
        {
            var description = $"needs at most {Limits.MaxBoundSize} free coefficients, or at most as many serving " +
                $"channels (users x samples x antennas at both ends); got {problem.Controls.Count} and {channels}";
            throw new InvalidInputException([new("bound", description)], tooLarge: true);
        }
    }

    /// <summary>Reports each rise of the bound as an iteration at the answer, <see cref="Problem.Exact"/>.</summary>
    public static Certificate Of(Problem problem, Outcome outcome, Complex[] coefficients, Evaluation answer)
    {
        var (total, caps) = (answer.TotalLoad, problem.Target.Caps);
        void Report(double bound) => problem.Progress.Report(Stage.Bound, problem.Exact, bound);
        if (total == 0 || (outcome.IsProved && caps.Length == 0 && double.IsFinite(total)))
        {
            // There is no demand, or every setting was tried.
            Report(total);
            return new(total, 0, Proof.GlobalOptimum);
        }

        var breaksCaps = problem.Exact.Score.Violation > 0 && caps.Length > 0;
        var (start, guide) = BetterGuide(problem, total) is { } better
            ? (better.Coefficients, better.Evaluation)
            : (coefficients, answer);
        var setUp = new BoundProblem(
            problem.Network, problem.Controls, problem.Cores, problem.Progress.IsInterrupted, start, guide);
        var bound = new LoadBound(setUp, Report, wantsFloors: breaksCaps);
        var gap = 1 - (bound.Total / total);
        var proof = Proof.None;
        if (breaksCaps)
        {
            var isOneOver = setUp.Cells.Any(cell => bound.Floors[cell] > caps[cell]);
            proof = isOneOver || bound.Total > setUp.Cells.Sum(cell => caps[cell]) ? Proof.CapUnreachable : proof;
        }
        else if (gap <= Math.Max(GapOfAnOptimum, problem.Tolerance) && outcome.Values is not null)
        {
            // Without values, the answer is the network without surfaces, which need not lie in the domain.
            proof = Proof.GlobalOptimum;
        }

        return new(bound.Total, gap, proof);
    }

    /// <summary>An estimate from above of the memory that the bound takes beside the solve.</summary>
    public static long WorkspaceBytes(Dimensions size)
    {
        const long PerLink = 150, PerVariable = 1400, PerColumn = 200, PerIncidentGain = 40;
        var (variables, columns) = (2L * size.Elements, 2 * size.Users * ChannelsPerUser(size));
        var order = Math.Min(Math.Min(variables, columns), 2 * Limits.MaxBoundSize);
        var relaxation = (PerVariable * variables) + (PerIncidentGain * size.Cells * size.Antennas * size.Elements);

        // The floors of several cells are proved side by side, each on a copy of its users' channels.
        var floors = size.Cells == 1 ? 0
            : (Math.Min(size.Cells, Environment.ProcessorCount) * relaxation) + (2 * size.ChannelBytes);
        return (8 * variables * columns) + (16 * order * order) + (PerColumn * columns) + (PerLink * size.Links) +
            relaxation + floors + Solver.WorkspaceBytes(size, Method.Joint);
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
        var result = Solver.Optimize(problem.Network, new() { Domains = problem.Options.Domains }, new()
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
        });
        return result.Evaluation.TotalLoad < total ? result : null;
    }

    private static long ChannelsPerUser(Dimensions size) => (long)size.Samples * size.Antennas * size.UserAntennas;
}
