using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace RisGrpc.Formats;

/// <summary>Numbers as programs write them, with a decimal point. Any other text gives null.</summary>
public static partial class NumberText
{
    private const string Unsigned = @"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?";

    /// <summary>As in 2.5, 1e-3 or inf.</summary>
    public static double? Real(string text) => text.ToLowerInvariant() switch
    {
        "inf" => double.PositiveInfinity,
        "nan" => null,
        _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null,
    };

    /// <summary>A real number, or as in 1-2i or 3j.</summary>
    public static Complex? Cartesian(string text)
    {
        var match = WithImaginaryPart().Match(text);
        if (!match.Success)
        {
            return Real(text);
        }

        return new Complex(Real(match.Groups[1].Value) ?? 0, Real(match.Groups[2].Value)!.Value);
    }

    /// <summary>Exact at multiples of 90 degrees.</summary>
    public static Complex Polar(double amplitude, double degrees) =>
        amplitude * new Complex(double.CosPi(degrees / 180), double.SinPi(degrees / 180));

    [GeneratedRegex($"^(?:([+-]?{Unsigned})(?=[+-]))?([+-]?{Unsigned})[ij]$")]
    private static partial Regex WithImaginaryPart();
}
