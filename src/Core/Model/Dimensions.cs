using static RisGrpc.Core.Model.InvalidInputException;

namespace RisGrpc.Core.Model;

/// <summary>The length of each axis of a network, and the bytes of its channel tensors.</summary>
public sealed record Dimensions(
    int Samples, int Antennas, int Cells, int Surfaces, int ElementsPerSurface, int Users, long ChannelBytes)
{
    /// <summary>On all surfaces, with padding.</summary>
    public int Elements => Surfaces * ElementsPerSurface;

    /// <summary>Transmitters, numbered antenna * Cells + cell.</summary>
    internal int Rows => Antennas * Cells;

    public int UserAntennas { get; private init; } = 1;

    /// <summary>The length of a tensor's user axis. Receivers are numbered user * UserAntennas + antenna.</summary>
    public int Receivers => Users * UserAntennas;

    /// <summary>Channels from a transmitter to a receiver, laid out [sample, receiver, row].</summary>
    internal int Links => Samples * Receivers * Rows;

    /// <summary>The bytes of the spectra that are computed from taps, and held beside the channel tensors.</summary>
    public long SpectrumBytes { get; private init; }

    /// <summary>The same, if every link were taken to the subcarriers.</summary>
    internal double SubcarrierBytes { get; private init; }

    /// <summary>
    /// The samples at which the reflected links are held. With <see cref="Taps"/> they may be fewer than the samples,
    /// and at other frequencies.
    /// </summary>
    internal int Points { get; private init; }

    internal bool IsInterpolated => Points < Samples;

    /// <summary>What the large product sees.</summary>
    internal Dimensions AtPoints => IsInterpolated ? this with { Samples = Points } : this;

    /// <summary>The points that bs_to_ris holds: 1 if it does not vary over them, and 0 without it.</summary>
    internal int IncidentSamples { get; private init; }

    /// <summary>The numbers in ris_to_ue or in cascaded, at the points.</summary>
    internal long ReflectedGains => ReflectedSamples * ReflectedGainsPerSample;

    private int ReflectedSamples { get; init; }

    private long ReflectedGainsPerSample { get; init; }

    /// <summary>
    /// Checks the shapes against each other and against the limits. The tensors need no data yet. With
    /// <paramref name="subcarriers"/>, their sample axes hold taps.
    /// </summary>
    public static Dimensions Of(
        ComplexTensor? direct,
        ComplexTensor? bsToRis,
        ComplexTensor? risToUe,
        ComplexTensor? cascaded,
        int userAntennas = 1,
        int? subcarriers = null)
    {
        RequireOneForm(direct, bsToRis, risToUe, cascaded);
        var axes = new AxisLengths();
        var first = subcarriers is null ? Axis.Sample : Axis.Tap;
        axes.Read("direct", direct, [first, Axis.Antenna], [Axis.Cell, Axis.User]);
        axes.Read("bs_to_ris", bsToRis, [first, Axis.Antenna], [Axis.Cell, Axis.Surface, Axis.Element]);
        axes.Read("ris_to_ue", risToUe, [first], [Axis.Surface, Axis.Element, Axis.User]);
        axes.Read("cascaded", cascaded, [first, Axis.Antenna], [Axis.Cell, Axis.Surface, Axis.Element, Axis.User]);
        axes.Faults.ThrowIfAny();
        var lengths = new FirstAxes(direct, bsToRis, risToUe, cascaded);
        if (subcarriers is not null)
        {
            Taps.RequireFit(
                subcarriers.Value,
                ("direct", lengths.Direct),
                ("bs_to_ris", lengths.Incident),
                (cascaded is null ? "ris_to_ue" : "cascaded", lengths.Reflected));
        }

        var surfaceField = cascaded is null ? "bs_to_ris" : "cascaded";
        var surfaces = axes[Axis.Surface];
        var elements = axes[Axis.Element];
        var samples = subcarriers ?? Math.Max(axes[Axis.Sample], 1);
        var antennas = Math.Max(axes[Axis.Antenna], 1);
        var users = CountUsers(axes[Axis.User], userAntennas);
        RequireAtMost(axes.Source(Axis.Cell), axes[Axis.Cell], Limits.MaxCells, "cells");
        RequireAtMost(axes.Source(Axis.User), users, Limits.MaxUsers, "users");
        RequireAtMost(axes.Source(Axis.Sample), samples, Limits.MaxSamples, "samples");
        RequireAtMost(axes.Source(Axis.Antenna), antennas, Limits.MaxAntennas, "antennas");
        RequireAtMost(surfaceField, Math.Max(surfaces, 1.0) * Math.Max(elements, 1), Limits.MaxElements, "elements");
        var links = (double)samples * antennas * axes[Axis.Cell] * axes[Axis.User];
        RequireAtMost("network", links, Limits.MaxLinks, "links (samples x antennas x cells x user axis)");
        var bytes = Bytes(direct) + Bytes(bsToRis) + Bytes(risToUe) + Bytes(cascaded);
        RequireAtMost("network", bytes, Limits.MaxChannelBytes, "bytes of channels");
        var size = new Dimensions(samples, antennas, axes[Axis.Cell], surfaces, elements, users, (long)bytes)
        {
            UserAntennas = userAntennas,
            Points = samples,
            IncidentSamples = bsToRis is null ? 0 : lengths.Incident,
            ReflectedSamples = lengths.Reflected,
            ReflectedGainsPerSample = (long)((risToUe ?? cascaded)?.Count ?? 0) / lengths.Reflected,
        };
        return subcarriers is null ? size : size.OfTaps(direct, bsToRis, risToUe ?? cascaded, lengths);
    }

    /// <summary>The same network with its reflected links at the subcarriers.</summary>
    internal Dimensions AtSubcarriers() => this with
    {
        Points = Samples,
        SpectrumBytes = (long)SubcarrierBytes,
        IncidentSamples = IncidentSamples > 1 ? Samples : IncidentSamples,
        ReflectedSamples = ReflectedSamples > 1 ? Samples : ReflectedSamples,
    };

    private static double Bytes(ComplexTensor? tensor) => tensor?.ExpectedBytes ?? 0;

    private static int CountUsers(int receivers, int userAntennas)
    {
        RequireAtMost("user_antennas", userAntennas, Limits.MaxUserAntennas, "antennas");
        if (userAntennas < 1 || receivers % userAntennas != 0)
        {
            throw Invalid(
                "user_antennas",
                $"is {userAntennas}; expected at least 1, and a divisor of the user axis' length {receivers}");
        }

        return receivers / userAntennas;
    }

    private static void RequireOneForm(
        ComplexTensor? direct, ComplexTensor? bsToRis, ComplexTensor? risToUe, ComplexTensor? cascaded)
    {
        if ((direct ?? bsToRis ?? risToUe ?? cascaded) is null)
        {
            throw Invalid("direct", "is missing, and so are the reflected channels; expected axes (cell, user)");
        }

        if (cascaded is not null && (bsToRis ?? risToUe) is not null)
        {
            throw Invalid("cascaded", "stands in place of bs_to_ris and ris_to_ue; give either it or those two");
        }

        if ((bsToRis is null) != (risToUe is null))
        {
            throw Invalid(
                bsToRis is null ? "bs_to_ris" : "ris_to_ue",
                "is missing; give both bs_to_ris and ris_to_ue, or cascaded in their place");
        }
    }

    /// <summary>Counts what the taps expand to, and holds that to the limit too.</summary>
    private Dimensions OfTaps(ComplexTensor? direct, ComplexTensor? incident, ComplexTensor? reflected, FirstAxes taps)
    {
        double BytesAt(int points) => Taps.SpectrumBytes(direct, taps.Direct, Samples) +
            Taps.SpectrumBytes(incident, taps.Incident, points) +
            Taps.SpectrumBytes(reflected, taps.Reflected, points);

        var points = Taps.Points(taps.Incident + taps.Reflected - 1, Samples, Elements);
        RequireAtMost("network", BytesAt(points), Limits.MaxChannelBytes, "bytes of channels in the taps' spectra");
        return this with
        {
            Points = points,
            SpectrumBytes = (long)BytesAt(points),
            SubcarrierBytes = BytesAt(Samples),
            IncidentSamples = taps.Incident > 1 ? points : IncidentSamples,
            ReflectedSamples = taps.Reflected > 1 ? points : 1,
        };
    }
}
