using System.Numerics;
using RisGrpc.Formats;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Cli.Arrays;

/// <summary>The columns that give complex coefficients: amplitude and phase, or real and imaginary part.</summary>
internal sealed class StateColumns(Column[] columns)
{
    // Just over 2π. Only degrees reach past it.
    private const double MostRadians = 6.3;

    private readonly Column[] amplitudes =
        NetworkTableRules.With(columns, "amplitude", "amp", "magnitude", "mag", "abs", "modulus", "gain", "loss");

    private readonly Column[] phases = NetworkTableRules.With(columns, "phase", "angle", "arg");
    private readonly Column[] reals = NetworkTableRules.With(columns, "real", "re");
    private readonly Column[] imaginaries = NetworkTableRules.With(columns, "imaginary", "imag", "im");

    public Column[] Found => [.. amplitudes, .. phases, .. reals, .. imaginaries];

    /// <summary>The numbers under the field's name. None if there are no such columns.</summary>
    public Variable[] Variables(Field field) => Found is [var first, ..] ? [first.Vector(field.Name, Read)] : [];

    private IEnumerable<Complex> Read()
    {
        if (imaginaries is [] && amplitudes.Length + phases.Length > 0)
        {
            return Polar(NetworkTableRules.Single(phases, "phases"));
        }

        double[] realParts = NetworkTableRules.Single(reals, "real parts").Reals(Quantity.Ratio);
        double[] imaginaryParts = NetworkTableRules.Single(imaginaries, "imaginary parts").Reals(Quantity.Ratio);
        return realParts.Zip(imaginaryParts, (real, imaginary) => new Complex(real, imaginary));
    }

    private IEnumerable<Complex> Polar(Column phase)
    {
        double[] degrees = phase.Reals(Quantity.Angle);
        if (phase.Quantity is null && degrees.Max(Math.Abs) is > 0 and < MostRadians)
        {
            throw phase.Unclear("deg", "rad");
        }

        // Phases alone have the amplitude 1, unless another column might hold the amplitudes under an unknown name.
        var sizes = amplitudes is [] && !columns.Except([phase]).Any(MightBeAmplitudes)
            ? degrees.Select(_ => 1.0)
            : Amplitudes(NetworkTableRules.Single(amplitudes, "amplitudes"));
        return sizes.Zip(degrees, NumberText.Polar);
    }

    private static bool MightBeAmplitudes(Column column) => column.Quantity == Quantity.Decibel
        || column.Cells.Any(cell => Numerals.IsNumber(cell) && !cell.All(char.IsAsciiDigit));

    private static IEnumerable<double> Amplitudes(Column column)
    {
        double[] values = column.Reals(Quantity.Decibel, Quantity.Ratio);
        bool isLoss = column.Heading.Words.Contains("loss");
        return column.Quantity switch
        {
            Quantity.Decibel => values.Select(decibels => Math.Pow(10, (isLoss ? -Math.Abs(decibels) : decibels) / 20)),
            _ when isLoss => throw new InputException($"{column} must be in dB. Put (dB) in the header."),
            null when values.Min() < 0 || values.Max() == 0 => throw column.Unclear("dB", "linear"),
            _ => values,
        };
    }
}
