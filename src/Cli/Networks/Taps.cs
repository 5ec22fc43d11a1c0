using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>The rules for channels that are given as impulse responses.</summary>
internal static class Taps
{
    /// <summary>The number of subcarriers, or null if the channels hold no taps.</summary>
    public static int? Subcarriers(List<InputArray> inputs, UserLayout layout, Settings settings, Option<int?> flag)
    {
        var channels = inputs.FindAll(input => input.Field.IsChannel);
        ShapeCheck.CheckRanks(inputs);
        var longest = channels.Where(input => input.View.Has(Axis.Tap) && !layout.Selections.ContainsKey(Axis.Tap))
            .MaxBy(Count);
        var sampled = channels.Find(input => HasSamples(input, layout));
        if (longest is not null && sampled is not null && (Count(longest) > 1 || settings.IsTyped(flag)))
        {
            throw new InputException($"{sampled.Field.Name}: has samples, and {longest.Field.Name} has taps. Give all "
                + $"channels by tap, or take an FFT of the taps and name the subcarriers 'sample'.\n{sampled}");
        }

        // Without taps, a variable named subcarriers is the user's own.
        if (longest is null || sampled is not null)
        {
            return settings.IsTyped(flag)
                ? throw new InputException($"{flag.Name}: is for impulse responses. Name their axis tap with --axes, "
                    + "and select none of it. Subcarriers that you have already are the axis sample.")
                : null;
        }

        int? subcarriers = settings.Get(flag);
        if (Count(longest) > (subcarriers ?? 1))
        {
            throw new InputException($"{longest.Field.Name}: has {Count(longest)} taps, so it needs at least as many "
                + $"subcarriers. Give the length of the FFT with {flag.Name}.\n{longest}");
        }

        return subcarriers;
    }

    private static int Count(InputArray channel) => channel.View.Length(Axis.Tap);

    private static bool HasSamples(InputArray channel, UserLayout layout)
    {
        string[] axes = layout.Merges.GetValueOrDefault(Axis.Sample, []);
        bool IsLong(string axis) =>
            channel.View.Length(axis) > 1 && layout.Selections.GetValueOrDefault(axis) is not { IsSingle: true };
        return axes.Append(Axis.Sample).Any(IsLong);
    }
}
