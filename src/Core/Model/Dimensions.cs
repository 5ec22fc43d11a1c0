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

    /// <summary>The samples that bs_to_ris holds: 1 if it does not vary over them, and 0 without it.</summary>
    internal int IncidentSamples { get; private init; }

    /// <summary>The numbers in ris_to_ue or in cascaded.</summary>
    internal long ReflectedGains { get; private init; }

    /// <summary>Checks the shapes against each other and against the limits. The tensors need no data yet.</summary>
    public static Dimensions Of(
        ComplexTensor? direct,
        ComplexTensor? bsToRis,
        ComplexTensor? risToUe,
        ComplexTensor? cascaded,
        int userAntennas = 1)
    {
        RequireOneForm(direct, bsToRis, risToUe, cascaded);
        var axes = new AxisLengths();
        axes.Read("direct", direct, [Axis.Sample, Axis.Antenna], [Axis.Cell, Axis.User]);
        axes.Read("bs_to_ris", bsToRis, [Axis.Sample, Axis.Antenna], [Axis.Cell, Axis.Surface, Axis.Element]);
        axes.Read("ris_to_ue", risToUe, [Axis.Sample], [Axis.Surface, Axis.Element, Axis.User]);
        axes.Read(
            "cascaded", cascaded, [Axis.Sample, Axis.Antenna], [Axis.Cell, Axis.Surface, Axis.Element, Axis.User]);
        axes.Faults.ThrowIfAny();

        var surfaceField = cascaded is null ? "bs_to_ris" : "cascaded";
        var surfaces = axes[Axis.Surface];
        var elements = axes[Axis.Element];
        var samples = Math.Max(axes[Axis.Sample], 1);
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
        return new Dimensions(samples, antennas, axes[Axis.Cell], surfaces, elements, users, (long)bytes)
        {
            UserAntennas = userAntennas,
            IncidentSamples = CountIncidentSamples(bsToRis),
            ReflectedGains = (long)((risToUe ?? cascaded)?.Count ?? 0),
        };
    }

    private static double Bytes(ComplexTensor? tensor) => tensor?.ExpectedBytes ?? 0;

    private static int CountIncidentSamples(ComplexTensor? bsToRis)
    {
        if (bsToRis is null)
        {
            return 0;
        }

        // Only the full shape, (sample, antenna, cell, surface, element), has the sample axis.
        return bsToRis.Shape.Length == 5 ? bsToRis.Shape[0] : 1;
    }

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
}
