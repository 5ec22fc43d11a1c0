namespace RisGrpc.Core;

/// <summary>
/// Algorithm 2. The loads that it holds are not those of its coefficients, and the true total may rise from one round
/// to the next. So each round's coefficients get their own fixed point, and the best of them is the answer.
/// </summary>
internal static class Ica
{
    // Where no finite loads exist, the held ones grow without end.
    private const double Diverged = 1e15;

    public static Complex[] Run(Problem problem)
    {
        var values = problem.PaperStart();
        using var cells = new CellSolvers(problem, (cell, controls) => problem.Options.Method == Method.IcaExhaustive
            ? new ExhaustiveCell(problem, cell, controls)
            : new MmCell(problem, cell, controls, values, isDecomposed: false));

        var best = new Incumbent(problem.Goal, values);
        var loads = problem.Loads(values).ToArray();
        best.Offer(values, loads);
        loads = Array.ConvertAll(loads, load => double.IsFinite(load) ? load : 1);
        problem.Progress.Start(loads);
        while (problem.Progress.MayIterate())
        {
            loads = cells.Minimise(loads, values);
            best.Offer(values, problem.Loads(values));

            // A cell whose rounding cancels a user's signal starts over from a load of 1.
            var change = problem.Progress.Report(loads);
            loads = Array.ConvertAll(loads, load => double.IsFinite(load) ? load : 1);
            if (change <= problem.Tolerance || (best.Score == Score.Unreachable && loads.Max() > Diverged))
            {
                break;
            }
        }

        return best.Values;
    }
}
