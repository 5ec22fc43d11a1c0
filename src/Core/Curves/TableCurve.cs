using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Curves;

/// <summary>
/// Rates at given SINRs, as steps or joined by lines over dB. Under the first row, the rate is proportional to the
/// SINR.
/// </summary>
internal sealed class TableCurve : RateCurve
{
    // 10 / ln 10, so that dB = DbPerNeper × ln SINR.
    private const double DbPerNeper = 4.342944819032518;

    // The search rounds each corner over at most this many dB, to either side.
    private const double SearchRounding = 0.25;

    private readonly bool _hasSteps;

    // For each row: its SINR in dB and as a ratio, and its rate.
    private readonly double[] _db;
    private readonly double[] _sinr;
    private readonly double[] _rates;

    // For each row: the slope in dB from it to the next, and the half-width of its rounded corner.
    private readonly double[] _slopes;
    private readonly double[] _rounding;

    private TableCurve(double[] db, double[] rates, bool hasSteps, double rounding)
    {
        _hasSteps = hasSteps;
        _db = db;
        _sinr = Array.ConvertAll(db, FromDb);
        _rates = rates;
        _slopes = new double[db.Length];
        _rounding = VectorMath.Filled(db.Length, rounding);
        CoverageSinr = _sinr[0];
        if (hasSteps)
        {
            return;
        }

        for (var row = 0; row + 1 < db.Length; row++)
        {
            var width = db[row + 1] - db[row];
            _slopes[row] = (rates[row + 1] - rates[row]) / width;

            // The rounded parts of two corners must not overlap.
            _rounding[row] = Math.Min(_rounding[row], width / 2);
            _rounding[row + 1] = Math.Min(rounding, width / 2);
        }
    }

    /// <summary>
    /// Steps become lines through their middles. Lines through the thresholds would overstate every rate, and a search
    /// on the steps themselves would put users on edges that a small channel error pushes them off.
    /// </summary>
    public override RateCurve Smoothed =>
        new TableCurve(_hasSteps ? StepMiddles() : _db, _rates, hasSteps: false, SearchRounding);

    public override bool IsSublinear => false;

    public override bool HasSteps => _hasSteps;

    public static TableCurve Of(Rate.Table table)
    {
        InvalidInputException.RequireAtMost("rate", table.SinrDb.Length, Limits.MaxRateRows, "rows");
        if (Complaint(table.SinrDb, table.Rates) is { } complaint)
        {
            throw InvalidInputException.Invalid("rate", complaint);
        }

        var nats = Array.ConvertAll(table.Rates, bits => bits * Math.Log(2));
        return new TableCurve(table.SinrDb, nats, hasSteps: !table.Interpolate, rounding: 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (Vector<double> Rate, Vector<double> Slope) At(Vector<double> sinr)
    {
        Span<double> rates = stackalloc double[Vector<double>.Count];
        Span<double> slopes = stackalloc double[Vector<double>.Count];

        // Steps have no slope in dB, so they need no logarithm.
        var db = _hasSteps ? Vector<double>.Zero : DbPerNeper * Vector.Log(sinr);
        for (var lane = 0; lane < rates.Length; lane++)
        {
            var (rate, slope) = At(sinr[lane], db[lane]);
            rates[lane] = rate;
            slopes[lane] = slope;
        }

        return (new Vector<double>(rates), new Vector<double>(slopes));
    }

    /// <summary>The first thing that is wrong with a table, or null.</summary>
    private static string? Complaint(double[] db, double[] rates)
    {
        if (db.Length == 0)
        {
            return "is an empty table; expected at least one row of sinr_db and rates";
        }

        if (db.Length != rates.Length)
        {
            return $"has {db.Length} sinr_db and {rates.Length} rates; expected one for each";
        }

        for (var row = 0; row < db.Length; row++)
        {
            if (RowComplaint(db, rates, row) is { } complaint)
            {
                return complaint;
            }
        }

        return null;
    }

    private static string? RowComplaint(double[] db, double[] rates, int row)
    {
        if (db[row] is not (>= -300 and <= 300))
        {
            return $"has the sinr_db {db[row]} in row {row}; expected -300 to 300 dB";
        }

        if (rates[row] is not (> 0 and <= 1e9))
        {
            return $"has the rate {rates[row]} in row {row}; " +
                "expected bit/s/Hz above 0 (leave out rows without service)";
        }

        if (row > 0 && db[row] <= db[row - 1])
        {
            return $"is unsorted: sinr_db goes from {db[row - 1]} to {db[row]} in row {row}; expected rising values";
        }

        if (row > 0 && rates[row] < rates[row - 1])
        {
            return $"has falling rates, from {rates[row - 1]} to {rates[row]} in row {row}; expected none to fall";
        }

        return null;
    }

    /// <summary>In dB. The first row stays at its threshold, where the line from 0 ends.</summary>
    private double[] StepMiddles()
    {
        double[] middles = [.. _db];
        for (var row = 1; row < middles.Length; row++)
        {
            // The last step has no end, and takes the width of the one before it.
            var end = Math.Min(row + 1, _db.Length - 1);
            middles[row] += (_db[end] - _db[end - 1]) / 2;
        }

        return middles;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Rate, double Slope) At(double sinr, double db)
    {
        var found = _sinr.AsSpan().BinarySearch(sinr);
        var row = found >= 0 ? found : ~found - 1;
        double rate;
        double slope;
        if (row < 0)
        {
            rate = _rates[0] * sinr / _sinr[0];
            slope = _rates[0] / _sinr[0];
        }
        else
        {
            rate = _rates[row] + (_slopes[row] * (db - _db[row]));
            slope = _slopes[row] * DbPerNeper / sinr;
        }

        // Within w of a corner where the slope jumps by d, adding d (w - |distance|)² / 4w makes the slope continuous.
        for (var corner = Math.Max(row, 0); corner <= row + 1 && corner < _db.Length; corner++)
        {
            var depth = _rounding[corner] - Math.Abs(db - _db[corner]);
            if (depth > 0)
            {
                var slopeBefore = corner > 0 ? _slopes[corner - 1] : _rates[0] / DbPerNeper;
                var jump = _slopes[corner] - slopeBefore;
                var bend = jump * depth / (2 * _rounding[corner]);
                rate += bend * depth / 2;
                slope += (corner > row ? bend : -bend) * DbPerNeper / sinr;
            }
        }

        return (rate, slope);
    }
}
