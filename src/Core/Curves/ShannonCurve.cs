using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Curves;

/// <summary>min(efficiency ln(1 + SINR / gap), max rate).</summary>
internal sealed class ShannonCurve : RateCurve
{
    // The search rounds the corner over this share of the largest rate, to either side.
    private const double SearchRounding = 0.01;

    private readonly Rate.Shannon _rate;
    private readonly double _rounding;

    public ShannonCurve(Rate.Shannon rate, double rounding = 0)
    {
        Check(rate);
        _rate = rate;
        _rounding = rounding;
        Gap = FromDb(rate.GapDb);
        Efficiency = rate.Efficiency;
        MaxRate = rate.MaxRate * Math.Log(2);
        CoverageSinr = FromDb(rate.CoverageDb);
    }

    public double Gap { get; }

    public double Efficiency { get; }

    /// <summary>In nat/s/Hz.</summary>
    public double MaxRate { get; }

    public override RateCurve Smoothed => double.IsFinite(MaxRate) ? new ShannonCurve(_rate, SearchRounding) : this;

    public override bool IsSublinear => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (Vector<double> Rate, Vector<double> Slope) At(Vector<double> sinr)
    {
        var rate = Efficiency * VectorMath.Log1P(sinr * (1 / Gap));
        var slope = new Vector<double>(Efficiency) / (new Vector<double>(Gap) + sinr);
        if (!double.IsFinite(MaxRate))
        {
            return (rate, slope);
        }

        // Within w of the corner, the parabola min(rate, max) - (w - |rate - max|)² / 4w joins the two branches.
        var max = new Vector<double>(MaxRate);
        var width = _rounding * MaxRate;
        var depth = Vector.Max(new Vector<double>(width) - Vector.Abs(rate - max), Vector<double>.Zero);
        var blend = width > 0 ? depth / (2 * width) : Vector<double>.Zero;
        var share = Vector.ConditionalSelect(Vector.LessThan(rate, max), Vector<double>.One - blend, blend);
        return (Vector.Min(rate, max) - (0.5 * blend * depth), share * slope);
    }

    private static void Check(Rate.Shannon rate)
    {
        var faults = new Faults();
        if (rate.GapDb is not (>= -100 and <= 100))
        {
            faults.Add("rate", $"has the gap_db {rate.GapDb}; expected -100 to 100 dB");
        }

        if (rate.Efficiency is not (>= 1e-9 and <= 1e9))
        {
            faults.Add("rate", $"has the efficiency {rate.Efficiency}; expected a factor from 1e-9 to 1e9");
        }

        if (!(rate.MaxRate > 0))
        {
            faults.Add("rate", $"has the max_rate {rate.MaxRate}; expected bit/s/Hz, above 0");
        }

        faults.ThrowIfAny();
    }
}
