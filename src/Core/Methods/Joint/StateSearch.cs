using System.Runtime.InteropServices;

namespace RisGrpc.Core;

/// <summary>
/// Local search over the states of some controls. The gradient only orders the moves: each is judged by its true
/// fixed point, after a rank-one update of the channels. Small problems then get random kicks out of the local optimum.
/// </summary>
internal sealed class StateSearch(Walk walk, int[] controls, SeededRandom random) : IDescent
{
    private const double LeastGain = 1e-7;
    private const int Neighbours = 3;
    private const int MaxKicks = 200;

    // In link evaluations: what a sweep may spend on moves that the gradient speaks against, and what a sweep of all
    // controls is divided into to give the number of kicks.
    private const double DoubtfulWork = 5e4, KickWork = 5e5;

    private readonly List<Move> _moves = [];
    private readonly double _trialWork = walk.Model.Channel.Length + 100;
    private Complex[] _channel = [.. walk.Model.Channel], _trial = new Complex[walk.Model.Channel.Length];
    private Merit _merit = Merit.Total();
    private double _value;

    private Progress Progress => walk.Problem.Progress;

    public void Descend(Merit merit, double tolerance)
    {
        _merit = merit;
        _value = Measure(_channel);
        while (Progress.MayIterate())
        {
            var gain = Sweep();
            walk.Report();
            if (!(gain > tolerance))
            {
                Kick(tolerance);
                return;
            }
        }
    }

    private void Kick(double tolerance)
    {
        var kicks = (int)Math.Min(MaxKicks, KickWork / (controls.Length * _trialWork));
        Complex[] homeValues = [.. walk.Values], homeChannel = kicks > 0 ? [.. _channel] : [];
        var homeValue = _value;
        for (var kick = 0; kick < kicks && Progress.MayIterate(); kick++)
        {
            for (var count = 2 + random.Next(Math.Max(1, controls.Length / 2)); count > 0; count--)
            {
                var control = controls[random.Next(controls.Length)];
                var state = walk.Problem.Controls.Set(control).Draw(random);
                Apply(control, state, _channel);
                walk.Values[control] = state;
            }

            _value = Measure(_channel);
            while (double.IsFinite(_value) && Sweep() > tolerance)
            {
            }

            if (_value < homeValue - LeastGain)
            {
                walk.Report();
                (homeValues, homeChannel, homeValue) = ([.. walk.Values], [.. _channel], _value);
            }

            homeValues.CopyTo(walk.Values, 0);
            homeChannel.CopyTo(_channel, 0);
        }

        _value = Measure(_channel);
    }

    /// <summary>Tries the moves in the gradient's order, and returns the gain.</summary>
    private double Sweep()
    {
        ListMoves();
        var (before, patience, failures) = (_value, Math.Max(16, DoubtfulWork / _trialWork), 0);
        foreach (var move in _moves)
        {
            if (failures > patience || Progress.IsInterrupted())
            {
                break;
            }

            if (walk.Values[move.Control] != move.From)
            {
                continue;
            }

            _channel.CopyTo(_trial, 0);
            Apply(move.Control, move.To, _trial);
            var value = Measure(_trial);
            if (value < _value - LeastGain)
            {
                (_channel, _trial, _value, walk.Values[move.Control], failures) = (_trial, _channel, value, move.To, 0);
                walk.Offer();
            }
            else if (move.Slope >= 0)
            {
                failures++;
            }
        }

        _value = Measure(_channel);
        return before - _value;
    }

    /// <summary>For each control, its nearest other states and the one that the gradient likes best.</summary>
    private void ListMoves()
    {
        walk.Differentiate(_channel);
        _moves.Clear();
        Span<(double Distance, Complex State)> nearest = stackalloc (double, Complex)[Neighbours];
        foreach (var control in controls)
        {
            walk.Problem.Cores.Cancel.ThrowIfCancellationRequested();
            var (from, gradient) = (walk.Values[control], walk.Gradient[control]);
            var steepest = from;
            nearest.Fill((double.PositiveInfinity, from));
            foreach (var state in walk.Problem.Controls.Set(control).States)
            {
                steepest = gradient.Dot(state - steepest) < 0 ? state : steepest;
                var entry = (Distance: (state - from).Power(), State: state);
                for (var rank = 0; rank < Neighbours && state != from; rank++)
                {
                    if (entry.Distance < nearest[rank].Distance)
                    {
                        (nearest[rank], entry) = (entry, nearest[rank]);
                    }
                }
            }

            foreach (var (_, state) in nearest)
            {
                steepest = state == steepest ? from : steepest;
                AddMove(control, from, state, gradient);
            }

            AddMove(control, from, steepest, gradient);
        }

        CollectionsMarshal.AsSpan(_moves).Sort();
    }

    private void AddMove(int control, Complex from, Complex to, Complex gradient)
    {
        if (to != from)
        {
            _moves.Add(new(gradient.Dot(to - from), control, from, to));
        }
    }

    private void Apply(int control, Complex state, Complex[] channel)
    {
        foreach (var element in walk.Problem.Controls.Members(control))
        {
            walk.Model.AddElement(element, state - walk.Values[control], channel);
        }
    }

    private double Measure(Complex[] channel)
    {
        walk.Coupling.SetChannel(channel);
        return walk.Coupling.Solve() ? walk.Measure(_merit) : double.PositiveInfinity;
    }

    private readonly record struct Move(double Slope, int Control, Complex From, Complex To) : IComparable<Move>
    {
        public int CompareTo(Move other) => Slope.CompareTo(other.Slope);
    }
}
