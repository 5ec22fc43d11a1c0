using RisGrpc.Core.Model;

namespace RisGrpc.Core.Curves;

/// <summary>The rate of one stream in nat/s/Hz, as a function of its SINR. It starts at 0 and never falls.</summary>
internal abstract class RateCurve
{
    /// <summary>ln(1 + SINR).</summary>
    public static ShannonCurve Shannon { get; } = new(new Rate.Shannon());

    /// <summary>Users under this SINR are uncovered.</summary>
    public double CoverageSinr { get; protected init; }

    /// <summary>The curve to search on: close to this one, with a continuous slope.</summary>
    public abstract RateCurve Smoothed { get; }

    /// <summary>
    /// Whether rate / SINR never rises. The load map is then a standard interference function, which has at most one
    /// fixed point (R. Yates, "A framework for uplink power control in cellular radio systems", 1995).
    /// </summary>
    public abstract bool IsSublinear { get; }

    /// <summary>Whether the rate jumps at some SINRs and is flat between them, as in an MCS table.</summary>
    public virtual bool HasSteps => false;

    /// <summary>Checks a rate model.</summary>
    public static RateCurve Of(Rate? rate) => rate switch
    {
        Rate.Table table => TableCurve.Of(table),
        Rate.Shannon shannon when shannon != new Rate.Shannon() => new ShannonCurve(shannon),
        _ => Shannon,
    };

    public abstract (Vector<double> Rate, Vector<double> Slope) At(Vector<double> sinr);

    protected static double FromDb(double db) => Math.Pow(10, db / 10);
}
