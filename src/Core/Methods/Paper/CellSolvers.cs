namespace RisGrpc.Core.Methods.Paper;

/// <summary>The paper's f_i: a cell's least load, with the other cells' loads and coefficients held.</summary>
internal interface ICellSolver : IDisposable
{
    /// <summary>
    /// Replaces this cell's entries of <paramref name="values"/>, whose channels are given, and returns its load.
    /// </summary>
    double Minimise(Complex[] networkChannel, ReadOnlySpan<double> loads, Complex[] values);
}

/// <summary>
/// A solver for each cell that has demand. They share nothing that they write, so they run in parallel.
/// </summary>
internal sealed class CellSolvers : IDisposable
{
    private readonly Problem _problem;
    private readonly ICellSolver?[] _solvers;

    /// <param name="problem">The solve.</param>
    /// <param name="create">Makes the solver of a cell, given the cell and its controls.</param>
    public CellSolvers(Problem problem, Func<int, int[], ICellSolver> create)
    {
        _problem = problem;
        _solvers = new ICellSolver?[problem.Network.Dimensions.Cells];
        var controlsOf = Enumerable.Range(0, problem.Controls.Count).ToLookup(problem.Controls.Cell);
        try
        {
            foreach (var cell in problem.Network.ActiveCells)
            {
                problem.Cores.Cancel.ThrowIfCancellationRequested();
                _solvers[cell] = create(cell, [.. controlsOf[cell]]);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>
    /// Lets every cell answer the same loads and values, which the exact point must hold. Returns the cells' new loads.
    /// </summary>
    public double[] Minimise(double[] loads, Complex[] values)
    {
        var next = new double[loads.Length];
        _problem.Cores.For(next.Length, cell =>
        {
            if (_solvers[cell] is { } solver)
            {
                next[cell] = solver.Minimise(_problem.Exact.Channel, loads, values);
            }
        });
        return next;
    }

    public void Dispose()
    {
        foreach (var solver in _solvers)
        {
            solver?.Dispose();
        }
    }
}
