using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// Algorithm 3: each cell once and alone, against no interference or that of fully loaded neighbours.
/// </summary>
internal static class Decomposition
{
    public static MethodSpec WithoutInterference { get; } = Spec("decomposition-1", assumedLoad: 0);

    public static MethodSpec WithFullInterference { get; } = Spec("decomposition-2", assumedLoad: 1);

    private static MethodSpec Spec(string name, double assumedLoad) =>
        new(name, Features.ContinuousDomains, problem => Run(problem, assumedLoad)) { ChannelCopies = 3 };

    private static Outcome Run(Problem problem, double assumedLoad)
    {
        var values = problem.PaperStart();
        using var cells = new CellSolvers(
            problem, (cell, controls) => new MmCell(problem, cell, controls, values, isDecomposed: true));
        problem.Progress.BeginStart(problem.Evaluate(values).Goal.Loads);
        cells.Minimise(VectorMath.Filled(problem.Size.Cells, assumedLoad), values);
        problem.Progress.Report(problem.Controls.Stage, problem.Offer(values));
        return new Outcome(StopReason.Tolerance);
    }
}
