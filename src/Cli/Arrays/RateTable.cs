using RisGrpc.Formats;
using RisGrpc.Formats.Tables;

namespace RisGrpc.Cli.Arrays;

/// <summary>An MCS table or a measured curve: thresholds in dB, and rates in bit/s/Hz.</summary>
internal sealed record RateTable(double[] SinrDb, double[] Rates)
{
    public const string SinrName = "sinr_db";
    public const string RatesName = "rates";

    /// <summary>The two variables of a table that has a column of SINRs and one of rates. Otherwise none.</summary>
    public static Variable[] Variables(Column[] columns)
    {
        var sinrs = NetworkTableRules.With(columns, "sinr", "snr");
        var rates = NetworkTableRules.With(columns, "efficiency", "se");
        if (rates is [])
        {
            // An MCS table has a code rate too.
            var otherRates = NetworkTableRules.With(columns, "code", "coding", "error");
            rates = [.. NetworkTableRules.With(columns, "rate", "rates", "throughput").Except(otherRates)];
        }

        if (sinrs is [] || rates is [])
        {
            return [];
        }

        return
        [
            sinrs[0].RealVector(SinrName, () => Decibels(NetworkTableRules.Single(sinrs, "SINRs"))),
            rates[0].RealVector(RatesName, () => Efficiencies(NetworkTableRules.Single(rates, "rates"))),
        ];
    }

    /// <summary>From those two variables.</summary>
    public static RateTable Read(InputFile file) => new RateTable(Vector(file, SinrName), Vector(file, RatesName));

    private static double[] Vector(InputFile file, string name)
    {
        var variable = file.Find(name) ?? throw new InputException(file.Table is null
            ? $"{file.Path}: a rate table needs the variables {SinrName} and {RatesName}."
            : $"{file.Path}: a rate table needs a header such as \"SINR (dB),Rate (bit/s/Hz)\".");
        var numbers = file.Numbers(variable);
        if (numbers.IsComplex || numbers.Shape.Count(length => length > 1) > 1)
        {
            throw new InputException($"{file.Path}: {name} must be a vector of real numbers.");
        }

        return [.. numbers.ToArray().Select(value => value.Real)];
    }

    private static IEnumerable<double> Decibels(Column column)
    {
        double[] values = column.Reals(Quantity.Decibel, Quantity.Ratio);
        return column.Quantity switch
        {
            Quantity.Ratio when values.Min() <= 0 => throw new InputException($"{column} must be above 0."),
            Quantity.Ratio => values.Select(ratio => 10 * Math.Log10(ratio)),
            null when values.Min() >= 0 => throw column.Unclear("dB", "linear"),
            _ => values,
        };
    }

    private static double[] Efficiencies(Column column)
    {
        if (column.Quantity == Quantity.BitRate)
        {
            throw new InputException($"{column} must be in bit/s/Hz. Divide it by the bandwidth.");
        }

        return column.Reals(Quantity.Efficiency);
    }
}
