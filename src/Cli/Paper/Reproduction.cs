using RisGrpc.Cli.Results;
using Spectre.Console;

namespace RisGrpc.Cli.Paper;

/// <summary>The pictures and tables of a reproduction. Their files are checked before any work is done.</summary>
internal sealed class Reproduction(string folder, Destinations outputs)
{
    private readonly Dictionary<string, Destination> files = Figures.FileNames
        .SelectMany(name => new[] { $"{name}.csv", $"{name}.png" })
        .Concat(["claims.csv", "drops.csv"])
        .ToDictionary(name => name, name => outputs.Add("--out", Path.Combine(folder, name)));

    public void Report(Trials trials, Terminal terminal)
    {
        foreach (var figure in Figures.From(trials))
        {
            Tables.Write(files[$"{figure.Name}.csv"], figure);
            FigurePlot.Save(files[$"{figure.Name}.png"], figure);
        }

        var claims = Claim.From(trials);
        Tables.Write(files["claims.csv"], claims);
        Tables.Write(files["drops.csv"], trials);

        var table = Terminal.Table("claim", "paper", "median", "quartiles");
        foreach (var (name, paper, band) in claims)
        {
            table.AddRow(name, Percent(paper), Percent(band.Median), $"{Percent(band.Lower)} to {Percent(band.Upper)}");
        }

        terminal.Results.Write(table);
        terminal.Output.WriteLine("Wrote fig2 to fig6 (.png and .csv), claims.csv and drops.csv to "
            + $"{Terminal.Printable(folder)}.");
    }

    // Adding 0 turns a rounded -0.0 into 0.0.
    private static string Percent(double value) => $"{Math.Round(value, 1) + 0.0:0.0}%";
}
