using System.Runtime.CompilerServices;

namespace RisGrpc.Core;

/// <summary>
/// The fixed point loads = F(loads) for given channels, in units of the noise. F is concave, so each of its tangents
/// lies above it: wherever I - F' has positive pivots, a Newton step lands above the fixed point, and the steps fall
/// to it from there.
/// </summary>
internal sealed class LoadCoupling
{
    // Newton's method squares the error, so the loads after a step this small are good to rounding.
    private const double LastStep = 1e-7;
    private const int MaxNewtonSteps = 200;

    private readonly Network _network;
    private readonly CancellationToken _cancel;
    private readonly int _samples, _users, _cells, _cellStride;
    private readonly MMatrix _jacobian;

    // [sample, user], padded to whole vectors. The slope is that of the user's share in the interference.
    private readonly double[] _signal, _interference, _logs, _slope;

    // [sample, user, cell]: the interference from a fully loaded cell.
    private readonly double[] _leak;
    private readonly double[] _loads, _step, _rates, _shares;
    private bool _solved;

    public LoadCoupling(Network network, CancellationToken cancel)
    {
        var size = network.Dimensions;
        (_network, _cancel, _samples, _users, _cells) = (network, cancel, size.Samples, size.Users, size.Cells);
        _cellStride = VectorMath.Padded(_cells);
        _jacobian = new(_cells, cancel);
        var pairs = VectorMath.Padded(_samples * _users);
        _signal = new double[pairs];
        _interference = new double[pairs];
        _logs = new double[pairs];
        _slope = new double[pairs];
        Array.Fill(_interference, 1);
        _leak = new double[_samples * _users * _cellStride];
        _loads = new double[_cellStride];
        _step = new double[_cellStride];
        _rates = new double[_users];
        _shares = new double[_users];
    }

    /// <summary>A factor on all demands.</summary>
    public double DemandFactor { get; set; } = 1;

    /// <summary>After a solve that failed, infinity for each cell with demand.</summary>
    public ReadOnlySpan<double> Loads => _loads.AsSpan(0, _cells);

    /// <summary>Each user's mean of ln(1 + SINR).</summary>
    public ReadOnlySpan<double> Rates => _rates;

    public ReadOnlySpan<double> Shares => _shares;

    /// <summary>Takes the powers from channels [sample, user, row] in units of the noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetChannel(ReadOnlySpan<Complex> channel)
    {
        var (antennas, servingCell) = (_network.Dimensions.Antennas, _network.ServingCell);

        // Another cell's beam is isotropic on average, so it leaks the mean over its antennas, not their sum.
        var perAntenna = 1.0 / antennas;
        for (int sample = 0, pair = 0, link = 0; sample < _samples; sample++)
        {
            _cancel.ThrowIfCancellationRequested();
            for (var user = 0; user < _users; user++, pair++)
            {
                var leak = Leak(pair)[.._cells];
                for (var antenna = 0; antenna < antennas; antenna++, link += _cells)
                {
                    var gains = channel.Slice(link, leak.Length);
                    for (var cell = 0; cell < leak.Length; cell++)
                    {
                        leak[cell] = (antenna == 0 ? 0 : leak[cell]) + (gains[cell].Power() * perAntenna);
                    }
                }

                _signal[pair] = leak[servingCell[user]] * antennas;
                leak[servingCell[user]] = 0;
            }
        }
    }

    /// <summary>Finds the loads, starting from the last ones. False where no finite loads carry the demand.</summary>
    public bool Solve()
    {
        _solved = (_solved && Newton()) || (StartFromCeiling() && Newton());
        if (!_solved)
        {
            Array.Clear(_loads);
            for (var user = 0; user < _users; user++)
            {
                _shares[user] = _network.Nats[user] > 0 ? double.PositiveInfinity : 0;
                _loads[_network.ServingCell[user]] += _shares[user];
            }
        }

        return _solved;
    }

    /// <summary>
    /// Like <see cref="Solve"/>, with bits that owe nothing to earlier solves, and rates that match the loads.
    /// </summary>
    public bool SolveAfresh()
    {
        _solved = false;
        if (Solve())
        {
            Linearise();
            _step.CopyTo(_loads, 0);
            _jacobian.TryFactor();
        }

        return _solved;
    }

    /// <summary>
    /// Turns a goal's slope in each load into its slope in each cell's own need, with all knock-on effects.
    /// </summary>
    public void Price(Span<double> weights) => _jacobian.SolveTransposed(weights);

    /// <summary>The priced loads' slope in the received power of each antenna of each cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PowerSlopes(ReadOnlySpan<double> prices, int sample, int user, Span<double> slopes)
    {
        var (pair, cell) = ((sample * _users) + user, _network.ServingCell[user]);
        var byInterference = prices[cell] * _slope[pair] / _network.Dimensions.Antennas;
        for (var other = 0; other < slopes.Length; other++)
        {
            slopes[other] = byInterference * _loads[other];
        }

        slopes[cell] = -prices[cell] * SharePerLog(user) / (_interference[pair] + _signal[pair]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Leak(int pair) => _leak.AsSpan(pair * _cellStride, _cellStride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SharePerLog(int user) => _shares[user] > 0 ? _shares[user] / (_rates[user] * _samples) : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Newton()
    {
        for (var count = 0; count < MaxNewtonSteps; count++)
        {
            Linearise();
            if (!double.IsFinite(VectorMath.Sum(_step)) || !_jacobian.TryFactor())
            {
                return false;
            }

            VectorMath.AddScaled(_step, -1, _loads);
            _jacobian.Solve(_step);
            var settled = true;
            for (var cell = 0; cell < _cells; cell++)
            {
                _loads[cell] = Math.Max(0, _loads[cell] + _step[cell]);
                settled &= Math.Abs(_step[cell]) <= LastStep * _loads[cell];
            }

            if (settled)
            {
                return double.IsFinite(VectorMath.Sum(_loads));
            }
        }

        // Only within rounding of the largest demand that has finite loads.
        return false;
    }

    /// <summary>Puts F(loads) in the step, and its derivative in the Jacobian.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Linearise()
    {
        Interfere();
        Span<Vector<double>> logs = _logs.Vectors(), signal = _signal.Vectors(), interference = _interference.Vectors();
        var slope = _slope.Vectors();
        for (var index = 0; index < logs.Length; index++)
        {
            var sinr = signal[index] / interference[index];
            logs[index] = VectorMath.Log1P(sinr);
            slope[index] = sinr / (interference[index] + signal[index]);
        }

        Array.Clear(_step);
        _jacobian.Clear();
        var (nats, servingCell) = (_network.Nats, _network.ServingCell);
        for (var user = 0; user < _users; user++)
        {
            var sum = 0.0;
            for (var pair = user; pair < _samples * _users; pair += _users)
            {
                sum += _logs[pair];
            }

            _rates[user] = sum / _samples;
            _shares[user] = nats[user] > 0 ? nats[user] * DemandFactor / _rates[user] : 0;
            _step[servingCell[user]] += _shares[user];
            AddToJacobian(user, SharePerLog(user));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interfere()
    {
        _cancel.ThrowIfCancellationRequested();
        for (var pair = 0; pair < _samples * _users; pair++)
        {
            _interference[pair] = 1 + VectorMath.Dot(Leak(pair), _loads);
        }
    }

    /// <summary>Scales a user's slopes, and adds their effect to its cell's row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddToJacobian(int user, double factor)
    {
        var row = _jacobian.Row(_network.ServingCell[user]);
        for (var pair = user; pair < _samples * _users; pair += _users)
        {
            _slope[pair] *= factor;
            VectorMath.AddScaled(row, _slope[pair], Leak(pair));
        }
    }

    /// <summary>
    /// Starts at the fixed point of an affine map above F, if it has one. With one sample that map is F's asymptote,
    /// which decides whether finite loads exist. With more, the asymptote depends on the direction of the loads, and
    /// power iteration turns that direction to where it decides.
    /// </summary>
    private bool StartFromCeiling()
    {
        const int Turns = 16;
        Array.Fill(_loads, 1);
        for (var turn = 0; turn < Turns && BoundFromAbove(); turn++)
        {
            var direction = _samples > 1 ? FarDirection() : null;
            if (_jacobian.TryFactor())
            {
                _jacobian.Solve(_step);
                _step.CopyTo(_loads, 0);
                return true;
            }

            if (direction is null)
            {
                break;
            }

            direction.CopyTo(_loads, 0);
        }

        return false;
    }

    /// <summary>
    /// Puts the affine map's offset in the step and its matrix in the Jacobian. It bounds 1 / ln(1 + x) by 1/x + 1/2,
    /// and the harmonic mean of those bounds over the samples by its tangent at the present loads.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool BoundFromAbove()
    {
        Interfere();
        Array.Clear(_step);
        _jacobian.Clear();
        for (var user = 0; user < _users; user++)
        {
            if (_network.Nats[user] == 0)
            {
                continue;
            }

            double rates = 0, offset = 0;
            for (var pair = user; pair < _samples * _users; pair += _users)
            {
                var inverse = 1 / (_interference[pair] + (_signal[pair] / 2));
                rates += _signal[pair] * inverse;
                _slope[pair] = _signal[pair] * inverse * inverse;
                offset += _slope[pair] * (1 + (_signal[pair] / 2));
            }

            var factor = _network.Nats[user] * DemandFactor * _samples / rates;
            for (var pair = user; pair < _samples * _users; pair += _users)
            {
                _slope[pair] /= rates;
            }

            _step[_network.ServingCell[user]] += factor * (offset / rates);
            AddToJacobian(user, factor);
        }

        return double.IsFinite(VectorMath.Sum(_step));
    }

    private double[] FarDirection()
    {
        const int PowerSteps = 16;
        const double Far = 1e12;
        var (direction, next) = ((double[])_loads.Clone(), new double[_cellStride]);
        for (var count = 0; count < PowerSteps; count++)
        {
            for (var cell = 0; cell < _cells; cell++)
            {
                next[cell] = direction[cell] + VectorMath.Dot(_jacobian.Row(cell), direction) + _step[cell];
            }

            Array.Clear(direction);
            VectorMath.AddScaled(direction, Far / VectorMath.LargestMagnitude<double>(next), next);
        }

        return direction;
    }
}
