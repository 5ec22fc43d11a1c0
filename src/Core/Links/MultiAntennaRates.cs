using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Links;

/// <summary>
/// Users with several antennas. With C_k = H_k H_kᴴ in units of the noise, the modes solve S w = λ R w for
/// S = power C_own and R = I + Σ_k x_k C_k / antennas. The rate is the largest Σ curve(λ_s / r) over the best r modes,
/// or the sum at the shares of water-filling. Its slopes follow from dλ = wᴴ (dS - λ dR) w.
/// </summary>
internal sealed class MultiAntennaRates : LinkRates
{
    private readonly int _userAntennas;
    private readonly int _siteAntennas;

    // The entries of a matrix over a user's antennas.
    private readonly int _entries;
    private readonly Eigenmodes _modes;

    // [vector, cell]: 1 in the lanes whose pair the cell serves, and else 0.
    private readonly Vector<double>[] _serves;

    // [vector, cell, entry]: C_k.
    private readonly ComplexLanes[] _gram;

    // [vector, entry]: the rate's slopes in C_own and in R.
    private readonly ComplexLanes[] _bySignal;
    private readonly ComplexLanes[] _byCovariance;

    // For one vector of pairs: the gains and the slopes in them, as [user antenna, row] like the channels.
    private readonly ComplexLanes[] _gains;
    private readonly ComplexLanes[] _byGain;

    // For one vector of pairs: S and R.
    private readonly ComplexLanes[] _signal;
    private readonly ComplexLanes[] _covariance;

    // For one vector of pairs: the rate's slope in each λ, at the best rank and at the rank that is being tried.
    private readonly Vector<double>[] _byMode;
    private readonly Vector<double>[] _byModeAtRank;

    public MultiAntennaRates(Network network, RateCurve curve, CancellationToken cancel)
        : base(network, curve, cancel)
    {
        _userAntennas = network.Dimensions.UserAntennas;
        _siteAntennas = network.Dimensions.Antennas;
        _entries = _userAntennas * _userAntennas;
        _modes = new Eigenmodes(_userAntennas);
        _serves = new Vector<double>[Vectors * Cells];
        _gram = new ComplexLanes[Vectors * Cells * _entries];
        _bySignal = new ComplexLanes[Vectors * _entries];
        _byCovariance = new ComplexLanes[Vectors * _entries];
        _gains = new ComplexLanes[_userAntennas * Rows];
        _byGain = new ComplexLanes[_userAntennas * Rows];
        _signal = new ComplexLanes[_entries];
        _covariance = new ComplexLanes[_entries];
        _byMode = new Vector<double>[network.MaxStreams];
        _byModeAtRank = new Vector<double>[network.MaxStreams];
    }

    private static int Lanes => Vector<double>.Count;

    private int Vectors => Pairs / Lanes;

    private int Rows => _siteAntennas * Cells;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SetChannel(Complex[] channel)
    {
        MarkServingCells();
        var n = _userAntennas;
        var rows = Rows;
        var cells = Cells;
        var gains = _gains;
        for (var vector = 0; vector < Vectors; vector++)
        {
            Cancel.ThrowIfCancellationRequested();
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

                        gram[(j * n) + i] = sum.Conjugate;
                        gram[(i * n) + j] = sum;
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
        var n = _userAntennas;
        var rows = Rows;
        var cells = Cells;
        for (var vector = 0; vector < Vectors; vector++)
        {
            Cancel.ThrowIfCancellationRequested();
            ReadGains(vector, channel);
            Array.Clear(_byGain);
            for (var cell = 0; cell < cells; cell++)
            {
                var serves = _serves[(vector * cells) + cell];
                var leaks = activity[cell] * Leaks(vector, cell);
                var first = vector * _entries;
                for (var i = 0; i < n; i++)
                {
                    for (var j = 0; j < n; j++)
                    {
                        var entry = first + (i * n) + j;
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
        if (Water is not null)
        {
            FillWater(Water, activity);
        }

        for (var vector = 0; vector < Vectors; vector++)
        {
            FindModes(vector, activity);
            PairRates.Vectors()[vector] = Water is null ? ChooseRank(curve) : TakeShares(Water, vector, curve);
            Differentiate(vector);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindModes(int vector, ReadOnlySpan<double> activity)
    {
        var signal = _signal;
        var covariance = _covariance;
        Cancel.ThrowIfCancellationRequested();
        Array.Clear(signal);
        Array.Clear(covariance);
        for (var diagonal = 0; diagonal < covariance.Length; diagonal += _userAntennas + 1)
        {
            covariance[diagonal] = new ComplexLanes(Vector<double>.One);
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
    }

    private void FillWater(WaterFilling water, ReadOnlySpan<double> activity)
    {
        for (var vector = 0; vector < Vectors; vector++)
        {
            FindModes(vector, activity);
            for (var mode = 0; mode < _byMode.Length; mode++)
            {
                water[mode, vector] = _modes.Values[mode];
            }
        }

        water.Fill();
    }

    /// <summary>Returns the rate, and leaves its slope in each λ.</summary>
    private Vector<double> TakeShares(WaterFilling water, int vector, RateCurve curve)
    {
        var total = Vector<double>.Zero;
        for (var mode = 0; mode < _byMode.Length; mode++)
        {
            var (rate, slope) = curve.At(water[mode, vector] * _modes.Values[mode]);
            total += rate;
            _byMode[mode] = slope * water[mode, vector];
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkServingCells()
    {
        Array.Clear(_serves);
        for (var pair = 0; pair < Samples * Users; pair++)
        {
            var byCellAndLane = _serves.AsSpan(pair / Lanes * Cells).Doubles();
            var cell = ServingCell[pair / Samples];
            byCellAndLane[(cell * Lanes) + (pair % Lanes)] = 1;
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
                total += rate;
                _byModeAtRank[mode] = slope / rank;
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
        var n = _userAntennas;
        var combiners = _modes.Combiners;
        var byLogPower = Vector<double>.Zero;
        var bySignal = _bySignal.AsSpan(vector * _entries, _entries);
        var byCovariance = _byCovariance.AsSpan(vector * _entries, _entries);
        bySignal.Clear();
        byCovariance.Clear();
        for (var mode = 0; mode < _byMode.Length; mode++)
        {
            var byOwnGain = _byMode[mode] * Power.Vectors()[vector];
            var byLogMode = _byMode[mode] * _modes.Values[mode];
            byLogPower += byLogMode;
            for (var i = 0; i < n; i++)
            {
                for (var j = 0; j < n; j++)
                {
                    var entry = (i * n) + j;
                    var outer = combiners[(mode * n) + i].Conjugate * combiners[(mode * n) + j];
                    bySignal[entry] += byOwnGain * outer;
                    byCovariance[entry] -= byLogMode * outer;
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
        var gains = _gains;
        var amplitude = Network.RowAmplitude;
        var lanes = FilledLanes(vector);
        Array.Clear(gains);
        for (var lane = 0; lane < lanes; lane++)
        {
            var pair = (vector * Lanes) + lane;
            var userAmplitude = Network.UserAmplitude[pair / Samples];
            var links = Links(channel, pair);
            var link = 0;
            while (link < links.Length)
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
        var byGain = _byGain;
        var amplitude = Network.RowAmplitude;
        var lanes = FilledLanes(vector);
        for (var lane = 0; lane < lanes; lane++)
        {
            var pair = (vector * Lanes) + lane;
            var user = pair / Samples;
            var weight = 2 * byRate[user] / Samples;
            var userAmplitude = Network.UserAmplitude[user];
            var links = Links(byChannel, pair);
            var link = 0;
            while (link < links.Length)
            {
                foreach (var rowAmplitude in amplitude)
                {
                    links[link] = byGain[link][lane].Times(weight * (rowAmplitude * userAmplitude));
                    link++;
                }
            }
        }
    }

    /// <summary>The last vector may end in padding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FilledLanes(int vector) => Math.Min(Lanes, (Samples * Users) - (vector * Lanes));

    /// <summary>A pair's channels, as [user antenna, row].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Complex> Links(Complex[] channel, int pair) =>
        channel.AsSpan(((pair % Samples * Users) + (pair / Samples)) * _gains.Length, _gains.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<ComplexLanes> Gram(int vector, int cell) =>
        _gram.AsSpan(((vector * Cells) + cell) * _entries, _entries);

    /// <summary>The factor on C_k in R at full activity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Leaks(int vector, int cell) =>
        (Vector<double>.One - _serves[(vector * Cells) + cell]) * (1.0 / _siteAntennas);
}
