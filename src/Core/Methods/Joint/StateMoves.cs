using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>A change of one control's state.</summary>
internal readonly record struct StateMove(int Control, Complex From, Complex To);

/// <summary>
/// Moves in the order of their prices. A change δ alters the merit by about gradient · δ + curvature |δ|², and like
/// elements have like curvatures. So the price is gradient · δ / |δ|².
/// </summary>
internal sealed class StateMoves(Search search, int[] controls)
{
    private readonly List<StateMove> _moves = [];
    private readonly List<(int Move, double Price)> _prices = [];
    private readonly PriorityQueue<int, double> _queue = new();

    /// <summary>Lists each control's cheapest move.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ListCheapest()
    {
        Clear();
        foreach (var control in controls)
        {
            AddCheapest(control, StatesOf(control));
        }

        _queue.EnqueueRange(_prices);
    }

    /// <summary>Lists each control's moves to its nearest other states, and its cheapest.</summary>
    public void ListNearest(int neighbours)
    {
        Clear();
        foreach (var control in controls)
        {
            var from = search.Values[control];
            var states = StatesOf(control);
            if (states.Length > neighbours + 1)
            {
                AddCheapest(control, states);
                states = [.. states.OrderBy(state => (state - from).Power()).Take(neighbours + 1)];
            }

            foreach (var state in states)
            {
                Add(control, state);
            }
        }

        _queue.EnqueueRange(_prices);
    }

    /// <summary>The cheapest move that is left.</summary>
    public bool TryTake(out StateMove move, out double price)
    {
        var hasMove = _queue.TryDequeue(out var index, out price);
        move = hasMove ? _moves[index] : default;
        return hasMove;
    }

    private void Clear()
    {
        _moves.Clear();
        _prices.Clear();
        _queue.Clear();
    }

    private Complex[] StatesOf(int control)
    {
        search.Problem.Cores.Cancel.ThrowIfCancellationRequested();
        return search.Problem.Controls.Set(control).States;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddCheapest(int control, Complex[] states)
    {
        var from = search.Values[control];
        var gradient = search.Gradient[control];
        var cheapest = from;
        var least = double.PositiveInfinity;
        foreach (var state in states)
        {
            var price = Price(gradient, state - from);
            if (price < least)
            {
                least = price;
                cheapest = state;
            }
        }

        Add(control, cheapest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int control, Complex to)
    {
        var from = search.Values[control];
        if (to != from)
        {
            _prices.Add((_moves.Count, Price(search.Gradient[control], to - from)));
            _moves.Add(new StateMove(control, from, to));
        }
    }

    /// <summary>A move that the gradient favours is ranked by its whole gain. NaN for no change.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Price(Complex gradient, Complex change)
    {
        var slope = gradient.Dot(change);
        return slope < 0 ? slope : slope / change.Power();
    }
}
