namespace RisGrpc.Cli.Results;

/// <summary>How people read the value of an objective.</summary>
/// <param name="Title">What the value is.</param>
/// <param name="Unit">Empty for a load.</param>
internal sealed record Goal(string Title, string Unit)
{
    private const string BitsPerSecond = "bit/s";
    private const string Logarithm = "ln(bit/s)";

    public static Goal Of(Objective objective) => objective switch
    {
        Objective.Total => new Goal("total load", ""),
        Objective.Max => new Goal("busiest cell", ""),
        Objective.SumRate => new Goal("sum rate", BitsPerSecond),
        Objective.ProportionalFair => new Goal("sum of log rates", Logarithm),
        Objective.MinRate => new Goal("carried traffic", "times the demand"),
        Objective.Energy => new Goal("mean power", "W"),
        _ => throw new ArgumentOutOfRangeException(nameof(objective)),
    };

    /// <summary>With its unit, as in "12.5 Mbit/s".</summary>
    public string Format(double value) => value switch
    {
        double.NaN => "-",
        double.PositiveInfinity => "infinite",
        double.NegativeInfinity => "-infinite",
        >= 1e9 when Unit == BitsPerSecond => $"{value / 1e9:G6} G{Unit}",
        >= 1e6 when Unit == BitsPerSecond => $"{value / 1e6:G6} M{Unit}",
        _ => $"{value:G6} {Unit}".TrimEnd(),
    };

    /// <summary>What the surfaces change, as in "+12.5%". A ratio of logarithms would depend on the unit.</summary>
    public string Change(double value, double without)
    {
        if (!double.IsFinite(value + without))
        {
            return "-";
        }

        if (Unit == Logarithm)
        {
            return $"{value - without:+0.000;-0.000}";
        }

        return without > 0 ? $"{(value / without) - 1:+0.0%;-0.0%}" : "-";
    }
}
