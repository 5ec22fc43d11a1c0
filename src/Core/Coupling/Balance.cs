using System.Runtime.CompilerServices;
using RisGrpc.Core.Links;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core.Coupling;

/// <summary>
/// Power control under spatial access. A cell's load is that of its slowest user, so at an optimum none is faster than
/// the others. For given beams, this finds such powers together with the cells' fixed point, and the search sees a
/// smooth function. Each stream has one unknown z, its <see cref="PrecoderLayout.Balance"/>. Their differences share
/// out a cell's power, and their mean is ln of the cell's entry in the fixed point. The equations are
/// ln(share / load) = 0.
/// </summary>
internal sealed class Balance
{
    // From a cold start, the longest steps cross 50 orders of magnitude in 40 of these.
    private const int MaxSteps = 60;
    private const double LongestStep = 3;

    // Newton's method squares the error, so after a step this small the point is good to rounding.
    private const double LastStep = 1e-7;
    private const double Rounding = 1e-15;

    // Where a rate is at its cap, this slope in its own z still tells the step which way to go.
    private const double LeastSlope = 1e-12;

    private readonly FixedPoint _coupling;
    private readonly SpatialRates _links;
    private readonly Streams _streams;
    private readonly PrecoderLayout _layout;
    private readonly double[]? _heldLoads;
    private readonly LuMatrix _jacobian;

    // For each stream.
    private readonly double[] _start;
    private readonly double[] _residual;
    private readonly double[] _step;
    private readonly double[] _lastStep;

    // For each cell.
    private readonly double[] _image;
    private readonly double[] _byCell;

    /// <param name="coupling">Its point has a load for each cell, or a factor on its power.</param>
    /// <param name="links">Their variables are changed.</param>
    /// <param name="heldLoads">The loads, if the point is one of powers.</param>
    public Balance(FixedPoint coupling, SpatialRates links, double[]? heldLoads)
    {
        _coupling = coupling;
        _links = links;
        _streams = links.Streams;
        _layout = new PrecoderLayout(links.Network.Dimensions);
        _heldLoads = heldLoads;
        _jacobian = new LuMatrix(_streams.Count, links.Cancel);
        _start = new double[_streams.Count];
        _residual = new double[_streams.Count];
        _step = new double[_streams.Count];
        _lastStep = new double[_streams.Count];
        _image = new double[links.Network.Dimensions.Cells];
        _byCell = new double[_image.Length];
    }

    /// <summary>
    /// Newton's method, from the last balance. If it fails, which proves nothing, that balance stays.
    /// </summary>
    public bool TrySolve(Span<double> point)
    {
        for (var stream = 0; stream < _start.Length; stream++)
        {
            _start[stream] = Unknown(stream);
        }

        if (TryNewton(point))
        {
            return true;
        }

        for (var stream = 0; stream < _start.Length; stream++)
        {
            Unknown(stream) = _start[stream];
        }

        _links.SharePower();
        return false;
    }

    /// <summary>From slopes in the point to slopes in the rates, with the balance kept.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(ReadOnlySpan<double> byPoint, Span<double> byRate)
    {
        foreach (var own in _streams.Cells)
        {
            _step.AsSpan(own.First, own.Count).Fill(byPoint[own.Cell] * _coupling.Point[own.Cell] / own.Count);
        }

        _jacobian.SolveTransposed(_step);
        byRate.Clear();
        for (var stream = 0; stream < _step.Length; stream++)
        {
            var user = _streams.Users[stream];
            byRate[user] = _step[stream] / _links.Rates[user];
        }
    }

    private ref double Unknown(int stream) => ref _links.Precoding[_layout.Balance(_streams.Users[stream])];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryNewton(Span<double> point)
    {
        var longest = LongestStep;
        Array.Clear(_lastStep);
        for (var count = 0; count < MaxSteps; count++)
        {
            ReadPoint(point);
            if (!_coupling.Evaluate(point, _image))
            {
                return false;
            }

            var length = FindStep(point);
            if (!double.IsFinite(length))
            {
                return false;
            }

            if (VectorMath.Dot(_step, _lastStep) < 0)
            {
                // The last step went too far. Halving it breaks a cycle around a corner of the curve.
                longest = VectorMath.LargestMagnitude<double>(_lastStep) / 2;
            }

            TakeStep(length <= Math.Max(longest, LastStep) ? 1 : longest / length);
            longest = Math.Min(1.5 * longest, LongestStep);
            if (length <= LastStep)
            {
                ReadPoint(point);
                return true;
            }

            _links.SharePower();
        }

        return false;
    }

    private void ReadPoint(Span<double> point)
    {
        point.Clear();
        foreach (var own in _streams.Cells)
        {
            var sum = 0.0;
            for (var stream = own.First; stream < own.End; stream++)
            {
                sum += Unknown(stream);
            }

            point[own.Cell] = Math.Exp(sum / own.Count);
        }
    }

    /// <summary>Returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double FindStep(ReadOnlySpan<double> point)
    {
        var loads = _heldLoads is null ? point : _heldLoads;
        for (var stream = 0; stream < _step.Length; stream++)
        {
            var user = _streams.Users[stream];
            _residual[stream] = Math.Log(_coupling.Map.Shares[user] / loads[_links.ServingCell[user]]);
            _step[stream] = -_residual[stream];
            Differentiate(stream, _jacobian.Row(stream));
        }

        if (VectorMath.LargestMagnitude<double>(_residual) <= _step.Length * Rounding)
        {
            Array.Clear(_step);
        }

        _jacobian.Factor();
        _jacobian.Solve(_step);
        return VectorMath.LargestMagnitude<double>(_step);
    }

    /// <summary>One residual's slopes in all unknowns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Differentiate(int listener, Span<double> row)
    {
        var byRate = -1 / _links.Rates[_streams.Users[listener]];
        _links.FindPowerSlopes(listener, _coupling.Map.Activity, row, _byCell);
        foreach (var own in _streams.Cells)
        {
            // A cell's power scales all that it sends, and its load only what other cells' users hear.
            var byLogEntry = byRate * _byCell[own.Cell];
            if (_heldLoads is null && own.Contains(listener))
            {
                byLogEntry = -1;
            }
            else if (_heldLoads is null && _links.Network.FullInterference)
            {
                byLogEntry = 0;
            }

            for (var stream = own.First; stream < own.End; stream++)
            {
                row[stream] = (byRate * row[stream]) + (byLogEntry / own.Count);
            }
        }

        row[listener] -= LeastSlope;
    }

    /// <summary>
    /// A share of Newton's step. Half a plain step fills the rest, so that no user waits for another.
    /// </summary>
    private void TakeStep(double share)
    {
        for (var stream = 0; stream < _step.Length; stream++)
        {
            _lastStep[stream] = (share * _step[stream]) + ((1 - share) * _residual[stream] / 2);
            Unknown(stream) += _lastStep[stream];
        }
    }
}
