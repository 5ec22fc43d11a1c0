namespace RisGrpc.Core.Methods.Exhaustive;

/// <summary>The convex hull of some states, by Andrew's monotone chain.</summary>
internal sealed class Polygon
{
    // Anticlockwise. Edge k leads from corner k to the next.
    private readonly Complex[] _corners;
    private readonly double[] _edgeDirections;

    public Polygon(Complex[] states)
    {
        Complex[] sorted = [.. states.Distinct().OrderBy(state => state.Real).ThenBy(state => state.Imaginary)];
        _corners = sorted.Length == 1 ? sorted : [.. Chain(sorted), .. Chain(Enumerable.Reverse(sorted))];
        _edgeDirections = [.. _corners.Select((corner, index) => (_corners[Next(index)] - corner).Phase)];
    }

    /// <summary>The points at which a path through them turns left, without its last.</summary>
    private static List<Complex> Chain(IEnumerable<Complex> points)
    {
        List<Complex> chain = [];
        foreach (var point in points)
        {
            while (chain.Count >= 2 && !TurnsLeft(chain[^2], chain[^1], point))
            {
                chain.RemoveAt(chain.Count - 1);
            }

            chain.Add(point);
        }

        chain.RemoveAt(chain.Count - 1);
        return chain;
    }

    private static bool TurnsLeft(Complex first, Complex second, Complex third) =>
        (Complex.Conjugate(second - first) * (third - second)).Imaginary > 0;

    private int Next(int corner) => corner + 1 < _corners.Length ? corner + 1 : 0;

    /// <summary>
    /// One control's way around its polygon, turned by the phase of its path. The directions of its edges rise from 0
    /// to 2π.
    /// </summary>
    public struct Walk
    {
        private readonly Polygon _polygon;
        private readonly double _turn;
        private int _corner;
        private int _stepsLeft;

        public Walk(int control, Polygon polygon, double turn)
        {
            Control = control;
            _polygon = polygon;
            _turn = turn;
            _stepsLeft = polygon._corners.Length;
            for (var edge = 1; edge < polygon._corners.Length; edge++)
            {
                _corner = Direction(edge) < Direction(_corner) ? edge : _corner;
            }
        }

        public int Control { get; }

        public readonly Complex State => _polygon._corners[_corner];

        /// <summary>Infinity once it has gone around.</summary>
        public readonly double NextDirection => _stepsLeft > 0 ? Direction(_corner) : double.PositiveInfinity;

        public void Step()
        {
            _corner = _polygon.Next(_corner);
            _stepsLeft--;
        }

        private readonly double Direction(int edge)
        {
            var direction = _polygon._edgeDirections[edge] + _turn;
            return direction - (Math.Tau * Math.Floor(direction / Math.Tau));
        }
    }
}
