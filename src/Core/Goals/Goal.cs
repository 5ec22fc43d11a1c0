using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Goals;

/// <summary>
/// The last stage, from link rates to the objective. A goal finds the network's operating point for the channels that
/// its links hold, and gives the search positive costs to make small. Use it through an <see cref="Iterate"/>.
/// </summary>
internal abstract class Goal(LinkRates links)
{
    /// <summary>A goal that fills cells stays this share below their caps, so that rounding overloads none.</summary>
    protected const double Margin = 1e-9;

    public LinkRates Links => links;

    public abstract ReadOnlySpan<double> Loads { get; }

    /// <summary>The share of its tx_power with which each cell interferes.</summary>
    public abstract ReadOnlySpan<double> Activity { get; }

    /// <summary>What the search makes small: their sum, or their largest ratio to <see cref="Units"/>.</summary>
    public abstract ReadOnlySpan<double> Costs { get; }

    /// <summary>The number of costs, from the first, that make the objective. Any others only have limits.</summary>
    public virtual int Terms => Costs.Length;

    /// <summary>One for each cost if the goal is a maximum, or else none.</summary>
    public double[] Units { get; protected init; } = [];

    /// <summary>An upper limit for each of the last costs. A search may lower those of its own goal.</summary>
    public double[] Limits { get; protected init; } = [];

    public ReadOnlySpan<double> LimitedCosts => Costs[^Limits.Length..];

    public abstract Score Score { get; }

    /// <summary>The objective in its own unit.</summary>
    public abstract double Value { get; }

    /// <summary>The value to compare another point's with.</summary>
    public virtual double ComparableValue => Value;

    /// <summary>
    /// Whether no other operating point of the same channels can have a better score. Every proof depends on it.
    /// </summary>
    public abstract bool IsCertain { get; }

    /// <summary>
    /// Whether the cells interfere less at a lower demand, so that a null of theirs is easier to find.
    /// </summary>
    public virtual bool NullsWidenAtLowDemand => false;

    /// <summary>Whether the best point may give some users no rate at all.</summary>
    public virtual bool LeavesUsersOut => false;

    /// <summary>Finds the operating point, at a factor on all demands. False where there is none.</summary>
    public abstract bool Solve(double demandFactor);

    /// <summary>The adjoint: from slopes in the costs, which it overwrites, to slopes in the users' rates.</summary>
    public abstract void Adjoint(Span<double> byCost, Span<double> byRate);

    /// <summary>Adapts the costs to the present point, between descents. Returns their relative change.</summary>
    public virtual double Recentre() => 0;

    /// <summary>
    /// Under spatial access: the rate that a user needs for its cell to do better than at this point, by more than a
    /// factor. In nat/s/Hz.
    /// </summary>
    public virtual double NextRate(int user, double speedUp) =>
        (1 + Margin) * speedUp * Links.Nats[user] / Loads[Links.ServingCell[user]];

    /// <summary>A score that no point can beat whose rates are at most these. It spoils the operating point.</summary>
    public abstract Score Bound(ReadOnlySpan<double> rates);

    /// <summary>The network with the rates and powers that the goal chose.</summary>
    public virtual NetworkParameters OperatingPoint(NetworkParameters given) => given;
}
