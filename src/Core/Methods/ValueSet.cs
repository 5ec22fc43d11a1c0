using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods;

/// <summary>
/// The values that one free coefficient may take: the unit disc, the unit circle, or a list of states.
/// </summary>
internal sealed class ValueSet
{
    public static readonly ValueSet Disc = new();
    public static readonly ValueSet Circle = new();

    private ValueSet()
    {
    }

    private ValueSet(Complex[] states, bool evenlySpaced)
    {
        States = states;
        IsEvenlySpaced = evenlySpaced;
        if (!evenlySpaced)
        {
            Centre = states.Aggregate(Complex.Add) / states.Length;
            Radius = Math.Sqrt(states.Average(state => (state - Centre).Power()));
        }
    }

    /// <summary>Empty for the disc and the circle.</summary>
    public Complex[] States { get; } = [];

    public bool IsFinite => States.Length > 0;

    public bool IsEvenlySpaced { get; }

    /// <summary>With <see cref="Radius"/>, the circle that stands in for the states in a continuous search.</summary>
    public Complex Centre { get; }

    public double Radius { get; } = 1;

    public static ValueSet Phases(int levels) => new(
        [.. Enumerable.Range(0, levels).Select(level => double.SinCosPi(2.0 * level / levels))
            .Select(turn => new Complex(turn.CosPi, turn.SinPi))],
        evenlySpaced: true);

    public static ValueSet Codebook(Complex[] states) => new(states, evenlySpaced: false);

    /// <summary>The point of that circle in a direction from its centre.</summary>
    public Complex Towards(Complex direction) => Centre + Circle.Nearest(direction).Times(Radius);

    public int NearestState(Complex value)
    {
        if (IsEvenlySpaced)
        {
            return ((int)Math.Round(value.Phase / (2 * Math.PI) * States.Length) + States.Length) % States.Length;
        }

        var nearest = 0;
        for (var state = 1; state < States.Length; state++)
        {
            nearest = (States[state] - value).Power() < (States[nearest] - value).Power() ? state : nearest;
        }

        return nearest;
    }

    public Complex Nearest(Complex value)
    {
        if (IsFinite)
        {
            return States[NearestState(value)];
        }

        var amplitude = Math.Sqrt(value.Power());
        if (this == Disc && amplitude <= 1)
        {
            return value;
        }

        // A value whose square has left the range of a double has no direction, and gets the paper's start.
        return amplitude is > 1e-150 and < 1e150 ? value.Times(1 / amplitude) : -Complex.One;
    }

    /// <summary>Uniform over the states, the circle or the area of the disc.</summary>
    public Complex Draw(SeededRandom random)
    {
        if (IsFinite)
        {
            return States[random.Next(States.Length)];
        }

        var amplitude = this == Disc ? Math.Sqrt(random.NextDouble()) : 1;
        return Complex.FromPolarCoordinates(amplitude, random.NextAngle());
    }
}
