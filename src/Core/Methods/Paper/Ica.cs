using RisGrpc.Core.Goals;
using RisGrpc.Core.Methods.Exhaustive;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// Algorithm 2. The loads that it holds are not those of its coefficients, and the true total may rise from one round
/// to the next. So each round's coefficients get their own fixed point, and the best of them is the answer.
/// </summary>
internal static class Ica
{
    // Where no finite loads exist, the held ones grow without end.
    private const double Diverged = 1e15;

    public static MethodSpec Spec { get; } = new("ica", Features.ContinuousDomains, problem =>
        Run(problem, (cell, controls, start) => new MmCell(problem, cell, controls, start, isDecomposed: false)))
    {
        ChannelCopies = 3,
    };

    public static MethodSpec ExhaustiveSpec { get; } = new(
        "ica-exhaustive",
        Features.Groups | Features.Codebooks,
        problem => Run(problem, (cell, controls, _) => new ExhaustiveCell(problem, cell, controls)))
    {
        BytesPerLink = Settings.BytesPerLink,
    };

    private static Outcome Run(Problem problem, Func<int, int[], Complex[], ICellSolver> createSolver)
    {
        var values = problem.PaperStart();
        var progress = problem.Progress;
        using var cells = new CellSolvers(problem, (cell, controls) => createSolver(cell, controls, values));
        var loads = Finite([.. problem.Offer(values).Goal.Loads]);
        progress.BeginStart(loads);
        while (true)
        {
            if (progress.Limit() is { } limit)
            {
                return new Outcome(limit);
            }

            loads = cells.Minimise(loads, values);
            problem.Offer(values);
            var change = progress.Report(problem.Controls.Stage, loads, VectorMath.Sum(loads));
            if (change <= problem.Tolerance)
            {
                return new Outcome(StopReason.Tolerance);
            }

            loads = Finite(loads);
            if (problem.Best.Score == Score.Unreachable && loads.Max() > Diverged)
            {
                return new Outcome(StopReason.Stalled);
            }
        }
    }

    /// <summary>A cell without a finite load, as when rounding cancels a user's signal, starts over from 1.</summary>
    private static double[] Finite(double[] loads) => Array.ConvertAll(loads, load => double.IsFinite(load) ? load : 1);
}
