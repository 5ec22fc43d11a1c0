using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>What a network has besides its arrays. Null and false are the defaults of the contract.</summary>
internal sealed record LinkSettings
{
    public const string Shannon = "shannon";
    public const string Tr36942 = "tr36942";

    /// <summary>The name of a curve, or the source of a table.</summary>
    public string? Curve { get; init; }

    public double? GapDb { get; init; }

    public double? Efficiency { get; init; }

    public double? MaxRate { get; init; }

    public RateTable? Table { get; init; }

    public bool Interpolate { get; init; }

    public Interference Interference { get; init; }

    public Access Access { get; init; }

    public PowerAllocation PowerAllocation { get; init; }

    /// <summary>Is set where the channels hold taps.</summary>
    public int? Subcarriers { get; init; }

    public int? MaxStreams { get; init; }

    public bool StrongestCell { get; init; }

    public bool SkipUnreachable { get; init; }

    public bool ChangesShannon => (GapDb ?? Efficiency ?? MaxRate) is not null;

    public bool IsSpatial => Access == Access.Spatial;

    public Network AppliedTo(Network network) => network with
    {
        Rate = RateCurve(),
        Interference = Interference,
        Access = Access,
        PowerAllocation = PowerAllocation,
        Subcarriers = Subcarriers,
        MaxStreams = MaxStreams,
        StrongestCell = StrongestCell,
        SkipUnreachable = SkipUnreachable,
    };

    /// <summary>The variables that stand for the flags of these settings.</summary>
    public IEnumerable<Variable> Variables()
    {
        static Variable? Number(string name, double? value) =>
            value is { } given ? Variable.Of(name, NdArray.Of([given])) : null;
        static Variable? Vector(string name, double[]? values) =>
            values is null ? null : Variable.Of(name, NdArray.Of(values, values.Length));
        Variable?[] all =
        [
            Curve == Tr36942 ? Variable.Of("rate", Curve) : null,
            Number("rate_gap_db", GapDb),
            Number("rate_efficiency", Efficiency),
            Number("rate_max_rate", MaxRate),
            Vector("rate_sinr_db", Table?.SinrDb),
            Vector("rate_rates", Table?.Rates),
            Number("rate_interpolate", Interpolate ? 1 : null),
            Interference == default ? null : Variable.Of("interference", Names.Of(Interference)),
            Access == default ? null : Variable.Of("access", Names.Of(Access)),
            PowerAllocation == default ? null : Variable.Of("power_allocation", Names.Of(PowerAllocation)),
            Number("subcarriers", Subcarriers),
            Number("max_streams", MaxStreams),
            Number("skip_unreachable", SkipUnreachable ? 1 : null),
        ];
        return all.OfType<Variable>();
    }

    private Rate? RateCurve()
    {
        if (Table is not null)
        {
            return Rate.Table(Table.SinrDb, Table.Rates, Interpolate);
        }

        if (Curve == Tr36942)
        {
            return Rate.Tr36942;
        }

        return ChangesShannon ? Rate.Shannon(GapDb ?? 0, Efficiency ?? 1, MaxRate ?? double.PositiveInfinity) : null;
    }
}
