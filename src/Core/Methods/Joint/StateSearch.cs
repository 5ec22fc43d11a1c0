using System.Runtime.InteropServices;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Local search over the states of some controls. The gradient only orders the moves: each is judged by its true
/// fixed point, after a rank-one update of the channels. Small problems then get random kicks out of the local optimum.
/// </summary>
internal sealed class StateSearch(Search search, int[] controls, SeededRandom random) : IDescent
{
    private const double LeastGain = 1e-7;
    private const int Neighbours = 3;
    private const int MaxKicks = 200;

    // In link evaluations: what a sweep may spend on moves that the gradient speaks against, and what a sweep of all
    // controls is divided into to give the number of kicks.
    private const double DoubtfulWork = 5e4, KickWork = 5e5;

    private readonly List<Move> _moves = [];
    private readonly double _trialWork = search.Problem.Size.Links + 100;
    private Complex[] _channel = [.. search.Point.Channel], _trial = new Complex[search.Problem.Size.Links];
    private Merit _merit = Merit.Sum;
    private double _value;

    private Progress Progress => search.Problem.Progress;

    public StopReason Descend(Merit merit, double tolerance)
    {
        _merit = merit;
        _value = Measure(_channel);
        search.Offer();
        while (Progress.Limit() is null)
        {
            var gain = Sweep();
            search.Report();
            if (!(gain > tolerance))
            {
                Kick(tolerance);
                return gain > 0 ? StopReason.Tolerance : StopReason.NoBetterMove;
            }
        }

        return Progress.Limit() ?? StopReason.IterationLimit;
    }

    /// <summary>
    /// Iterated local search: redraws some states, sweeps from there, and goes back unless that gained.
    /// </summary>
    private void Kick(double tolerance)
    {
        var kicks = (int)Math.Min(MaxKicks, KickWork / (controls.Length * _trialWork));
        Complex[] homeValues = [.. search.Values], homeChannel = kicks > 0 ? [.. _channel] : [];
        var homeValue = _value;
        for (var kick = 0; kick < kicks && Progress.Limit() is null; kick++)
        {
            for (var count = 2 + random.Next(Math.Max(1, controls.Length / 2)); count > 0; count--)
            {
                var control = controls[random.Next(controls.Length)];
                var state = search.Problem.Controls.Set(control).Draw(random);
                Apply(control, state, _channel);
                search.Values[control] = state;
            }

            _value = Measure(_channel);
            while (Sweep() > tolerance)
            {
            }

            if (_value < homeValue - LeastGain)
            {
                search.Report();
                (homeValues, homeChannel, homeValue) = ([.. search.Values], [.. _channel], _value);
            }

            homeValues.CopyTo(search.Values, 0);
            homeChannel.CopyTo(_channel, 0);
        }

        _value = Measure(_channel);
    }

    /// <summary>Tries the moves in the gradient's order, and returns the gain.</summary>
    private double Sweep()
    {
        if (!double.IsFinite(_value))
        {
            return 0;
        }

        ListMoves();
        var (before, patience, failures) = (_value, Math.Max(16, DoubtfulWork / _trialWork), 0);
        foreach (var move in _moves)
        {
            if (failures > patience || Progress.IsInterrupted())
            {
                break;
            }

            if (search.Values[move.Control] != move.From)
            {
                continue;
            }

            _channel.CopyTo(_trial, 0);
            Apply(move.Control, move.To, _trial);
            var value = Measure(_trial);
            if (value < _value - LeastGain)
            {
                (_channel, _trial, _value, failures) = (_trial, _channel, value, 0);
                search.Values[move.Control] = move.To;
                OfferUnlessImplied();
            }
            else if (move.Slope >= 0)
            {
                failures++;
            }
        }

        var gain = before - _value;
        _value = Measure(_channel);
        search.Offer();
        return gain;
    }

    /// <summary>
    /// An offer copies all values. Where the merit is the objective itself, the sweep's last point is its best.
    /// </summary>
    private void OfferUnlessImplied()
    {
        if (_merit.HasMultipliers)
        {
            search.Offer();
        }
    }

    /// <summary>For each control, its nearest other states and the one that the gradient likes best.</summary>
    private void ListMoves()
    {
        search.Differentiate(_merit);
        _moves.Clear();
        Span<(double Distance, Complex State)> nearest = stackalloc (double, Complex)[Neighbours];
        foreach (var control in controls)
        {
            search.Problem.Cores.Cancel.ThrowIfCancellationRequested();
            var (from, gradient) = (search.Values[control], search.Gradient[control]);
            var steepest = from;
            nearest.Fill((double.PositiveInfinity, from));
            foreach (var state in search.Problem.Controls.Set(control).States)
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
        foreach (var element in search.Problem.Controls.Members(control))
        {
            search.Map.Product.AddElement(element, state - search.Values[control], channel);
        }
    }

    private double Measure(Complex[] channel)
    {
        search.MoveTo(channel);
        return search.Point.Value(_merit);
    }

    private readonly record struct Move(double Slope, int Control, Complex From, Complex To) : IComparable<Move>
    {
        public int CompareTo(Move other) => Slope.CompareTo(other.Slope);
    }
}
