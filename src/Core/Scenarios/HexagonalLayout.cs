using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Scenarios;

/// <summary>A cluster of hexagonal cells that tiles the plane. Points are complex numbers, in metres.</summary>
internal sealed class HexagonalLayout
{
    public static readonly int[] CellCounts = [1, 3, 7, 19, 37, 61];

    // A sixth of a full turn. In units of their spacing, the sites lie at q + r × Turn for whole q and r.
    private static readonly Complex Turn = Complex.FromPolarCoordinates(1, Math.PI / 3);
    private static readonly Complex[] Turns = [.. Enumerable.Range(0, 6).Select(step => Complex.Pow(Turn, step))];

    private readonly double _radius;

    // From the cluster to itself and to its six copies around it.
    private readonly Complex[] _shifts;

    public HexagonalLayout(int cells, double radius)
    {
        _radius = radius;

        // Three cells are a triangle. Any other cluster has n rings around a centre, and 3n(n + 1) + 1 cells.
        var rings = (int)Math.Sqrt(cells / 3);
        Complex[] sites = cells == 3 ? [0, 1, Turn] : SitesWithin(rings);
        var period = cells == 3 ? 1 + Turn : rings + 1 + (rings * Turn);
        Sites = Array.ConvertAll(sites, site => site * Spacing);
        _shifts = cells == 1 ? [0] : [0, .. Turns.Select(turn => turn * period * Spacing)];
    }

    public Complex[] Sites { get; }

    private double Spacing => Math.Sqrt(3) * _radius;

    /// <summary>From a point to the nearest wrapped image of another.</summary>
    public Complex Offset(Complex from, Complex to)
    {
        var nearest = to - from;
        foreach (var shift in _shifts)
        {
            var offset = to - from - shift;
            if (offset.Power() < nearest.Power())
            {
                nearest = offset;
            }
        }

        return nearest;
    }

    /// <summary>A uniform point of the hexagon around the origin.</summary>
    public Complex DrawOffset(Random random)
    {
        while (true)
        {
            var east = (2 * random.NextDouble()) - 1;
            var north = (2 * random.NextDouble()) - 1;
            var point = new Complex(east, north);
            if (Turns.All(turn => point.Dot(turn) <= Math.Sqrt(3) / 2))
            {
                return point * _radius;
            }
        }
    }

    /// <summary>From the centre outwards, in units of the spacing.</summary>
    private static Complex[] SitesWithin(int rings)
    {
        var sites = new List<Complex>();
        for (var q = -rings; q <= rings; q++)
        {
            for (var r = -rings; r <= rings; r++)
            {
                if (Math.Abs(q + r) <= rings)
                {
                    sites.Add(q + (r * Turn));
                }
            }
        }

        // Rounding makes equal distances tie, so that rounding errors do not decide the order.
        return [.. sites.OrderBy(site => Math.Round(site.Magnitude, 6))];
    }
}
