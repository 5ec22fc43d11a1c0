using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Local search over the states. The gradient only orders the moves: each is judged by its own fixed point, after a
/// rank-one update of the channels.
/// </summary>
internal sealed class StateSearch : IDescent
{
    private readonly Search _search;
    private readonly int[] _controls;
    private readonly StateMoves _moves;

    // The goal's merit before any update of its multipliers: a smooth guide to the true score.
    private readonly Merit _guide;
    private Complex[] _channel;
    private Complex[] _trial;

    public StateSearch(Search search)
    {
        var controls = search.Problem.Controls;
        var goal = search.Point.Goal;
        _search = search;
        _controls = controls.Where(control => controls.Set(control).IsFinite);
        _moves = new StateMoves(search, _controls);
        _guide = Merit.Of(goal, new Accuracy(search.Problem.Tolerance));
        _channel = [.. search.Point.Channel];
        _trial = new Complex[_channel.Length];
    }

    public bool IsDiscrete => true;

    private Progress Progress => _search.Problem.Progress;

    private bool HasSteps => _search.Problem.Network.Curve.HasSteps;

    private bool IsGuideTrue => !_guide.HasMultipliers && !_search.IsSmoothed;

    public StopReason Descend(Merit merit, double tolerance)
    {
        while (true)
        {
            if (Progress.Limit() is { } limit)
            {
                return limit;
            }

            var gain = QuickSweep(merit);
            _search.Report();
            if (!(gain > tolerance))
            {
                return gain > 0 ? StopReason.Tolerance : StopReason.NoBetterMove;
            }
        }
    }

    /// <summary>
    /// A merit only approaches a maximum, a limit or a table, and a quick sweep leaves out moves. So the last word is
    /// that of whole sweeps on the true score.
    /// </summary>
    public StopReason DescendOnTrueScore()
    {
        var tolerance = HasSteps ? 0 : _search.Problem.Tolerance;
        var gain = double.PositiveInfinity;
        while (gain > tolerance)
        {
            if (Progress.Limit() is { } limit)
            {
                return limit;
            }

            gain = WholeSweep();
            if (gain > 0)
            {
                _search.Report();
            }
        }

        return StopReason.NoBetterMove;
    }

    /// <summary>
    /// Iterated local search: redraws some states, sweeps from there, and goes back unless that gained. It ends when
    /// many kicks in a row have not.
    /// </summary>
    public bool Kick(SeededRandom random)
    {
        var home = new Setting([.. _search.Values], [.. _channel], Measure(_channel, merit: null));
        var hasGained = false;
        var failures = 0;
        while (failures < FruitlessKicks && _search.Budget.AllowsKick && Progress.Limit() is null)
        {
            Redraw(random);
            SweepUntilSettled(_guide);
            if (!IsGuideTrue && !_search.Values.AsSpan().SequenceEqual(home.Values))
            {
                SweepUntilSettled(merit: null);
            }

            failures++;
            var rank = Measure(_channel, merit: null);
            if (rank < home.Rank - LeastGain)
            {
                home = new Setting([.. _search.Values], [.. _channel], rank);
                hasGained = true;
                failures = 0;
                _search.Report();
            }

            home.Values.CopyTo(_search.Values, 0);
            home.Channel.CopyTo(_channel, 0);
        }

        MovePoint();
        return hasGained;
    }

    /// <summary>From two states, which a sweep cannot undo at once, up to half of them.</summary>
    private void Redraw(SeededRandom random)
    {
        for (var count = 2 + random.Next(Math.Max(1, _controls.Length / 2)); count > 0; count--)
        {
            var control = _controls[random.Next(_controls.Length)];
            var state = _search.Problem.Controls.Set(control).Draw(random);
            AddChange(control, state, _channel);
            _search.Values[control] = state;
        }

        MovePoint();
    }

    /// <summary>A balance of powers can depend on the last point, so sweeps may cycle until the budget ends.</summary>
    private void SweepUntilSettled(Merit? merit)
    {
        var gain = double.PositiveInfinity;
        while (gain > _search.Problem.Tolerance && _search.Budget.AllowsKick)
        {
            gain = QuickSweep(merit);
        }
    }

    private double QuickSweep(Merit? merit)
    {
        FindGradient(merit ?? _guide);
        _moves.ListCheapest();
        return Sweep(merit, QuickPatience);
    }

    private double WholeSweep()
    {
        FindGradient(_guide);

        // The gradient knows nothing of a table's steps, so there every move is tried.
        _moves.ListNearest(HasSteps ? NeighboursOnSteps : Neighbours);
        var patience = Math.Max(LeastPatience, DoubtfulWork / _search.Budget.TrialWork);
        return Sweep(merit: null, HasSteps ? double.PositiveInfinity : patience);
    }

    /// <summary>Tries the listed moves by a merit, or without one by the true score. Returns the gain.</summary>
    /// <param name="merit">What a move must lower.</param>
    /// <param name="patience">
    /// It ends after so many failures in a row of moves that the gradient speaks against.
    /// </param>
    private double Sweep(Merit? merit, double patience)
    {
        var before = Measure(_channel, merit);
        var value = before;
        var failures = 0;
        while (failures < patience && !Progress.IsInterrupted() && _moves.TryTake(out var move, out var price))
        {
            if (_search.Values[move.Control] != move.From)
            {
                continue;
            }

            _channel.CopyTo(_trial, 0);
            AddChange(move.Control, move.To, _trial);
            var trialValue = Measure(_trial, merit);
            if (trialValue < value - LeastGain)
            {
                (_channel, _trial) = (_trial, _channel);
                _search.Values[move.Control] = move.To;
                value = trialValue;
                failures = 0;
            }
            else if (price >= 0)
            {
                failures++;
            }
        }

        MovePoint();
        return value < before ? before - value : 0;
    }

    private void FindGradient(Merit merit)
    {
        if (double.IsFinite(_search.Point.Value(merit)))
        {
            _search.Differentiate(merit);
        }
        else
        {
            Array.Clear(_search.Gradient);
        }
    }

    private void AddChange(int control, Complex state, Complex[] channel)
    {
        foreach (var element in _search.Problem.Controls.Members(control))
        {
            _search.Map.Product.AddElement(element, state - _search.Values[control], channel);
        }
    }

    private double Measure(Complex[] channel, Merit? merit) =>
        _search.Measure(channel, _search.Point.ServingCell, merit);

    private void MovePoint() => _search.MoveTo(_channel, _search.Point.ServingCell);

    private sealed record Setting(Complex[] Values, Complex[] Channel, double Rank);
}
