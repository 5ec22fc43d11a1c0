using System.Diagnostics.CodeAnalysis;

namespace RisGrpc;

/// <summary>
/// Channels, association, powers and demands of a downlink network. The channel from cell k to user j is
/// <c>Direct[k, j] + Σ BsToRis[k, l, m] · φ[l, m] · RisToUe[l, m, j]</c>, with nothing conjugated. Axes in parentheses
/// are optional and lead: one extra axis is the innermost of them, and one that is left out or has length 1 means that
/// the link does not vary along it.
/// </summary>
public sealed record Network
{
    private static readonly ComplexTensor NoPath = Array.Empty<Complex>();

    /// <summary>
    /// Base station to user, as amplitude gains. Axes: (sample, antenna,) cell, user. Left out or null, there is no
    /// direct path, and this reads as an empty tensor.
    /// </summary>
    [AllowNull]
    public ComplexTensor Direct { get => field ?? NoPath; init; }

    /// <summary>Base station to element. Axes: (sample, antenna,) cell, surface, element.</summary>
    public ComplexTensor? BsToRis { get; init; }

    /// <summary>Element to user. Axes: (sample,) surface, element, user.</summary>
    public ComplexTensor? RisToUe { get; init; }

    /// <summary>BsToRis · RisToUe, in their place. Axes: (sample, antenna,) cell, surface, element, user.</summary>
    public ComplexTensor? Cascaded { get; init; }

    /// <summary>For each user, its cell, counted from 0. May be empty when there is one cell.</summary>
    public IReadOnlyList<int> ServingCell { get; init; } = [];

    /// <summary>For each surface, the cell that controls it. Only methods that go cell by cell need it.</summary>
    public IReadOnlyList<int> RisCell { get; init; } = [];

    /// <summary>For each surface, its number of elements; the rest is padding. Default: no padding.</summary>
    public IReadOnlyList<int> SurfaceSizes { get; init; } = [];

    /// <summary>Watts: one value for each cell, or one for all.</summary>
    public required IReadOnlyList<double> TxPower { get; init; }

    /// <summary>Watts over the same bandwidth as <see cref="TxPower"/>: one for each user, or one for all.</summary>
    public required IReadOnlyList<double> NoisePower { get; init; }

    /// <summary>Bit/s: one value for each user, or one for all. Sum-rate and proportional-fair need none.</summary>
    public IReadOnlyList<double> Demand { get; init; } = [];

    /// <summary>Each cell's bandwidth in Hz. Default 1, which makes demand a spectral efficiency.</summary>
    public double Bandwidth { get; init; } = 1;

    /// <summary>
    /// The antennas of each user. The user axis of each channel then has the length users × antennas, with a user's
    /// antennas side by side. Default 1.
    /// </summary>
    public int UserAntennas { get; init; } = 1;

    /// <summary>How an SINR becomes a rate. Default: Shannon's rate.</summary>
    public Rate? Rate { get; init; }

    /// <summary>Default: in proportion to the load.</summary>
    public Interference Interference { get; init; }

    /// <summary>The most streams (layers) for one user. Default: no limit.</summary>
    public int? MaxStreams { get; init; }

    /// <summary>
    /// In place of <see cref="ServingCell"/>: each user takes the cell with the largest
    /// <c>TxPower · (|direct|² + Σ |cascaded|²)</c>, summed over antennas and samples.
    /// </summary>
    public bool StrongestCell { get; init; }

    /// <summary>
    /// A user with no path from its cell counts as having no demand, and is listed in
    /// <see cref="Evaluation.UnservedUsers"/>. By default, such a user is an error.
    /// </summary>
    public bool SkipUnreachable { get; init; }

    /// <summary>Default: orthogonal.</summary>
    public Access Access { get; init; }

    /// <summary>Default: equal.</summary>
    public PowerAllocation PowerAllocation { get; init; }

    /// <summary>
    /// When set, the sample axis of every channel holds the taps of a sample-spaced impulse response, and the samples
    /// are its DFT of this length. Channels may differ in their numbers of taps; one without the axis has one tap.
    /// </summary>
    public int? Subcarriers { get; init; }

    internal ComplexTensor? DirectOrNull => Direct == NoPath ? null : Direct;

    /// <summary>
    /// The networks of a Monte Carlo run, for <see cref="RisClient.OptimizeManyAsync"/>. Each channel that is given
    /// here has the drop as an extra first axis, and is not copied. All else is this network's, in every drop.
    /// </summary>
    public IEnumerable<Network> WithDrops(
        ComplexTensor? direct = null,
        ComplexTensor? bsToRis = null,
        ComplexTensor? risToUe = null,
        ComplexTensor? cascaded = null)
    {
        ComplexTensor[] given = [.. new[] { direct, bsToRis, risToUe, cascaded }.OfType<ComplexTensor>()];
        if (given is [] || given.Any(channel => channel.Shape.Count < 3 || channel.Shape[0] != given[0].Shape[0]))
        {
            throw new InvalidInputException(
                "drop: expected channels with an extra first axis of one length, but got "
                + (given is [] ? "none" : string.Join<ComplexTensor>(", ", given)));
        }

        return Enumerable.Range(0, given[0].Shape[0]).Select(drop => this with
        {
            Direct = direct?.Slice(drop) ?? DirectOrNull,
            BsToRis = bsToRis?.Slice(drop) ?? BsToRis,
            RisToUe = risToUe?.Slice(drop) ?? RisToUe,
            Cascaded = cascaded?.Slice(drop) ?? Cascaded,
        });
    }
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

    /// <summary>How an SINR becomes a rate.</summary>
    public Rate? Rate { get; init; }

    /// <summary>How much a cell interferes.</summary>
    public Interference? Interference { get; init; }

    /// <summary>The most streams for one user.</summary>
    public int? MaxStreams { get; init; }

    /// <summary>In place of <see cref="ServingCell"/>: from now on, each user takes its strongest cell.</summary>
    public bool StrongestCell { get; init; }
}
