using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// Algorithm 1, or Algorithm 3 for a decomposition: a cell's coefficients by majorisation-minimisation.
/// </summary>
internal sealed class MmCell : ICellSolver
{
    // A guard against slow convergence. The point is kept, so the next round goes on from it.
    private const int MaxSteps = 200;

    // The penalty starts too small to matter, as a share of the load per coefficient, and can grow to thousands of it.
    private const double FirstPenalty = 1e-3;
    private const double PenaltyGrowth = 4;
    private const int MaxPenaltyRaises = 12;

    // A coefficient of this squared amplitude is on the circle: rounding moves it by half a percent.
    private const double PowerOnCircle = 0.99;

    // A convex step is solved to a tenth of epsilon, within these shares of the load. A tighter gap is lost to
    // rounding, and a looser one could end the MM steps before they have settled.
    private const double TightestGap = 1e-10;
    private const double LoosestGap = 1e-5;

    private readonly Problem _problem;
    private readonly int[] _controls;
    private readonly bool _isDecomposed;
    private readonly CellProblem _cell;
    private readonly ConvexStep _step;
    private readonly ValueSet[] _sets;
    private readonly double[] _penalties;

    // The point is kept from round to round, and stays unrounded in a discrete domain.
    private readonly Complex[] _point;

    // The cell's values in the domain.
    private readonly Complex[] _own;
    private readonly Complex[] _channel;

    public MmCell(Problem problem, int cell, int[] controls, Complex[] start, bool isDecomposed)
    {
        _problem = problem;
        _controls = controls;
        _isDecomposed = isDecomposed;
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
        IterateWithRisingPenalty();
        for (var index = 0; index < _own.Length; index++)
        {
            _cell.Cancel.ThrowIfCancellationRequested();
            _own[index] = _sets[index].Nearest(_point[index]);
            values[_controls[index]] = _own[index];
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

    /// <summary>
    /// The paper gives no C, and a large one pins the start. So it rises from 0, only while it is needed.
    /// </summary>
    private void IterateWithRisingPenalty()
    {
        var penalty = 0.0;
        for (var raises = 0; raises <= MaxPenaltyRaises; raises++)
        {
            var load = Iterate(penalty);
            if (!double.IsFinite(load) || IsOnCircle() || _problem.Progress.IsInterrupted())
            {
                break;
            }

            penalty = raises == 0 ? FirstPenalty * load / _point.Length : PenaltyGrowth * penalty;
        }
    }

    /// <summary>Takes MM steps until the objective of P2 or P2.4 settles to epsilon. Returns the load.</summary>
    private double Iterate(double penalty)
    {
        for (var index = 0; index < _penalties.Length; index++)
        {
            _penalties[index] = _sets[index] == ValueSet.Disc ? 0 : penalty;
        }

        var load = _cell.Load(_channel);
        var epsilon = _problem.Tolerance;
        for (var count = 0; count < MaxSteps && double.IsFinite(load) && _point.Length > 0; count++)
        {
            var before = load - Reward();
            var gapTolerance = Math.Clamp(epsilon / 10, TightestGap * load, LoosestGap * load);
            _step.Solve(_point, _channel, _penalties, gapTolerance);
            load = _cell.Load(_channel);
            var after = load - Reward();
            if (!(before - after > epsilon))
            {
                break;
            }
        }

        return load;
    }

    /// <summary>Σ C·|φ|², which P2.4 takes off the load to push the coefficients to the circle.</summary>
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
            if (_sets[index] != ValueSet.Disc && _point[index].Power() < PowerOnCircle)
            {
                return false;
            }
        }

        return true;
    }
}
