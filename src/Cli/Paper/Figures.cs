using static RisGrpc.Cli.Paper.Scheme;

namespace RisGrpc.Cli.Paper;

/// <summary>The set-up of the paper's Figs. 2 to 6, and the points that its LaTeX source plots.</summary>
internal static class Figures
{
    /// <summary>Under the least change in Fig. 6, so that the methods do not stop within it.</summary>
    public const double TracedTolerance = 1e-10;

    private const string DemandLabel = "Demand of each user (Mbit/s)";

    private static readonly Sweep Demand = new(
        "fig2", "Fig. 2: demand", "demand_mbps", DemandLabel,
        [0.4, 0.5, 0.6, 0.7, 0.8], mbps => new Setting(mbps), IcaIdeal, (Bound, [0.4, 0.6, 0.8]),
        (Joint, null),
        (NoRis, [2.00, 2.70, 3.47, 4.32, 5.25]),
        (Scheme.Random, [1.94, 2.62, 3.40, 4.20, 5.14]),
        (Decomposition1, [1.11, 1.80, 2.60, 3.50, 4.50]),
        (Decomposition2, [1.85, 2.25, 2.78, 3.30, 3.78]),
        (IcaIdeal, [0.97, 1.48, 2.05, 2.68, 3.40]),
        (IcaContinuous, [0.98, 1.50, 2.06, 2.69, 3.41]),
        (Ica2Bit, [1.03, 1.54, 2.12, 2.77, 3.52]),
        (Ica1Bit, [1.17, 1.73, 2.36, 3.07, 3.87]));

    private static readonly Sweep Elements = new(
        "fig3", "Fig. 3: elements, at 0.6 Mbit/s", "elements_per_cell", "Elements in each cell",
        [100, 120, 140, 160, 180], elements => new Setting(0.6, (int)elements), IcaIdeal, (Bound, [100, 140, 180]),
        (Joint, null),
        (NoRis, [3.47, 3.47, 3.47, 3.47, 3.47]),
        (Scheme.Random, [3.43, 3.42, 3.40, 3.36, 3.33]),
        (Decomposition1, [3.10, 2.85, 2.60, 2.40, 2.30]),
        (Decomposition2, [3.22, 3.00, 2.78, 2.60, 2.50]),
        (IcaIdeal, [2.59, 2.30, 2.05, 1.84, 1.70]),
        (IcaContinuous, [2.60, 2.31, 2.06, 1.85, 1.71]),
        (Ica2Bit, [2.70, 2.38, 2.12, 1.90, 1.76]),
        (Ica1Bit, [2.86, 2.61, 2.36, 2.17, 2.05]));

    private static readonly Sweep Exponent = new(
        "fig4", "Fig. 4: path loss, at 0.6 Mbit/s", "ris_exponent", "Path-loss exponent to and from the surfaces",
        [2.0, 2.2, 2.4, 2.6], exponent => new Setting(0.6, RisExponent: exponent), IcaIdeal,
        (Bound, [2.0, 2.2, 2.6]),
        (Joint, null),
        (NoRis, [3.47, 3.47, 3.47, 3.47]),
        (Scheme.Random, [3.25, 3.40, 3.40, 3.42]),
        (Decomposition1, [2.15, 2.60, 2.85, 3.00]),
        (Decomposition2, [2.35, 2.78, 3.02, 3.15]),
        (IcaIdeal, [1.38, 2.03, 2.30, 2.43]),
        (IcaContinuous, [1.39, 2.04, 2.32, 2.455]),
        (Ica2Bit, [1.50, 2.12, 2.38, 2.50]),
        (Ica1Bit, [1.86, 2.36, 2.58, 2.74]));

    private static readonly Sweep Gap = new(
        "fig5", "Fig. 5: 3 cells of 2 users and 10 elements", "demand_mbps", DemandLabel, [1, 2, 3, 4, 5],
        SmallNetwork, Exhaustive, (Bound2Bit, [1, 2, 3, 4, 5]),
        (Joint2Bit, null),
        (Exhaustive, [0.246, 0.56, 0.9115, 1.279, 1.68]),
        (Ica2Bit, [0.256, 0.5715, 0.9215, 1.299, 1.70]));

    private static readonly Sweep[] Sweeps = [Demand, Elements, Exponent, Gap];

    // Fig. 6 draws each of its lines through two points only: at iterations 2 and 10.
    private static readonly (Setting Setting, double Second, double Tenth)[] Convergence =
    [
        (new Setting(0.4, 180), 1.5e-2, 4e-9),
        (new Setting(0.4, 100), 3e-2, 3e-10),
        (new Setting(0.8, 100), 2e-2, 1e-10),
    ];

    private static readonly Scheme[] Traced =
    [
        IcaIdeal with { Name = "ica ideal traced", TracedIterations = 10 },
        Joint with { Name = "joint continuous traced", TracedIterations = 10 },
    ];

    public static IEnumerable<(Setting, Scheme)> Experiments => Sweeps.SelectMany(sweep => sweep.Experiments)
        .Concat(Convergence.SelectMany(line => Traced.Select(scheme => (line.Setting, scheme))));

    public static IEnumerable<string> FileNames => Sweeps.Select(sweep => sweep.Name).Append("fig6");

    public static Setting SmallNetwork(double mbps) => new(mbps, ElementsPerCell: 10, Small: true);

    public static Figure[] From(Trials trials) =>
    [
        .. Sweeps.Select(sweep => sweep.Figure(trials)),
        new Figure("fig6", "iteration", "Iteration", [.. Traced.Select(scheme => Changes(trials, scheme))]),
    ];

    private static Panel Changes(Trials trials, Scheme scheme)
    {
        var curves = Convergence.Select(line => new Curve(
            $"{line.Setting.Mbps} Mbit/s; {line.Setting.ElementsPerCell} elements",
            [
                .. Enumerable.Range(2, 9).Select(step => new Point(
                    step,
                    Band.Of(trials[(line.Setting, scheme)].Select(trial => trial.Changes[step - 1])),
                    scheme.Method == Method.Ica ? Plotted(step, line.Second, line.Tenth) : null)),
            ]));
        string method = Names.Of(scheme.Method);
        return new Panel($"{method}_change", $"Fig. 6: convergence of {method}", "Largest change of a cell's load",
            [.. curves], Logarithmic: true);
    }

    private static double? Plotted(int iteration, double second, double tenth) => iteration switch
    {
        2 => second,
        10 => tenth,
        _ => null,
    };
}
