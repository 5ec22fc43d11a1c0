using System.Globalization;
using System.Text;

namespace RisGrpc.Cli.Paper;

/// <summary>The CSV files of a reproduction. Their text is all this program's own, and has no commas.</summary>
internal static class Tables
{
    public static void Write(string path, Figure figure) => Write(
        path,
        $"quantity,curve,{figure.Variable},lower_quartile,median,upper_quartile,drops,infinite_drops,paper",
        from panel in figure.Panels
        from curve in panel.Curves
        from point in curve.Points
        let band = point.Band
        select Row(
            panel.Quantity, curve.Name, point.X, band.Lower, band.Median, band.Upper, band.Drops, band.Infinite,
            point.Paper));

    public static void Write(string path, Claim[] claims) => Write(
        path,
        "claim,paper_percent,lower_quartile,median,upper_quartile",
        from claim in claims
        select Row(claim.Name, claim.Paper, claim.Measured.Lower, claim.Measured.Median, claim.Measured.Upper));

    public static void Write(string path, Trials trials) => Write(
        path,
        "cells,demand_mbps,elements_per_cell,ris_exponent,scheme,seed,total_load,termination,iterations",
        from entry in trials
        from trial in entry.Value
        let setting = entry.Key.Setting
        select Row(
            setting.Scenario(trial.Seed).Cells, setting.Mbps, setting.ElementsPerCell, setting.RisExponent,
            entry.Key.Scheme.Name, trial.Seed, trial.TotalLoad, Names.Of(trial.Termination), trial.Iterations));

    // NumPy, pandas and MATLAB all read "inf".
    private static string Row(params object?[] cells) => string.Join(',', cells.Select(cell => cell switch
    {
        double.PositiveInfinity => "inf",
        double.NegativeInfinity => "-inf",
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
    }));

    private static void Write(string path, string header, IEnumerable<string> rows) =>
        AtomicFile.Write(path, file => file.Write(Encoding.UTF8.GetBytes($"{header}\n{string.Join('\n', rows)}\n")));
}
