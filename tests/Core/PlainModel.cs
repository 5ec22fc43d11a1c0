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

    public PlainModel(Sample size, Complex[] coefficients, NetworkParameters given)
    {
        (_size, _given, _channels) = (size, given, new Matrix<Complex>[size.Samples, size.Cells, size.Users]);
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
        return row < 0 ? rates[0] * sinr / Math.Pow(10, db[0] / 10)
            : !interpolate || row == db.Length - 1 ? rates[row]
            : double.Lerp(rates[row], rates[row + 1], ((10 * Math.Log10(sinr)) - db[row]) / (db[row + 1] - db[row]));
    }

    /// <summary>A user's bit/s/Hz.</summary>
    public double Efficiency(int user, double[] loads, double[]? watts = null) => Enumerable.Range(0, _size.Samples)
        .Select(sample => Modes(sample, user, loads, watts ?? _given.TxPower))
        .Average(modes => Enumerable.Range(1, Math.Min(modes.Length, _given.MaxStreams ?? 99))
            .Max(rank => modes[..rank].Sum(mode => Curve(_given.Rate, mode / rank))));

    /// <summary>The load map F.</summary>
    public double[] Need(double[] loads, double[]? watts = null)
    {
        var need = new double[_size.Cells];
        foreach (var user in Enumerable.Range(0, _size.Users).Where(user => _given.Demand[user] > 0))
        {
            need[_given.ServingCell[user]] += _given.Demand[user] / (_given.Bandwidth * Efficiency(user, loads, watts));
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
            (var last, point) = (point, map(point));
            if (point.Zip(last).All(pair => Math.Abs(pair.First - pair.Second) <= 3e-14 * pair.Second))
            {
                return point;
            }
        }

        return Array.ConvertAll(point, _ => double.PositiveInfinity);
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
