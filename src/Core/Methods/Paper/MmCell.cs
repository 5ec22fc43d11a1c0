using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// Algorithm 1, or Algorithm 3 for a decomposition: a cell's coefficients by majorisation-minimisation.
/// </summary>
internal sealed class MmCell : ICellSolver
{
    private const int MaxSteps = 200;
    private const int MaxPenaltyRaises = 12;

    private readonly Problem _problem;
    private readonly int[] _controls;
    private readonly bool _isDecomposed;
    private readonly CellProblem _cell;
    private readonly ConvexStep _step;
    private readonly ValueSet[] _sets;
    private readonly double[] _penalties;

    // The point is kept from round to round, and stays unrounded in a discrete domain.
    private readonly Complex[] _point, _own, _channel;

    public MmCell(Problem problem, int cell, int[] controls, Complex[] start, bool isDecomposed)
    {
        (_problem, _controls, _isDecomposed) = (problem, controls, isDecomposed);
        _sets = Array.ConvertAll(controls, problem.Controls.Set);
        _point = Array.ConvertAll(controls, control => start[control]);
        _own = new Complex[controls.Length];
        _penalties = new double[controls.Length];
        _cell = new CellProblem(problem, cell, controls);
        try
        {
            _step = new ConvexStep(_cell, controls.Length, isDecomposed, problem.Progress);
            _channel = new Complex[_cell.Links];
        }
        catch
        {
            _cell.Dispose();
            throw;
        }
    }

    public double Minimise(Complex[] networkChannel, ReadOnlySpan<double> loads, Complex[] values)
    {
        for (var index = 0; index < _own.Length; index++)
        {
            _own[index] = values[_controls[index]];
        }

        _cell.Hold(networkChannel, _own, loads);
        _cell.Channel(_point, _channel);
        if (_isDecomposed)
        {
            _cell.FreezeInterference(_channel);
        }

        LeaveNull();

        // The paper gives no C, and a large one pins the start. So it rises from 0, only while it is needed.
        var penalty = 0.0;
        for (var raises = 0; raises <= MaxPenaltyRaises; raises++)
        {
            var load = Iterate(penalty);
            if (!double.IsFinite(load) || IsOnCircle() || _problem.Progress.IsInterrupted())
            {
                break;
            }

            penalty = raises == 0 ? 1e-3 * load / _point.Length : 4 * penalty;
        }

        for (var index = 0; index < _own.Length; index++)
        {
            values[_controls[index]] = _own[index] = _sets[index].Nearest(_point[index]);
        }

        _cell.Channel(_own, _channel);
        return _cell.Load(_channel);
    }

    public void Dispose() => _cell.Dispose();

    /// <summary>A user whose paths cancel exactly gives nothing to linearise, so the phases are fanned out.</summary>
    private void LeaveNull()
    {
        if (double.IsFinite(_cell.Load(_channel)))
        {
            return;
        }

        var random = new SeededRandom(_problem.Options.Seed, (ulong)_cell.Cell);
        for (var index = 0; index < _point.Length; index++)
        {
            _point[index] = ValueSet.Circle.Draw(random);
        }

        _cell.Channel(_point, _channel);
    }

    /// <summary>Takes MM steps until the objective of P2 or P2.4 settles to epsilon. Returns the load.</summary>
    private double Iterate(double penalty)
    {
        for (var index = 0; index < _penalties.Length; index++)
        {
            _penalties[index] = _sets[index] == ValueSet.Disc ? 0 : penalty;
        }

        var (load, epsilon) = (_cell.Load(_channel), _problem.Tolerance);
        for (var count = 0; count < MaxSteps && double.IsFinite(load) && _point.Length > 0; count++)
        {
            var before = load - Reward();
            _step.Solve(_point, _channel, _penalties, Math.Clamp(epsilon / 10, 1e-10 * load, 1e-5 * load));
            load = _cell.Load(_channel);
            if (!(before - (load - Reward()) > epsilon))
            {
                break;
            }
        }

        return load;
    }

    private double Reward()
    {
        var reward = 0.0;
        for (var index = 0; index < _point.Length; index++)
        {
            reward += _penalties[index] * _point[index].Power();
        }

        return reward;
    }

    private bool IsOnCircle()
    {
        for (var index = 0; index < _point.Length; index++)
        {
            if (_sets[index] != ValueSet.Disc && _point[index].Power() < 0.99)
            {
                return false;
            }
        }

        return true;
    }
}
