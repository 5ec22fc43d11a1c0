using System.CommandLine;
using System.Numerics;
using System.Text.RegularExpressions;
using RisGrpc.Formats;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Cli.Arrays;

/// <summary>Numbers typed on the command line.</summary>
internal static partial class Literal
{
    /// <summary>A list with commas of 2.5, inf, 1-2i, 0.9@92 or -1.2dB@92. Null for any other text.</summary>
    public static NdArray? Parse(string text)
    {
        string[] items = text.Split(',', StringSplitOptions.TrimEntries);
        Complex[] values = [.. items.Select(Number).OfType<Complex>()];
        int[] shape = items.Length == 1 ? [] : [items.Length];
        return values.Length == items.Length ? NdArray.RowMajor(values, NumberKind.Complex128, shape) : null;
    }

    /// <summary>The line to print if a list has a negative amplitude, which is most likely meant in dB.</summary>
    public static string? Warning(string text)
    {
        foreach (string item in text.Split(',', StringSplitOptions.TrimEntries))
        {
            if (item.Split('@') is [var size, var angle] && NumberText.Real(size) < 0)
            {
                return $"{Notes.Warning}{item} has a negative amplitude. For decibels, write {size}dB@{angle}.";
            }
        }

        return null;
    }

    /// <summary>Splits off a unit of power, as in -80dBm, 200mW,100mW or "P dBW". Null if there is none.</summary>
    public static (string Source, Func<double, double> ToWatts)? PowerUnit(string text)
    {
        if (PowerSuffix().Match(text) is not { Success: true, Value: var unit })
        {
            return null;
        }

        // A variable may be called P_dBm and hold anything, so the unit counts only after a number or a space.
        var toWatts = Unit.Find(unit)!.ToBase;
        string numbers = text.Replace(unit, "", StringComparison.OrdinalIgnoreCase);
        if (Parse(numbers) is not null)
        {
            return (numbers.TrimEnd(), toWatts);
        }

        string rest = text[..^unit.Length];
        return rest.EndsWith(' ') ? (rest.TrimEnd(), toWatts) : null;
    }

    /// <summary>A flag for one real number. The library's own would read a decimal comma, 3,5, as 35.</summary>
    public static Option<double?> Flag(string name, string description) => new(name)
    {
        Description = description,
        HelpName = "number",
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            double? value = NumberText.Real(text);
            if (value is null)
            {
                result.AddError($"{name}: '{text}' is not a number such as 3.5 or 2e7.");
            }

            return value;
        },
    };

    private static Complex? Number(string text)
    {
        if (text.Split('@') is not [var size, var angle])
        {
            return NumberText.Cartesian(text);
        }

        double? amplitude = Amplitude(size);
        double? degrees = NumberText.Real(angle);
        return amplitude is null || degrees is null ? null : NumberText.Polar(amplitude.Value, degrees.Value);
    }

    private static double? Amplitude(string text)
    {
        if (!text.EndsWith("dB", StringComparison.OrdinalIgnoreCase))
        {
            return NumberText.Real(text);
        }

        return NumberText.Real(text[..^2]) is { } decibels ? Math.Pow(10, decibels / 20) : null;
    }

    [GeneratedRegex("(?:dBm|dBW|mW|W)$", RegexOptions.IgnoreCase)]
    private static partial Regex PowerSuffix();
}
