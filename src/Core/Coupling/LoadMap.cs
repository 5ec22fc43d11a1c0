using System.Runtime.CompilerServices;
using RisGrpc.Core.Links;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>
/// The stage from rates to the load that each cell needs: F_i = Σ demand_j / rate_j over its users j, or
/// under spatial access the largest of these shares.
/// </summary>
internal sealed class LoadMap(LinkRates links)
{
    private readonly double[] _nats = links.Nats;
    private readonly double[] _shares = new double[links.Network.Dimensions.Users];

    // Under spatial access, each cell's user with the largest share.
    private readonly int[]? _slowest = links.Network.IsSpatial ? new int[links.Network.Dimensions.Cells] : null;
    private readonly double[] _power = VectorMath.Filled(links.Network.Dimensions.Cells, 1);
    private readonly double[] _activity = new double[links.Network.Dimensions.Cells];

    public LinkRates Links => links;

    public int Cells => _power.Length;

    /// <summary>A factor on all demands.</summary>
    public double DemandFactor { get; set; } = 1;

    /// <summary>Each user's demand / rate.</summary>
    public ReadOnlySpan<double> Shares => _shares;

    /// <summary>The share of its tx_power that each cell sends with.</summary>
    public ReadOnlySpan<double> Power => _power;

    /// <summary>x_k = power_k load_k, or power_k alone under full interference.</summary>
    public ReadOnlySpan<double> Activity => _activity;

    public void SetPower(ReadOnlySpan<double> power)
    {
        power.CopyTo(_power);
        links.SetPower(power);
    }

    /// <summary>Puts F(loads) in <paramref name="need"/>. False if it is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Evaluate(ReadOnlySpan<double> loads, Span<double> need)
    {
        for (var cell = 0; cell < _activity.Length; cell++)
        {
            _activity[cell] = links.Network.FullInterference ? _power[cell] : _power[cell] * loads[cell];
        }

        links.Compute(_activity);
        return Add(links.Rates, need);
    }

    /// <summary>The same for given rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Add(ReadOnlySpan<double> rates, Span<double> need)
    {
        var nats = _nats;
        var shares = _shares;
        var servingCell = links.ServingCell;
        var factor = DemandFactor;
        need.Clear();
        for (var user = 0; user < shares.Length; user++)
        {
            shares[user] = nats[user] > 0 ? nats[user] * factor / rates[user] : 0;
            need[servingCell[user]] += shares[user];
        }

        var isFinite = double.IsFinite(VectorMath.Sum(need));
        if (isFinite && _slowest is not null)
        {
            TakeSlowest(_slowest, need);
        }

        return isFinite;
    }

    /// <summary>∂ F / ∂ rate of one user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RateSlope(int user)
    {
        var counts = _slowest is null || _slowest[links.ServingCell[user]] == user;
        return counts && _shares[user] > 0 ? -_shares[user] / links.Rates[user] : 0;
    }

    /// <summary>Adds ∂F_i / ∂x_k to a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddJacobian(MMatrix jacobian)
    {
        for (var user = 0; user < _shares.Length; user++)
        {
            links.AddActivitySlopes(user, RateSlope(user), jacobian.Row(links.ServingCell[user]));
        }
    }

    /// <summary>The adjoint: from slopes in F to slopes in the rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<double> byNeed, Span<double> byRate)
    {
        for (var user = 0; user < byRate.Length; user++)
        {
            byRate[user] = byNeed[links.ServingCell[user]] * RateSlope(user);
        }
    }

    /// <summary>Makes the share of each user with demand infinite, and so the entry of its cell.</summary>
    public void MarkUnreachable(Span<double> byCell)
    {
        byCell.Clear();
        for (var user = 0; user < _shares.Length; user++)
        {
            _shares[user] = _nats[user] > 0 ? double.PositiveInfinity : 0;
            byCell[links.ServingCell[user]] += _shares[user];
        }
    }

    private void TakeSlowest(int[] slowest, Span<double> need)
    {
        need.Clear();
        for (var user = 0; user < _shares.Length; user++)
        {
            var cell = links.ServingCell[user];
            if (_shares[user] > need[cell])
            {
                need[cell] = _shares[user];
                slowest[cell] = user;
            }
        }
    }
}
