namespace RisGrpc.Cli.Paper;

/// <summary>The median and quartiles over drops. Infinite values take part, as the largest.</summary>
internal readonly record struct Band(double Lower, double Median, double Upper, int Drops, int Infinite)
{
    public static Band Of(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        double Quantile(double share)
        {
            double position = share * (sorted.Length - 1);
            var below = sorted[(int)position];
            var above = sorted[(int)Math.Ceiling(position)];
            return below == above ? below : below + (above - below) * (position % 1);
        }

        int infinite = sorted.Count(double.IsInfinity);
        return new Band(Quantile(0.25), Quantile(0.5), Quantile(0.75), sorted.Length, infinite);
    }

    /// <summary>Reads a band of ratios as the percentage by which they pass 1.</summary>
    public Band PercentMore() =>
        this with { Lower = 100 * (Lower - 1), Median = 100 * (Median - 1), Upper = 100 * (Upper - 1) };

    /// <summary>Reads a band of ratios as the percentage by which they fall short of 1.</summary>
    public Band PercentLess() =>
        this with { Lower = 100 * (1 - Upper), Median = 100 * (1 - Median), Upper = 100 * (1 - Lower) };
}

/// <summary>A measured point, with the paper's value if it gives one.</summary>
internal readonly record struct Point(double X, Band Band, double? Paper);

internal sealed record Curve(string Name, Point[] Points, bool Shaded = true, bool IsBound = false);

/// <summary>One set of axes. <paramref name="Quantity"/> names its values in the CSV file.</summary>
internal sealed record Panel(string Quantity, string Title, string YLabel, Curve[] Curves, bool Logarithmic = false);

/// <summary><paramref name="Variable"/> names the horizontal axis in the CSV file.</summary>
internal sealed record Figure(string Name, string Variable, string XLabel, params Panel[] Panels);
