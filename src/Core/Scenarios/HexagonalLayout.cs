using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Scenarios;

/// <summary>A cluster of hexagonal cells that tiles the plane. Points are complex numbers, in metres.</summary>
internal sealed class HexagonalLayout
{
    public static readonly int[] CellCounts = [1, 3, 7, 19, 37, 61];

    private static readonly Complex Turn = Complex.FromPolarCoordinates(1, Math.PI / 3);
    private static readonly Complex[] Turns = [.. Enumerable.Range(0, 6).Select(step => Complex.Pow(Turn, step))];

    private readonly double _radius;
    private readonly Complex[] _shifts;

    public HexagonalLayout(int cells, double radius)
    {
        _radius = radius;
        var rings = (int)Math.Sqrt(cells / 3);
        var span = Enumerable.Range(-rings, (2 * rings) + 1).ToArray();
        var sites = cells == 3
            ? [0, 1, Turn]
            : span.SelectMany(q => span.Where(r => Math.Abs(q + r) <= rings).Select(r => q + (r * Turn)))
                .OrderBy(site => Math.Round(site.Magnitude, 6)).ToArray();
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
            nearest = offset.Power() < nearest.Power() ? offset : nearest;
        }

        return nearest;
    }

    /// <summary>A uniform point of the hexagon around the origin.</summary>
    public Complex DrawOffset(Random random)
    {
        while (true)
        {
            var point = new Complex((2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1);
            if (Turns.All(turn => point.Dot(turn) <= Math.Sqrt(3) / 2))
            {
                return point * _radius;
            }
        }
    }
}
