using System.Runtime.CompilerServices;
using RisGrpc.Core.Methods.Exhaustive;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>Solves P2 exactly, by trying every setting of the cell's controls.</summary>
internal sealed class ExhaustiveCell : ICellSolver
{
    private readonly Progress _progress;
    private readonly int _cell;
    private readonly double[] _nats;
    private readonly Settings _settings;

    public ExhaustiveCell(Problem problem, int cell, int[] controls)
    {
        var users = problem.Network.ActiveUsers(cell);
        _progress = problem.Progress;
        _cell = cell;
        _settings = new Settings(problem, controls, users);
        _nats = Array.ConvertAll(users, user => problem.Network.Nats[user]);
    }

    public double Minimise(Complex[] networkChannel, ReadOnlySpan<double> loads, Complex[] values)
    {
        var least = double.PositiveInfinity;
        var lanes = Vector<double>.Count;
        foreach (var count in _settings.Blocks(networkChannel, values))
        {
            for (var first = 0; first < count; first += lanes)
            {
                var load = Load(first / lanes, loads);
                for (var lane = 0; lane < lanes && first + lane < count; lane++)
                {
                    if (load[lane] < least)
                    {
                        least = load[lane];
                        _settings.Write(first + lane, values);
                    }
                }
            }

            if (_progress.IsInterrupted())
            {
                break;
            }
        }

        return least;
    }

    public void Dispose()
    {
    }

    /// <summary>The objective of P2, for one vector of settings.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double> Load(int vector, ReadOnlySpan<double> loads)
    {
        var load = Vector<double>.Zero;
        for (var user = 0; user < _nats.Length; user++)
        {
            var interference = Vector<double>.One;
            for (var other = 0; other < loads.Length; other++)
            {
                if (other != _cell)
                {
                    interference += loads[other] * _settings.Gain(vector, 0, user, other);
                }
            }

            var sinr = _settings.Gain(vector, 0, user, _cell) / interference;
            load += new Vector<double>(_nats[user]) / VectorMath.Log1P(sinr);
        }

        return load;
    }
}
