using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>The checked objective of a solve, with its caps, its weights and the users that it serves.</summary>
internal sealed class Target
{
    // Past these, the goals' sums and products would overflow.
    private const double LargestFilledCap = 1e6;
    private const double LargestWeight = 1e100;

    private readonly GoalSpec _spec;
    private readonly CancellationToken _cancel;

    public Target(Network network, SolveOptions options, CancellationToken cancel)
    {
        _spec = GoalSpec.Of(options.Objective);
        _cancel = cancel;
        var faults = new Faults();
        Caps = CheckCaps(faults, options.MaxLoad, network.Dimensions.Cells);
        var weights = CheckWeights(faults, options.Weights, network.Dimensions.Users);
        faults.ThrowIfAny();
        if (!_spec.UsesWeights)
        {
            network.RequireDemand();
        }

        var asked = _spec.UsesWeights ? weights : network.AskedDemand;
        Network = options.Reassociate ? network.WithStrandedUsersMoved(asked, cancel) : network;
        var served = Network.OfReachableUsers(_spec.UsesWeights ? "weights" : "demand", asked, cancel);
        Weights = _spec.UsesWeights ? served : [];
        ServedUsers = VectorMath.Indices(served.Length, user => served[user] > 0);
    }

    /// <summary>The given network. With reassociate, its users start in cells that reach them.</summary>
    public Network Network { get; }

    /// <summary>A cap on each cell's load, or none at all.</summary>
    public double[] Caps { get; }

    /// <summary>Each user's weight, or none at all.</summary>
    public double[] Weights { get; }

    /// <summary>The users with a weight, or else with demand.</summary>
    public int[] ServedUsers { get; }

    /// <summary>The value of a point that is worse than any other.</summary>
    public double WorstValue => _spec.IsMaximised ? double.NegativeInfinity : double.PositiveInfinity;

    public bool LacksBound => _spec.LacksBound;

    /// <summary>An iterate on the true rate curve, for results, or else on the smooth one, for a search.</summary>
    /// <param name="isExact">Which of the two.</param>
    /// <param name="precoding">That of another iterate, to share its precoders' variables.</param>
    public Iterate CreateIterate(bool isExact, double[]? precoding = null)
    {
        var curve = isExact ? Network.Curve : Network.Curve.Smoothed;
        var links = LinkRates.Of(Network, curve, _cancel, ServedUsers, precoding);
        return new Iterate(_spec.Create(links, this, isExact));
    }

    private double[] CheckCaps(Faults faults, double[] given, int cells)
    {
        if (given.Length == 0)
        {
            return _spec.FillsCaps ? VectorMath.Filled(cells, 1) : [];
        }

        if (_spec.UsesWeights)
        {
            faults.Add("max_load", "has no meaning for sum-rate and proportional-fair, which load cells fully");
        }

        var caps = faults.Each("max_load", given, cells, "cell", ComplaintAboutCap);
        return caps.Any(double.IsFinite) ? caps : [];
    }

    private string? ComplaintAboutCap(double cap) => cap switch
    {
        not > 0 => "expected a load above 0",
        > LargestFilledCap when _spec.FillsCaps =>
            "min-rate and energy fill the cells up to their caps, so expected at most 1e6",
        _ => null,
    };

    private double[] CheckWeights(Faults faults, double[] given, int users)
    {
        if (!_spec.UsesWeights)
        {
            if (given.Length > 0)
            {
                faults.Add("weights", "have a meaning only for sum-rate and proportional-fair; leave them out");
            }

            return [];
        }

        if (given.Length > 0 && !given.AsSpan().ContainsAnyExcept(0.0))
        {
            faults.Add("weights", "are all 0; expected a weight above 0 for at least one user");
        }

        return faults.Each("weights", given.Length > 0 ? given : [1], users, "user", ComplaintAboutWeight);
    }

    private static string? ComplaintAboutWeight(double weight) =>
        weight is 0 or (>= 1 / LargestWeight and <= LargestWeight)
            ? null
            : "expected 0, or a weight from 1e-100 to 1e100";
}
