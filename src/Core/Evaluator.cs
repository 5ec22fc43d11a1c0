using RisGrpc.Core.Coupling;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core;

/// <summary>
/// Makes the figures that a caller gets: in double precision, on the true rate curve, and from scratch.
/// </summary>
internal sealed class Evaluator
{
    // Users whose shares are this close to their cell's load are all its slowest, as after a solve.
    private const double Tie = 1 - 1e-5;

    private readonly Network _network;
    private readonly ChannelMap _map;
    private readonly LoadGoal _goal;
    private readonly Iterate _point;

    public Evaluator(Network network, ChannelMap map, CancellationToken cancel)
    {
        _network = network;
        _map = map;
        _goal = new LoadGoal(LinkRates.Of(network, network.Curve, cancel), caps: [], isExact: true);
        _point = new Iterate(_goal);
    }

    /// <summary>Under spatial access: those for the coefficients, as [sample, antenna, user] in √W.</summary>
    public Complex[]? Precoders { get; init; }

    /// <summary>Those for the network without surfaces.</summary>
    public Complex[]? NoRisPrecoders { get; init; }

    public Evaluation Evaluate(Complex[] coefficients, bool sensitivity, bool gradient)
    {
        MoveTo(_map.Direct, NoRisPrecoders);
        var noRisTotal = _goal.Value;
        MoveTo(_map.Forward(coefficients), Precoders);
        var loads = _goal.Loads.ToArray();
        var shares = _goal.Coupling.Map.Shares.ToArray();
        var slopes = gradient ? Gradient() : null;
        var marginalCost = sensitivity ? MarginalCost() : [];
        var sinr = Sinr();

        // The margin is for an SINR that lies on the threshold, and has come through a logarithm.
        var coverage = _network.Curve.CoverageSinr * (1 - 1e-13);
        return new Evaluation
        {
            Loads = loads,
            UserShares = shares,
            Sinr = sinr,
            UserRates = _network.Demand,
            TxPower = Precoders is null ? _network.TxPower : GivenPrecoders.MeanPowers(_network, Precoders),
            ServingCell = _network.ServingCell,
            UnservedUsers = _network.UnservedUsers,
            UncoveredUsers = VectorMath.Indices(sinr.Length, user => shares[user] > 0 && sinr[user] < coverage),
            NoRisTotalLoad = noRisTotal,
            Gradient = slopes,
            MarginalCost = marginalCost,
            Headroom = sensitivity ? Headroom() : null,
        };
    }

    private void MoveTo(Complex[] channel, Complex[]? precoders)
    {
        if (_goal.Links is SpatialRates spatial)
        {
            spatial.Held = precoders;
        }

        _point.MoveTo(channel);
    }

    private double Headroom() =>
        new Headroom(_goal.Coupling, VectorMath.Filled(_network.Dimensions.Cells, 1), isExact: true).Solve();

    private Complex[] Gradient()
    {
        var size = _network.Dimensions;
        var byChannel = new Complex[size.Links];
        var gradient = new Complex[size.Elements];
        if (!_point.IsFinite)
        {
            Array.Fill(gradient, Complex.NaN);
        }
        else if (size.Elements > 0)
        {
            var byRate = new double[size.Users];
            _goal.Adjoint(VectorMath.Filled(size.Cells, 1), byRate);
            _goal.Links.Adjoint(byRate, _goal.Activity, _point.Channel, byChannel);
            _map.Product.Adjoint(byChannel, gradient);
        }

        return _network.ClearPadding(gradient);
    }

    /// <summary>λ_i / rate_j for user j of cell i, with the adjoint λ = (I - F′)⁻ᵀ 1.</summary>
    /// <remarks>Under spatial access, a user that is not the slowest of its cell has time to spare.</remarks>
    private double[] MarginalCost()
    {
        var adjoint = VectorMath.Filled(_network.Dimensions.Cells, 1);
        var rates = _goal.Links.Rates.ToArray();
        _goal.Coupling.Adjoint(adjoint);
        var natsPerBit = Math.Log(2) / _network.Parameters.Bandwidth;
        double CostOf(int cell, int user)
        {
            if (!_point.IsFinite || rates[user] == 0)
            {
                return double.PositiveInfinity;
            }

            var hasSpareTime = _network.IsSpatial && _goal.Coupling.Map.Shares[user] < Tie * _goal.Loads[cell];
            return hasSpareTime ? 0 : adjoint[cell] * natsPerBit / rates[user];
        }

        return [.. _network.ServingCell.Select(CostOf)];
    }

    /// <summary>The SINR that gives each user's mean Shannon rate. It leaves the links on Shannon's curve.</summary>
    private double[] Sinr()
    {
        if (_point.IsFinite && _network.Curve != RateCurve.Shannon)
        {
            _goal.Links.Compute(_goal.Activity, RateCurve.Shannon);
        }

        return Array.ConvertAll(
            _goal.Links.Rates.ToArray(), rate => _point.IsFinite ? VectorMath.ExpM1(rate) : double.NaN);
    }
}
