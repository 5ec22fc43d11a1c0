using RisGrpc.Core.Coupling;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core;

/// <summary>
/// Makes the figures that a caller gets: in double precision, on the true rate curve, and from scratch.
/// </summary>
internal sealed class Evaluator
{
    private readonly Network _network;
    private readonly ChannelMap _map;
    private readonly LoadGoal _goal;
    private readonly Iterate _point;

    public Evaluator(Network network, ChannelMap map, CancellationToken cancel)
    {
        (_network, _map) = (network, map);
        _goal = new(LinkRates.Of(network, network.Curve, cancel), isExact: true);
        _point = new(_goal);
    }

    public Evaluation Evaluate(Complex[] coefficients, bool sensitivity, bool gradient)
    {
        _point.MoveTo(_map.Direct);
        var noRisTotal = _goal.Value;
        _point.MoveTo(_map.Forward(coefficients));
        var (loads, shares) = (_goal.Loads.ToArray(), _goal.Coupling.Map.Shares.ToArray());
        var slopes = gradient ? Gradient() : null;
        var marginalCost = sensitivity ? MarginalCost() : [];

        // The margin is for an SINR that lies on the threshold, and has come through a logarithm.
        var (sinr, coverage) = (Sinr(), _network.Curve.CoverageSinr * (1 - 1e-13));
        return new()
        {
            Loads = loads,
            UserShares = shares,
            Sinr = sinr,
            UserRates = _network.Demand,
            TxPower = _network.TxPower,
            ServingCell = _network.ServingCell,
            UnservedUsers = _network.UnservedUsers,
            UncoveredUsers = VectorMath.Indices(sinr.Length, user => shares[user] > 0 && sinr[user] < coverage),
            NoRisTotalLoad = noRisTotal,
            Gradient = slopes,
            MarginalCost = marginalCost,
            Headroom = sensitivity
                ? new Headroom(_goal.Coupling, VectorMath.Filled(loads.Length, 1)).Solve(_network.Curve.IsConcave)
                : null,
        };
    }

    private Complex[] Gradient()
    {
        var size = _network.Dimensions;
        var (byChannel, gradient) = (new Complex[size.Links], new Complex[size.Elements]);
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
    private double[] MarginalCost()
    {
        var (adjoint, rates) = (VectorMath.Filled(_network.Dimensions.Cells, 1), _goal.Links.Rates.ToArray());
        _goal.Coupling.Adjoint(adjoint);
        var natsPerBit = Math.Log(2) / _network.Parameters.Bandwidth;
        return [.. _network.ServingCell.Select((cell, user) =>
            _point.IsFinite ? adjoint[cell] * natsPerBit / rates[user] : double.PositiveInfinity)];
    }

    /// <summary>The SINR of the same Shannon rate. It leaves the links on Shannon's curve.</summary>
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
