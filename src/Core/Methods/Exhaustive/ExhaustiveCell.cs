namespace RisGrpc.Core;

/// <summary>Solves P2 exactly, by trying every setting of the cell's controls.</summary>
internal sealed class ExhaustiveCell(Problem problem, int cell, int[] controls) : ICellSolver
{
    private readonly Settings _settings = new(problem, controls, problem.Network.ActiveUsers(cell));

    public double Minimise(Complex[] networkChannel, ReadOnlySpan<double> loads, Complex[] values)
    {
        var shares = new double[loads.Length][];
        var blockLoads = shares[cell] = new double[VectorMath.Padded(_settings.BlockSize)];
        var least = double.PositiveInfinity;
        foreach (var count in _settings.Blocks(networkChannel, values))
        {
            Array.Clear(blockLoads);
            _settings.AddShares(loads, shares);
            for (var setting = 0; setting < count; setting++)
            {
                if (blockLoads[setting] < least)
                {
                    least = blockLoads[setting];
                    _settings.Write(setting, values);
                }
            }

            if (problem.Progress.IsInterrupted())
            {
                break;
            }
        }

        return least;
    }

    public void Dispose()
    {
    }
}
