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
    (Scheme Scheme, double[] Xs) bound,
    params (Scheme Scheme, double[]? Paper)[] lines)
{
    public string Name => name;

    public IEnumerable<(Setting, Scheme)> Experiments =>
        xs.SelectMany(x => lines.Select(line => (setting(x), line.Scheme)))
            .Concat(bound.Xs.Select(x => (setting(x), bound.Scheme)));

    // The totals' bands nearly coincide, so two stand for all. The ratios are there to tell the optimisers apart.
    public Figure Figure(Trials trials)
    {
        double[] paperReference = lines.Single(line => line.Scheme == reference).Paper!;
        var totals = lines.Select(line => new Curve(
            line.Scheme.Name,
            Points(at => trials.Totals(at, line.Scheme), line.Paper),
            Shaded: line.Scheme == reference || line.Scheme == Scheme.NoRis));
        var ratios = lines.Where(line => line.Scheme.Method is not (Method.NoRis or Method.Random)).Select(line =>
            new Curve(line.Scheme.Name, Points(
                at => trials.Ratios(at, line.Scheme, reference),
                line.Paper?.Zip(paperReference, (top, bottom) => top / bottom).ToArray())));
        var least = Bound(at => trials.Totals(at, bound.Scheme));
        var leastRatio = Bound(at => trials.Ratios(at, bound.Scheme, reference));
        string ratioTitle = $"Over {reference.Name}, drop by drop";
        return new Figure(
            name,
            variable,
            xLabel,
            new Panel("total_load", title, "Total load (log scale)", [.. totals, least], Logarithmic: true),
            new Panel("ratio", ratioTitle, "Ratio of total loads", [.. ratios, leastRatio]));
    }

    private Curve Bound(Func<Setting, Band> measure) => new(
        bound.Scheme.Name,
        [.. bound.Xs.Select(x => new Point(x, measure(setting(x)), null))],
        Shaded: false,
        IsBound: true);

    private Point[] Points(Func<Setting, Band> measure, double[]? paper) =>
        [.. xs.Select((x, index) => new Point(x, measure(setting(x)), paper?[index]))];
}
