using System.Globalization;
using System.Text;
using RisGrpc.Cli.Results;

namespace RisGrpc.Cli.Paper;

/// <summary>The CSV files of a reproduction. Their text is all this program's own, and has no commas.</summary>
internal static class Tables
{
    public static void Write(Destination file, Figure figure) => Write(
        file,
        $"quantity,curve,{figure.Variable},lower_quartile,median,upper_quartile,drops,infinite_drops,paper",
        from panel in figure.Panels
        from curve in panel.Curves
        from point in curve.Points
        let band = point.Band
        select Row(
            panel.Quantity, curve.Name, point.X, band.Lower, band.Median, band.Upper, band.Drops, band.Infinite,
            point.Paper));

    public static void Write(Destination file, Claim[] claims) => Write(
        file,
        "claim,paper_percent,lower_quartile,median,upper_quartile",
        from claim in claims
        select Row(claim.Name, claim.Paper, claim.Measured.Lower, claim.Measured.Median, claim.Measured.Upper));

    public static void Write(Destination file, Trials trials) => Write(
        file,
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

    private static void Write(Destination file, string header, IEnumerable<string> rows) =>
        file.Write(stream => stream.Write(Encoding.UTF8.GetBytes($"{header}\n{string.Join('\n', rows)}\n")));
}
