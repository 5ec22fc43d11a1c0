using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// Users with several antennas. With C_k = H_k H_kᴴ in units of the noise, the modes solve S w = λ R w for
/// S = power C_own and R = I + Σ_k x_k C_k / antennas. The rate is the largest Σ curve(λ_s / r) over the best r modes.
/// Its slopes follow from dλ = wᴴ (dS - λ dR) w.
/// </summary>
internal sealed class MultiAntennaRates : LinkRates
{
    private readonly int _receive, _transmit, _entries;
    private readonly Eigenmodes _modes;

    // [vector, cell]: 1 in the lanes whose pair the cell serves, and else 0.
    private readonly Vector<double>[] _serves;

    // [vector, cell, entry]: C_k. [vector, entry]: the rate's slopes in C_own and in R.
    private readonly ComplexLanes[] _gram, _bySignal, _byCovariance;

    // For one vector of pairs. The gains are [user antenna, row], as in the channels.
    private readonly ComplexLanes[] _gains, _byGain, _signal, _covariance;
    private readonly Vector<double>[] _byMode, _byModeAtRank;

    public MultiAntennaRates(Network network, RateCurve curve, CancellationToken cancel)
        : base(network, curve, cancel)
    {
        (_receive, _transmit) = (network.Dimensions.UserAntennas, network.Dimensions.Antennas);
        (_entries, _modes) = (_receive * _receive, new(_receive));
        _serves = new Vector<double>[Vectors * Cells];
        _gram = new ComplexLanes[Vectors * Cells * _entries];
        (_bySignal, _byCovariance) = (new ComplexLanes[Vectors * _entries], new ComplexLanes[Vectors * _entries]);
        (_gains, _byGain) = (new ComplexLanes[_receive * Rows], new ComplexLanes[_receive * Rows]);
        (_signal, _covariance) = (new ComplexLanes[_entries], new ComplexLanes[_entries]);
        (_byMode, _byModeAtRank) = (new Vector<double>[network.MaxStreams], new Vector<double>[network.MaxStreams]);
    }

    private static int Lanes => Vector<double>.Count;

    private int Vectors => Pairs / Lanes;

    private int Rows => _transmit * Cells;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        Array.Clear(_serves);
        for (var pair = 0; pair < Samples * Users; pair++)
        {
            _serves.AsSpan(pair / Lanes * Cells).Doubles()[(ServingCell[pair / Samples] * Lanes) + (pair % Lanes)] = 1;
        }

        var (n, rows, cells, gains) = (_receive, Rows, Cells, _gains);
        for (var vector = 0; vector < Vectors; vector++)
        {
            ReadGains(vector, channel);
            for (var cell = 0; cell < cells; cell++)
            {
                var gram = Gram(vector, cell);
                for (var i = 0; i < n; i++)
                {
                    for (var j = 0; j <= i; j++)
                    {
                        ComplexLanes sum = default;
                        for (var row = cell; row < rows; row += cells)
                        {
                            sum += gains[(i * rows) + row] * gains[(j * rows) + row].Conjugate;
                        }

                        (gram[(j * n) + i], gram[(i * n) + j]) = (sum.Conjugate, sum);
                    }
                }
            }
        }
    }

    /// <summary>For a slope M in C = H Hᴴ, the gradient in H is 2 M H.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Adjoint(
        ReadOnlySpan<double> byRate, ReadOnlySpan<double> activity, Complex[] channel, Complex[] byChannel)
    {
        var (n, rows, cells) = (_receive, Rows, Cells);
        for (var vector = 0; vector < Vectors; vector++)
        {
            ReadGains(vector, channel);
            Array.Clear(_byGain);
            for (var cell = 0; cell < cells; cell++)
            {
                var serves = _serves[(vector * cells) + cell];
                var leaks = activity[cell] * Leaks(vector, cell);
                for (int i = 0, entry = vector * _entries; i < n; i++)
                {
                    for (var j = 0; j < n; j++, entry++)
                    {
                        var slope = (serves * _bySignal[entry]) + (leaks * _byCovariance[entry]);
                        for (var row = cell; row < rows; row += cells)
                        {
                            _byGain[(i * rows) + row] += slope * _gains[(j * rows) + row];
                        }
                    }
                }
            }

            WriteSlopes(vector, byRate, byChannel);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ComputePairs(ReadOnlySpan<double> activity, RateCurve curve)
    {
        var (signal, covariance) = (_signal, _covariance);
        for (var vector = 0; vector < Vectors; vector++)
        {
            Array.Clear(signal);
            Array.Clear(covariance);
            for (var diagonal = 0; diagonal < covariance.Length; diagonal += _receive + 1)
            {
                covariance[diagonal] = new(Vector<double>.One);
            }

            for (var cell = 0; cell < activity.Length; cell++)
            {
                var power = Power.Vectors()[vector] * _serves[(vector * Cells) + cell];
                var leaks = activity[cell] * Leaks(vector, cell);
                var gram = Gram(vector, cell);
                for (var entry = 0; entry < gram.Length; entry++)
                {
                    signal[entry] += power * gram[entry];
                    covariance[entry] += leaks * gram[entry];
                }
            }

            _modes.Solve(signal, covariance);
            PairRates.Vectors()[vector] = ChooseRank(curve);
            Differentiate(vector);
        }
    }

    /// <summary>Returns the rate, and leaves its slope in each λ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Vector<double> ChooseRank(RateCurve curve)
    {
        var best = -Vector<double>.One;
        Array.Clear(_byMode);
        for (var rank = 1; rank <= _byMode.Length; rank++)
        {
            var total = Vector<double>.Zero;
            for (var mode = 0; mode < rank; mode++)
            {
                var (rate, slope) = curve.At(_modes.Values[mode] / rank);
                (total, _byModeAtRank[mode]) = (total + rate, slope / rank);
            }

            var isBetter = Vector.GreaterThan(total, best);
            best = Vector.Max(total, best);
            for (var mode = 0; mode < rank; mode++)
            {
                _byMode[mode] = Vector.ConditionalSelect(isBetter, _byModeAtRank[mode], _byMode[mode]);
            }
        }

        return best;
    }

    /// <summary>The slope in S is Σ f′ w wᴴ, that in R is -Σ f′ λ w wᴴ, and that in x_k follows as a trace.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Differentiate(int vector)
    {
        var (n, combiners, byLogPower) = (_receive, _modes.Combiners, Vector<double>.Zero);
        var bySignal = _bySignal.AsSpan(vector * _entries, _entries);
        var byCovariance = _byCovariance.AsSpan(vector * _entries, _entries);
        bySignal.Clear();
        byCovariance.Clear();
        for (var mode = 0; mode < _byMode.Length; mode++)
        {
            var (bySelf, byLog) = (_byMode[mode] * Power.Vectors()[vector], _byMode[mode] * _modes.Values[mode]);
            byLogPower += byLog;
            for (int i = 0, entry = 0; i < n; i++)
            {
                for (var j = 0; j < n; j++, entry++)
                {
                    var outer = combiners[(mode * n) + i].Conjugate * combiners[(mode * n) + j];
                    bySignal[entry] += bySelf * outer;
                    byCovariance[entry] -= byLog * outer;
                }
            }
        }

        ByLogPower.Vectors()[vector] = byLogPower;
        for (var cell = 0; cell < Cells; cell++)
        {
            var trace = Vector<double>.Zero;
            var gram = Gram(vector, cell);
            for (var entry = 0; entry < gram.Length; entry++)
            {
                trace += byCovariance[entry].Dot(gram[entry]);
            }

            ByActivity.Vectors()[(cell * Vectors) + vector] = trace * Leaks(vector, cell);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadGains(int vector, Complex[] channel)
    {
        var (gains, amplitude) = (_gains, Network.RowAmplitude);
        Array.Clear(gains);
        for (int lane = 0, pair = vector * Lanes; lane < Lanes && pair < Samples * Users; lane++, pair++)
        {
            var userAmplitude = Network.UserAmplitude[pair / Samples];
            var links = Links(channel, pair);
            for (var link = 0; link < links.Length;)
            {
                foreach (var rowAmplitude in amplitude)
                {
                    gains[link][lane] = links[link].Times(rowAmplitude * userAmplitude);
                    link++;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteSlopes(int vector, ReadOnlySpan<double> byRate, Complex[] byChannel)
    {
        var (byGain, amplitude) = (_byGain, Network.RowAmplitude);
        for (int lane = 0, pair = vector * Lanes; lane < Lanes && pair < Samples * Users; lane++, pair++)
        {
            var (weight, userAmplitude) = (2 * byRate[pair / Samples] / Samples, Network.UserAmplitude[pair / Samples]);
            var links = Links(byChannel, pair);
            for (var link = 0; link < links.Length;)
            {
                foreach (var rowAmplitude in amplitude)
                {
                    links[link] = byGain[link][lane].Times(weight * (rowAmplitude * userAmplitude));
                    link++;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Complex> Links(Complex[] channel, int pair) =>
        channel.AsSpan(((pair % Samples * Users) + (pair / Samples)) * _gains.Length, _gains.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<ComplexLanes> Gram(int vector, int cell) =>
        _gram.AsSpan(((vector * Cells) + cell) * _entries, _entries);

    /// <summary>The factor on C_k in R at full activity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Leaks(int vector, int cell) =>
        (Vector<double>.One - _serves[(vector * Cells) + cell]) * (1.0 / _transmit);
}
