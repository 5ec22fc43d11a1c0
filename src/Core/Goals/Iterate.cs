namespace RisGrpc.Core.Goals;

/// <summary>
/// Some channels with their rates, loads and objective. Every change solves the point anew, so what it tells and the
/// gradient that it gives always belong together.
/// </summary>
internal sealed class Iterate(Goal goal)
{
    private readonly double[] _byCost = new double[goal.Costs.Length];
    private readonly double[] _byRate = new double[goal.Links.ServingCell.Length];

    public Goal Goal => goal;

    /// <summary>[sample, receiver, row]. Its owner must not change it while this point is in use.</summary>
    public Complex[] Channel { get; private set; } = [];

    public ReadOnlySpan<int> ServingCell => goal.Links.ServingCell;

    /// <summary>The variables that fix the precoders. A change takes effect with the next move.</summary>
    public double[] Precoding => goal.Links.Precoding;

    /// <summary>The factor on all demands: below 1 in the feasibility phase.</summary>
    public double DemandFactor { get; private set; } = 1;

    /// <summary>Whether there is an operating point, at <see cref="DemandFactor"/>.</summary>
    public bool IsFinite { get; private set; }

    public Score Score => DemandFactor == 1 ? goal.Score : Score.Unreachable;

    public void MoveTo(Complex[] channel)
    {
        Channel = channel;
        goal.Links.SetChannel(channel);
        IsFinite = goal.Solve(DemandFactor);
    }

    public void MoveTo(Complex[] channel, ReadOnlySpan<int> servingCell)
    {
        servingCell.CopyTo(goal.Links.ServingCell);
        MoveTo(channel);
    }

    /// <summary>Returns <see cref="IsFinite"/>.</summary>
    public bool ScaleDemand(double factor)
    {
        DemandFactor = factor;
        IsFinite = goal.Solve(factor);
        return IsFinite;
    }

    /// <summary>Infinity where there is no operating point.</summary>
    public double Value(Merit merit) => IsFinite ? merit.Value(goal.Costs, _byCost) : double.PositiveInfinity;

    /// <summary>d/dRe + i d/dIm of a finite merit in each channel.</summary>
    public void Gradient(Merit merit, Complex[] byChannel) => Gradient(merit, Channel, byChannel);

    /// <summary>The gradient is linear in the channels while all slopes are held. Applies that map to others.</summary>
    public void Gradient(Merit merit, Complex[] channel, Complex[] byChannel)
    {
        merit.Value(goal.Costs, _byCost);
        goal.Adjoint(_byCost, _byRate);
        goal.Links.Adjoint(_byRate, goal.Activity, channel, byChannel);
    }
}
