namespace RisGrpc;

/// <summary>
/// Channels, association, powers and demands of a downlink network. The channel from cell k to user j is
/// <c>Direct[k, j] + Σ BsToRis[k, l, m] · φ[l, m] · RisToUe[l, m, j]</c>, with nothing conjugated. Axes in parentheses
/// are optional and lead: one extra axis is the innermost of them, and one that is left out or has length 1 means that
/// the link does not vary along it.
/// </summary>
public sealed record Network
{
    /// <summary>Base station to user, as amplitude gains. Axes: (sample, antenna,) cell, user.</summary>
    public required ComplexTensor Direct { get; init; }

    /// <summary>Base station to element. Axes: (sample, antenna,) cell, surface, element.</summary>
    public ComplexTensor? BsToRis { get; init; }

    /// <summary>Element to user. Axes: (sample,) surface, element, user.</summary>
    public ComplexTensor? RisToUe { get; init; }

    /// <summary>BsToRis · RisToUe, in their place. Axes: (sample, antenna,) cell, surface, element, user.</summary>
    public ComplexTensor? Cascaded { get; init; }

    /// <summary>For each user, its cell, counted from 0. May be empty when there is one cell.</summary>
    public IReadOnlyList<int> ServingCell { get; init; } = [];

    /// <summary>For each surface, the cell that controls it. May be empty when there is one cell.</summary>
    public IReadOnlyList<int> RisCell { get; init; } = [];

    /// <summary>For each surface, its number of elements; the rest is padding. Default: no padding.</summary>
    public IReadOnlyList<int> SurfaceSizes { get; init; } = [];

    /// <summary>Watts: one value for each cell, or one for all.</summary>
    public required IReadOnlyList<double> TxPower { get; init; }

    /// <summary>Watts over the same bandwidth as <see cref="TxPower"/>: one for each user, or one for all.</summary>
    public required IReadOnlyList<double> NoisePower { get; init; }

    /// <summary>Bit/s: one value for each user, or one for all.</summary>
    public required IReadOnlyList<double> Demand { get; init; }

    /// <summary>Each cell's bandwidth in Hz. Default 1, which makes demand a spectral efficiency.</summary>
    public double Bandwidth { get; init; } = 1;
}

/// <summary>A change to the network of a <see cref="Series"/>. What is left out stays as it is.</summary>
public sealed record NetworkUpdate
{
    /// <summary>Bit/s: one value for each user, or one for all.</summary>
    public IReadOnlyList<double> Demand { get; init; } = [];

    /// <summary>Watts: one value for each cell, or one for all.</summary>
    public IReadOnlyList<double> TxPower { get; init; } = [];

    /// <summary>Watts: one value for each user, or one for all.</summary>
    public IReadOnlyList<double> NoisePower { get; init; } = [];

    /// <summary>For each user, its cell.</summary>
    public IReadOnlyList<int> ServingCell { get; init; } = [];

    /// <summary>For each surface, its cell.</summary>
    public IReadOnlyList<int> RisCell { get; init; } = [];

    /// <summary>The distinct users, counted from 0, whose channels are replaced. Default: all, in order.</summary>
    public IReadOnlyList<int> Users { get; init; } = [];

    /// <summary>Shaped like the network's, with the user axis running over <see cref="Users"/>.</summary>
    public ComplexTensor? Direct { get; init; }

    /// <inheritdoc cref="Direct"/>
    public ComplexTensor? RisToUe { get; init; }

    /// <inheritdoc cref="Direct"/>
    public ComplexTensor? Cascaded { get; init; }
}
