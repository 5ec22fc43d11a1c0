using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Goals;

/// <summary>The checked objective of a solve, with its caps and weights. It makes the <see cref="Goal"/>s.</summary>
internal sealed class Target
{
    private readonly Network _network;

    public Target(Network network, SolveOptions options)
    {
        (_network, Objective) = (network, options.Objective);
        var faults = new Faults();
        Caps = CheckCaps(faults, options.MaxLoad);
        var weights = CheckWeights(faults, options.Weights);
        faults.ThrowIfAny();
        if (IsScheduled)
        {
            Wants = network.OfReachableUsers("weights", weights, default);
        }
        else
        {
            network.RequireDemand();
            Wants = network.Nats;
        }
    }

    public Objective Objective { get; }

    /// <summary>A cap on each cell's load, or none at all.</summary>
    public double[] Caps { get; }

    /// <summary>Each user's weight, or else its demand. Users with 0 are not served.</summary>
    public double[] Wants { get; }

    /// <summary>The value of a point that is worse than any other.</summary>
    public double WorstValue =>
        IsScheduled || Objective == Objective.MinRate ? double.NegativeInfinity : double.PositiveInfinity;

    private bool IsScheduled => Objective is Objective.SumRate or Objective.ProportionalFair;

    /// <summary>An iterate on the true rate curve, for results, or else on the smooth one, for a search.</summary>
    public Iterate CreateIterate(bool isExact, CancellationToken cancel)
    {
        var links = LinkRates.Of(_network, isExact ? _network.Curve : _network.Curve.Smoothed, cancel);
        return new(Objective switch
        {
            Objective.MinRate => new MinRateGoal(links, isExact, Caps),
            Objective.Energy => new EnergyGoal(links, isExact, Caps),
            _ when IsScheduled => new SchedulerGoal(links, Wants, isFair: Objective == Objective.ProportionalFair),
            _ => new LoadGoal(links, isExact, isMax: Objective == Objective.Max, Caps),
        });
    }

    private double[] CheckCaps(Faults faults, double[] given)
    {
        var (cells, isBinding) = (_network.Dimensions.Cells, Objective is Objective.MinRate or Objective.Energy);
        if (given.Length == 0)
        {
            return isBinding ? VectorMath.Filled(cells, 1) : [];
        }

        if (IsScheduled)
        {
            faults.Add("max_load", "has no meaning for sum-rate and proportional-fair, which load cells fully");
        }

        var caps = faults.Each("max_load", given, cells, "cell", cap =>
            !(cap > 0) ? "expected a load above 0"
            : isBinding && cap > 1e6 ? "min-rate and energy fill the cells up to their caps, so expected at most 1e6"
            : null);
        return caps.Any(double.IsFinite) ? caps : [];
    }

    private double[] CheckWeights(Faults faults, double[] given)
    {
        if (!IsScheduled)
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

        return faults.Each("weights", given.Length > 0 ? given : [1], _network.Dimensions.Users, "user", weight =>
            weight is 0 or (>= 1e-100 and <= 1e100) ? null : "expected 0, or a weight from 1e-100 to 1e100");
    }
}
