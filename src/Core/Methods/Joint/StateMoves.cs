using System.Runtime.InteropServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>A change of one control's state, with the change of the merit that the gradient predicts.</summary>
internal readonly record struct StateMove(double Slope, int Control, Complex From, Complex To) : IComparable<StateMove>
{
    public int CompareTo(StateMove other) => Slope.CompareTo(other.Slope);
}

/// <summary>Lists for each control its nearest other states, and the one that the gradient likes best.</summary>
internal sealed class StateMoves(Search search, int[] controls)
{
    private readonly List<StateMove> _moves = [];

    /// <summary>In the order of the search's gradient. The list holds until the next call.</summary>
    public List<StateMove> List(int neighbours)
    {
        _moves.Clear();
        Span<Neighbour> nearest = stackalloc Neighbour[neighbours];
        foreach (var control in controls)
        {
            search.Problem.Cores.Cancel.ThrowIfCancellationRequested();
            var states = search.Problem.Controls.Set(control).States;
            if (states.Length <= neighbours + 1)
            {
                foreach (var state in states)
                {
                    Add(control, state);
                }
            }
            else
            {
                AddNearestAndSteepest(control, states, nearest);
            }
        }

        CollectionsMarshal.AsSpan(_moves).Sort();
        return _moves;
    }

    /// <summary>Keeps the list sorted, and drops its last.</summary>
    private static void Insert(Span<Neighbour> nearest, Neighbour entry)
    {
        for (var rank = 0; rank < nearest.Length; rank++)
        {
            if (entry.Distance < nearest[rank].Distance)
            {
                (nearest[rank], entry) = (entry, nearest[rank]);
            }
        }
    }

    private void AddNearestAndSteepest(int control, Complex[] states, Span<Neighbour> nearest)
    {
        var from = search.Values[control];
        var steepest = from;
        nearest.Fill(new Neighbour(double.PositiveInfinity, from));
        foreach (var state in states)
        {
            steepest = search.Gradient[control].Dot(state - steepest) < 0 ? state : steepest;
            if (state != from)
            {
                Insert(nearest, new Neighbour((state - from).Power(), state));
            }
        }

        var isSteepestListed = false;
        foreach (var neighbour in nearest)
        {
            Add(control, neighbour.State);
            isSteepestListed |= neighbour.State == steepest;
        }

        if (!isSteepestListed)
        {
            Add(control, steepest);
        }
    }

    private void Add(int control, Complex to)
    {
        var from = search.Values[control];
        if (to != from)
        {
            _moves.Add(new StateMove(search.Gradient[control].Dot(to - from), control, from, to));
        }
    }

    private readonly record struct Neighbour(double Distance, Complex State);
}
