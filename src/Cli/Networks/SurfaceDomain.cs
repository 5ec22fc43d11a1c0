using System.Numerics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>What a surface can do. Exactly one of the three properties is set.</summary>
/// <param name="Name">As the user wrote it.</param>
internal sealed record SurfaceDomain(string Name)
{
    /// <summary>Ideal, continuous or discrete.</summary>
    public Domain? Plain { get; init; }

    public DropValues? Codebook { get; init; }

    /// <summary>The coefficients of all surfaces, for those that are fixed.</summary>
    public DropValues? Held { get; init; }

    /// <summary>0 where the coefficients have no numbered states.</summary>
    public int StateCount => Codebook?.Length(Axis.State) ?? Names.Levels(Name) ?? 0;

    /// <summary>The coefficients of some states, counted from 0.</summary>
    public Complex[] States(int drop, IEnumerable<int> indices)
    {
        var codebook = Codebook?.Numbers(drop);
        int count = StateCount;
        return [.. indices.Select(index => codebook?[index] ?? NumberText.Polar(1, 360.0 * index / count))];
    }

    public Domain At(int drop, int surface, int size)
    {
        if (Held is not null)
        {
            return Domain.Fixed(Held.Row(drop, surface, size));
        }

        return Codebook is null ? Plain! : Domain.Codebook(Codebook.Numbers(drop));
    }
}
