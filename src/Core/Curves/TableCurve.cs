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
    private const double DbPerNeper = 4.342944819032518;

    // The search rounds each corner over at most this many dB, to either side.
    private const double SearchRounding = 0.25;

    private readonly double[] _db, _sinr, _rates;
    private readonly bool _hasSteps;

    // For each row: the slope in dB from it to the next, and the half-width of its rounded corner.
    private readonly double[] _slopes, _rounding;

    private TableCurve(double[] db, double[] rates, bool hasSteps, double rounding)
    {
        (_db, _rates, _hasSteps, _sinr) = (db, rates, hasSteps, Array.ConvertAll(db, FromDb));
        (_slopes, _rounding) = (new double[db.Length], VectorMath.Filled(db.Length, rounding));
        CoverageSinr = _sinr[0];
        for (var row = 0; row + 1 < db.Length && !hasSteps; row++)
        {
            var width = db[row + 1] - db[row];
            _slopes[row] = (rates[row + 1] - rates[row]) / width;
            (_rounding[row], _rounding[row + 1]) = (Math.Min(_rounding[row], width / 2), Math.Min(rounding, width / 2));
        }
    }

    /// <summary>
    /// Steps become lines through their middles. Lines through the thresholds would overstate every rate, and a search
    /// on the steps themselves would put users on edges that a small channel error pushes them off.
    /// </summary>
    public override RateCurve Smoothed => new TableCurve(
        _hasSteps ? [.. _db.Select((db, row) => row == 0 ? db : db + (StepWidth(row) / 2))] : _db,
        _rates,
        hasSteps: false,
        SearchRounding);

    public override bool IsConcave => false;

    public static TableCurve Of(Rate.Table table)
    {
        var (db, rates, _) = table;
        InvalidInputException.RequireAtMost("rate", db.Length, Limits.MaxRateRows, "rows");
        var complaint = db.Length == 0 ? "is an empty table; expected at least one row of sinr_db and rates"
            : db.Length != rates.Length ? $"has {db.Length} sinr_db and {rates.Length} rates; expected one for each"
            : Enumerable.Range(0, db.Length).Select(row => Complaint(table, row)).FirstOrDefault(text => text != null);
        return complaint is null
            ? new(db, Array.ConvertAll(rates, rate => rate * Math.Log(2)), !table.Interpolate, rounding: 0)
            : throw InvalidInputException.Invalid("rate", complaint);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (Vector<double> Rate, Vector<double> Slope) At(Vector<double> sinr)
    {
        Span<double> rates = stackalloc double[Vector<double>.Count], slopes = stackalloc double[Vector<double>.Count];
        var db = _hasSteps ? default : DbPerNeper * Vector.Log(sinr);
        for (var lane = 0; lane < rates.Length; lane++)
        {
            (rates[lane], slopes[lane]) = At(sinr[lane], db[lane]);
        }

        return (new(rates), new(slopes));
    }

    private static string? Complaint(Rate.Table table, int row)
    {
        var (db, rates, _) = table;
        return db[row] is not (>= -300 and <= 300) ? $"has the sinr_db {db[row]} in row {row}; expected -300 to 300 dB"
            : rates[row] is not (> 0 and <= 1e9)
                ? $"has the rate {rates[row]} in row {row}; expected bit/s/Hz above 0 (leave out rows without service)"
            : row > 0 && db[row] <= db[row - 1]
                ? $"is unsorted: sinr_db goes from {db[row - 1]} to {db[row]} in row {row}; expected rising values"
            : row > 0 && rates[row] < rates[row - 1]
                ? $"has falling rates, from {rates[row - 1]} to {rates[row]} in row {row}; expected none to fall"
            : null;
    }

    /// <summary>The last step has no end, and takes the width of the one before it.</summary>
    private double StepWidth(int row) => row + 1 < _db.Length ? _db[row + 1] - _db[row] : StepWidth(row - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Rate, double Slope) At(double sinr, double db)
    {
        var found = _sinr.AsSpan().BinarySearch(sinr);
        var row = found >= 0 ? found : ~found - 1;
        var (rate, slope) = row < 0 ? (_rates[0] * sinr / _sinr[0], _rates[0] / _sinr[0])
            : (_rates[row] + (_slopes[row] * (db - _db[row])), _slopes[row] * DbPerNeper / sinr);

        // Within w of a corner where the slope jumps by d, adding d (w - |distance|)² / 4w makes the slope continuous.
        for (var corner = Math.Max(row, 0); corner <= row + 1 && corner < _db.Length; corner++)
        {
            if (_rounding[corner] - Math.Abs(db - _db[corner]) is > 0 and var depth)
            {
                var jump = _slopes[corner] - (corner > 0 ? _slopes[corner - 1] : _rates[0] / DbPerNeper);
                var bend = jump * depth / (2 * _rounding[corner]);
                rate += bend * depth / 2;
                slope += (corner > row ? bend : -bend) * DbPerNeper / sinr;
            }
        }

        return (rate, slope);
    }
}
