using System.CommandLine;
using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>Numbers typed on the command line.</summary>
internal static partial class Literal
{
    private const string Unsigned = @"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?";

    /// <summary>A list with commas of 2.5, inf, 1-2i or amplitude@degrees. Null for any other text.</summary>
    public static NdArray? Parse(string text)
    {
        Complex[] values = [.. text.Split(',', StringSplitOptions.TrimEntries).Select(Number).OfType<Complex>()];
        return values.Length != text.Count(',') + 1 ? null
            : NdArray.RowMajor(values, NumberKind.Complex128, values.Length == 1 ? [] : [values.Length]);
    }

    /// <summary>A flag for one real number. The library's own would read a decimal comma, 3,5, as 35.</summary>
    public static Option<double?> Flag(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "number",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            double? value = Real(text);
            if (value is null)
            {
                result.AddError($"{name}: '{text}' is not a number such as 3.5 or 2e7.");
            }

            return value;
        },
    };

    private static double? Real(string text) => text.ToLowerInvariant() switch
    {
        "inf" => double.PositiveInfinity,
        "nan" => null,
        _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : null,
    };

    private static Complex? Number(string text)
    {
        if (text.Split('@') is [var left, var right] && (Real(left), Real(right)) is ({ } amplitude, { } degrees))
        {
            return amplitude * new Complex(double.CosPi(degrees / 180), double.SinPi(degrees / 180));
        }

        return Cartesian().Match(text) is { Success: true, Groups: var parts }
            ? new Complex(Real(parts[1].Value) ?? 0, Real(parts[2].Value)!.Value)
            : Real(text);
    }

    [GeneratedRegex($"^(?:([+-]?{Unsigned})(?=[+-]))?([+-]?{Unsigned})[ij]$")]
    private static partial Regex Cartesian();
}
