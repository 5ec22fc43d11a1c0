namespace RisGrpc.Core;

/// <summary>
/// Algorithm 3: each cell once and alone, against no interference or that of fully loaded neighbours.
/// </summary>
internal static class Decomposition
{
    public static Complex[] Run(Problem problem, double assumedLoad)
    {
        var values = problem.PaperStart();
        using var cells = new CellSolvers(
            problem, (cell, controls) => new MmCell(problem, cell, controls, values, isDecomposed: true));
        problem.Progress.Start(problem.Loads(values));
        cells.Minimise([.. Enumerable.Repeat(assumedLoad, problem.Network.Dimensions.Cells)], values);
        problem.Progress.Report(problem.Loads(values));
        return values;
    }
}
