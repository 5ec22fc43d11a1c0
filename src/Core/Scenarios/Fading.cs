using MathNet.Numerics.Distributions;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Scenarios;

/// <summary>
/// Uniform linear arrays in the plane, with half a wavelength between neighbours. An axis is a complex number of
/// length 1 that points from each antenna or element to the next.
/// </summary>
internal sealed record LinearArrays(Complex[] Positions, Complex[] Axes, int Length)
{
    public int Count => Positions.Length;

    public static LinearArrays Northward(Complex[] positions, int length) =>
        new(positions, [.. Enumerable.Repeat(Complex.ImaginaryOne, positions.Length)], length);

    /// <summary>The phase by which each antenna leads the one before it, for a plane wave in a direction.</summary>
    public double PhaseStep(int array, Complex direction) => Math.PI * Axes[array].Dot(direction);
}

/// <summary>
/// Rician channels between arrays: amplitude (sqrt(K / (K + 1)) exp(i phase) + sqrt(1 / (K + 1)) w), where w is
/// CN(0, 1) and the phase is that of a plane wave along the shortest wrapped path.
/// </summary>
internal sealed class Fading(
    Scenario scenario, HexagonalLayout layout, LinearArrays from, LinearArrays to, double exponent, double ricianFactor)
{
    private const double SpeedOfLight = 299_792_458;

    private readonly double _wavelength = SpeedOfLight / scenario.CarrierFrequency;
    private readonly double _scattered = Math.Sqrt(1 / (1 + ricianFactor));
    private readonly double _lineOfSight = Math.Sqrt(1 / (1 + (1 / ricianFactor)));

    /// <summary>The paths from one array to each array of the other end.</summary>
    public Ray[] RaysFrom(int origin)
    {
        var rays = new Ray[to.Count];
        for (var end = 0; end < rays.Length; end++)
        {
            var path = layout.Offset(from.Positions[origin], to.Positions[end]);
            var distance = Math.Sqrt(path.Power());
            var direction = distance > 0 ? path / distance : 0;

            // Free-space loss at 1 m, and the exponent on the power from there.
            var amplitude =
                _wavelength / (4 * Math.PI) * Math.Pow(Math.Max(distance, scenario.MinDistance), -exponent / 2);
            var phase = -2 * Math.PI * (distance / _wavelength % 1);
            rays[end] = new Ray(amplitude, phase, from.PhaseStep(origin, direction), to.PhaseStep(end, -direction));
        }

        return rays;
    }

    /// <summary>Draws the channels from one antenna or element to all of the other end, as [array, antenna].</summary>
    /// <param name="rays">The paths from the sender's array.</param>
    /// <param name="sender">Its place in that array.</param>
    /// <param name="sources">The random numbers for each antenna of an array in turn, or one for all.</param>
    /// <param name="gains">Receives the channels.</param>
    public void Draw(Ray[] rays, int sender, Random[] sources, Span<Complex> gains)
    {
        // CN(0, 1) has half of its power in each part.
        var deviation = Math.Sqrt(0.5);
        var next = 0;
        foreach (var ray in rays)
        {
            for (var receiver = 0; receiver < to.Length; receiver++)
            {
                var source = sources[receiver % sources.Length];
                var real = Normal.Sample(source, 0, deviation);
                var imaginary = Normal.Sample(source, 0, deviation);
                var gain = new Complex(real, imaginary);
                if (ricianFactor > 0)
                {
                    var phase = ray.Phase + (sender * ray.DepartureStep) + (receiver * ray.ArrivalStep);
                    gain = gain.Times(_scattered) + Complex.FromPolarCoordinates(_lineOfSight, phase);
                }

                gains[next] = gain.Times(ray.Amplitude);
                next++;
            }
        }
    }

    public readonly record struct Ray(double Amplitude, double Phase, double DepartureStep, double ArrivalStep);
}
