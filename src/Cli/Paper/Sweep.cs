namespace RisGrpc.Cli.Paper;

/// <summary>A figure of total load against one parameter: as it is, and over that of a reference scheme.</summary>
internal sealed class Sweep(
    string name,
    string title,
    string variable,
    string xLabel,
    double[] xs,
    Func<double, Setting> setting,
    Scheme reference,
    params (Scheme Scheme, double[]? Paper)[] lines)
{
    public IEnumerable<(Setting, Scheme)> Experiments =>
        xs.SelectMany(x => lines.Select(line => (setting(x), line.Scheme)));

    public Figure Figure(Trials trials)
    {
        double[] paperReference = lines.Single(line => line.Scheme == reference).Paper!;
        var totals = Curves(trials.Totals, (paper, _) => paper);
        var ratios = Curves(
            (at, scheme) => trials.Ratios(at, scheme, reference), (paper, index) => paper / paperReference[index]);
        return new(
            name,
            variable,
            xLabel,
            new("total_load", title, "Total load", totals),
            new("ratio", $"The same over {reference.Name}, drop by drop", "Ratio of total loads", ratios));
    }

    private Curve[] Curves(Func<Setting, Scheme, Band> measure, Func<double?, int, double?> paper) =>
    [
        .. lines.Select(line => new Curve(
            line.Scheme.Name,
            [.. xs.Select((x, at) => new Point(x, measure(setting(x), line.Scheme), paper(line.Paper?[at], at)))])),
    ];
}
