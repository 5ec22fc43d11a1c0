using MathNet.Numerics.LinearAlgebra;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>
/// The model of one setting, written out as plain loops on MathNet's matrices, to judge the solver by.
/// </summary>
internal sealed class PlainModel
{
    private readonly Sample _size;
    private readonly NetworkParameters _given;

    // [sample, cell, user]: user antennas x antennas, for a power of 1 W and in units of the noise.
    private readonly Matrix<Complex>[,,] _channels;

    // Under spatial access: [sample, antenna, user].
    private readonly Complex[]? _precoders;

    public PlainModel(Sample size, Complex[] coefficients, NetworkParameters given, Complex[]? precoders = null)
    {
        _size = size;
        _given = given;
        _precoders = precoders;
        _channels = new Matrix<Complex>[size.Samples, size.Cells, size.Users];
        foreach (var at in Sample.Indices([size.Samples, size.Cells, size.Users]))
        {
            _channels[at[0], at[1], at[2]] = Matrix<Complex>.Build.Dense(
                size.UserAntennas,
                size.Antennas,
                (row, antenna) => size.Channel(coefficients, at[0], antenna, at[1], (at[2] * size.UserAntennas) + row) /
                    Math.Sqrt(given.NoisePower[at[2]]));
        }
    }

    public static double Curve(Rate? rate, double sinr)
    {
        if (rate is not Rate.Table(var db, var rates, var interpolate))
        {
            var (gapDb, efficiency, maxRate) = rate as Rate.Shannon ?? new();
            return Math.Min(efficiency * VectorMath.Log1P(sinr / Math.Pow(10, gapDb / 10)) / Math.Log(2), maxRate);
        }

        var row = Array.FindLastIndex(db, threshold => threshold <= 10 * Math.Log10(sinr));
        if (row < 0)
        {
            return rates[0] * sinr / Math.Pow(10, db[0] / 10);
        }

        return !interpolate || row == db.Length - 1
            ? rates[row]
            : double.Lerp(rates[row], rates[row + 1], ((10 * Math.Log10(sinr)) - db[row]) / (db[row + 1] - db[row]));
    }

    /// <summary>A user's bit/s/Hz.</summary>
    public double Efficiency(int user, double[] loads, double[]? watts = null)
    {
        var samples = Enumerable.Range(0, _size.Samples);
        if (_precoders is not null)
        {
            return samples.Average(sample => Curve(_given.Rate, PrecodedSinr(sample, user, loads)));
        }

        var streams = Math.Min(_size.Antennas, _given.MaxStreams ?? 99);
        var modes =
            samples.Select(sample => Modes(sample, user, loads, watts ?? _given.TxPower).Take(streams).ToArray());
        if (_given.WaterFilling)
        {
            return WaterFilled([.. modes.SelectMany(gains => gains).OrderDescending()]);
        }

        return modes.Average(gains => Enumerable.Range(1, gains.Length)
            .Max(rank => gains[..rank].Sum(gain => Curve(_given.Rate, gain / rank))));
    }

    /// <summary>Each cell's watts on its strongest sample.</summary>
    public double[] PeakPowers() =>
    [
        .. Enumerable.Range(0, _size.Cells).Select(cell => Enumerable.Range(0, _size.Samples).Max(sample =>
            Enumerable.Range(0, _size.Users).Where(user => _given.ServingCell[user] == cell)
                .Sum(user => Precoder(sample, user).Sum(VectorMath.Power)))),
    ];

    /// <summary>
    /// The least power of one cell that meets the demands with precoders, as that of the dual uplink (M. Schubert and
    /// H. Boche, 2004): q_j = γ_j / h_j (I + Σ over the others of q_u h_uᴴ h_u)⁻¹ h_jᴴ.
    /// </summary>
    public double LeastUplinkPower()
    {
        var users = Enumerable.Range(0, _size.Users);
        double Power(double[] powers, int user)
        {
            var covariance = users.Where(other => other != user).Aggregate(
                (Matrix<Complex>)Matrix<Complex>.Build.DenseIdentity(_size.Antennas),
                (sum, other) => sum + (powers[other] * Row(other).ConjugateTransposeThisAndMultiply(Row(other))));
            var gain = (Row(user) * covariance.Solve(Row(user).ConjugateTranspose()))[0, 0].Real;
            return (Math.Pow(2, _given.Demand[user] / _given.Bandwidth) - 1) / gain;
        }

        Matrix<Complex> Row(int user) => _channels[0, 0, user];
        return Settle(powers => [.. users.Select(user => Power(powers, user))], new double[_size.Users]).Sum();
    }

    /// <summary>The load map F.</summary>
    public double[] Need(double[] loads, double[]? watts = null)
    {
        var need = new double[_size.Cells];
        foreach (var user in Enumerable.Range(0, _size.Users).Where(user => _given.Demand[user] > 0))
        {
            var cell = _given.ServingCell[user];
            var share = _given.Demand[user] / (_given.Bandwidth * Efficiency(user, loads, watts));
            need[cell] = _precoders is null ? need[cell] + share : Math.Max(need[cell], share);
        }

        return need;
    }

    /// <summary>Plain iteration from 0, which rises to the least fixed point or without end.</summary>
    public double[] Loads() => Settle(loads => Need(loads), new double[_size.Cells]);

    /// <summary>Each user's bit/s, when each cell shares all it has among its users with a weight.</summary>
    public double[] ScheduledRates(double[] weights)
    {
        var users = Enumerable.Range(0, _size.Cells)
            .Select(cell => _given.ServingCell.Where((own, user) => own == cell && weights[user] > 0).Count())
            .ToArray();
        var loads = Array.ConvertAll(users, count => (double)Math.Sign(count));
        return [.. weights.Select((weight, user) =>
            weight > 0 ? _given.Bandwidth * Efficiency(user, loads) / users[_given.ServingCell[user]] : 0)];
    }

    /// <summary>For a concave curve: the factor on all demands that puts the busiest cell at the cap.</summary>
    public double Headroom(double cap)
    {
        double[] Scaled(double[] need) => Array.ConvertAll(need, load => load * cap / need.Max());
        return cap / Need(Settle(loads => Scaled(Need(loads)), VectorMath.Filled(_size.Cells, cap))).Max();
    }

    /// <summary>For a concave curve: the watts that put every cell at the cap.</summary>
    public double[] LeastPowers(double cap) => Settle(
        watts => [.. watts.Zip(Need(VectorMath.Filled(_size.Cells, cap), watts), (power, need) => power * need / cap)],
        VectorMath.Filled(_size.Cells, 1e-9));

    private static double[] Settle(Func<double[], double[]> map, double[] point)
    {
        while (point.Sum() < 1e7)
        {
            var last = point;
            point = map(point);
            if (point.Zip(last).All(pair => Math.Abs(pair.First - pair.Second) <= 3e-14 * pair.Second))
            {
                return point;
            }
        }

        return Array.ConvertAll(point, _ => double.PositiveInfinity);
    }

    /// <summary>Serves the strongest gains, as many as get a share above 0.</summary>
    private double WaterFilled(double[] gains)
    {
        var gap = Math.Pow(10, (_given.Rate as Rate.Shannon ?? new()).GapDb / 10);
        for (var count = gains.Length; count > 1; count--)
        {
            var level = (_size.Samples + gains[..count].Sum(gain => gap / gain)) / count;
            if (level > gap / gains[count - 1])
            {
                return gains[..count].Sum(gain => Curve(_given.Rate, (level * gain) - gap)) / _size.Samples;
            }
        }

        return Curve(_given.Rate, _size.Samples * gains[0]) / _size.Samples;
    }

    private IEnumerable<Complex> Precoder(int sample, int user) => Enumerable.Range(0, _size.Antennas)
        .Select(antenna => _precoders![(((sample * _size.Antennas) + antenna) * _size.Users) + user]);

    private double PrecodedSinr(int sample, int user, double[] loads)
    {
        double Received(int stream) => Precoder(sample, stream)
            .Select((weight, antenna) => _channels[sample, _given.ServingCell[stream], user][0, antenna] * weight)
            .Aggregate(Complex.Add).Power();
        double Activity(int cell) => cell == _given.ServingCell[user] || _given.FullInterference ? 1 : loads[cell];
        var others = Enumerable.Range(0, _size.Users).Where(stream => stream != user);
        return Received(user) / (1 + others.Sum(stream => Activity(_given.ServingCell[stream]) * Received(stream)));
    }

    /// <summary>The eigenvalues of P Hᴴ R⁻¹ H, largest first.</summary>
    private double[] Modes(int sample, int user, double[] loads, double[] watts)
    {
        var own = _given.ServingCell[user];
        var others = Enumerable.Range(0, _size.Cells).Where(cell => cell != own).Select(cell => (
            Channel: _channels[sample, cell, user],
            Watts: (_given.FullInterference ? 1 : loads[cell]) * watts[cell] / _size.Antennas));
        var channel = _channels[sample, own, user];
        if (_size.UserAntennas == 1)
        {
            static double Norm(Matrix<Complex> row) => row.AsColumnMajorArray().Sum(VectorMath.Power);
            return [watts[own] * Norm(channel) / (1 + others.Sum(other => other.Watts * Norm(other.Channel)))];
        }

        var covariance = others.Aggregate(
            (Matrix<Complex>)Matrix<Complex>.Build.DenseIdentity(_size.UserAntennas),
            (sum, other) => sum + (other.Watts * other.Channel.ConjugateTransposeAndMultiply(other.Channel)));
        var gram = watts[own] * channel.ConjugateTransposeThisAndMultiply(covariance.Solve(channel));
        return [.. gram.Evd(Symmetricity.Hermitian).EigenValues
            .Select(value => Math.Max(value.Real, 0)).OrderDescending().Take(_size.UserAntennas)];
    }
}
