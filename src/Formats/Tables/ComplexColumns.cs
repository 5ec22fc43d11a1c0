using System.Numerics;

namespace RisGrpc.Formats.Tables;

/// <summary>Two columns of one name that a network analyser saves for one complex number: S21(DB),S21(DEG).</summary>
internal static class ComplexColumns
{
    /// <summary>How to read the numbers, or null if the columns are no such pair.</summary>
    public static Func<IEnumerable<Complex>>? Reader(Column[] columns)
    {
        if (columns is not [var first, var second])
        {
            return null;
        }

        return Reader(first, second) ?? Reader(second, first);
    }

    private static Func<IEnumerable<Complex>>? Reader(Column first, Column second)
    {
        if (second.Quantity == Quantity.Angle && first.Quantity == Quantity.Decibel)
        {
            return () => first.Reals().Select(db => Math.Pow(10, db / 20)).Zip(second.Reals(), NumberText.Polar);
        }

        if (second.Quantity == Quantity.Angle && (first.Quantity == Quantity.Ratio || Holds(first, "mag", "abs")))
        {
            return () => Plain(first).Zip(second.Reals(), NumberText.Polar);
        }

        if (Holds(first, "real", "re") && Holds(second, "imag", "im"))
        {
            return () => Plain(first).Zip(Plain(second), (real, imaginary) => new Complex(real, imaginary));
        }

        return null;
    }

    private static bool Holds(Column column, params string[] parts) =>
        parts.Contains(column.Heading.UnitText, StringComparer.OrdinalIgnoreCase);

    private static double[] Plain(Column column) =>
        (column with { Heading = Heading.Parse(column.Heading.Name) }).Reals();
}
