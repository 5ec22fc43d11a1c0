using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The checked channel tensors of a network. It borrows their bytes, which must stay as they are until it is disposed
/// of, and keeps the kernels' packed copies from one solve to the next. One solve at a time may use it.
/// </summary>
public sealed class Channels : IDisposable
{
    public Channels(
        ComplexTensor? direct,
        ComplexTensor? bsToRis,
        ComplexTensor? risToUe,
        ComplexTensor? cascaded,
        int userAntennas = 1,
        CancellationToken cancel = default)
    {
        Dimensions = Dimensions.Of(direct, bsToRis, risToUe, cascaded, userAntennas);
        direct ??= Zeros(Dimensions.Cells, Dimensions.Receivers);
        var reflected = risToUe ?? cascaded ?? ComplexTensor.Of([], 0, 0, Dimensions.Receivers);

        // All checks come first, since a link pins its tensor until it is disposed of.
        cancel.ThrowIfCancellationRequested();
        var largestDirect = direct.Check("direct");
        cancel.ThrowIfCancellationRequested();
        var largestIncident = bsToRis?.Check("bs_to_ris") ?? 0;
        cancel.ThrowIfCancellationRequested();
        var largestReflected = risToUe?.Check("ris_to_ue") ?? cascaded?.Check("cascaded") ?? 0;

        Direct = new Link(direct, largestDirect, rowAxes: 2, restAxes: 1);
        Incident = bsToRis is null ? null : new Link(bsToRis, largestIncident, rowAxes: 2, restAxes: 2);
        Reflected = new Link(reflected, largestReflected, rowAxes: cascaded is null ? 0 : 2, restAxes: 3);
        Packed = new PackedChannels(this);
    }

    public Dimensions Dimensions { get; }

    internal Link Direct { get; }

    /// <summary>bs_to_ris. Cascaded channels have none: their <see cref="Reflected"/> link includes it.</summary>
    internal Link? Incident { get; }

    /// <summary>ris_to_ue or cascaded: each row is an [element, receiver] matrix.</summary>
    internal Link Reflected { get; }

    internal PackedChannels Packed { get; }

    public void Dispose()
    {
        Packed.Dispose();
        Direct.Dispose();
        Incident?.Dispose();
        Reflected.Dispose();
    }

    /// <summary>The gain from a transmitter to a receiver by way of one element whose coefficient is 1.</summary>
    internal Complex Path(int sample, int row, int element, int receiver) =>
        IncidentGain(sample, row, element) *
        Reflected[Reflected.Start(sample, row) + ((long)element * Dimensions.Receivers) + receiver];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Complex IncidentGain(int sample, int row, int element) =>
        Incident is null ? Complex.One : Incident[Incident.Start(sample, row) + element];

    /// <summary>
    /// A copy of the reflected paths through some elements to some users with one antenna, for the first sample. It
    /// has the source's precision and repeats no axis, so it is no larger than the source and is within the limits.
    /// </summary>
    internal Channels Restrict(int[] elements, int[] users, CancellationToken cancel = default)
    {
        var size = Dimensions;
        var storedAntennas = Math.Max(1, (Incident ?? Reflected).Rows / size.Cells);

        // Where only the source's direct link has the antenna axis, a direct link of zeros keeps that axis.
        ComplexTensor? direct = null;
        if (storedAntennas < size.Antennas)
        {
            direct = Zeros(size.Antennas, size.Cells, users.Length);
        }

        if (Incident is null)
        {
            int[] cascadedShape = [storedAntennas, size.Cells, 1, elements.Length, users.Length];
            var cascaded = Reflected.Restrict(cascadedShape, elements, users, size.Receivers, cancel);
            return new Channels(direct, null, null, cascaded, cancel: cancel);
        }

        int[] incidentShape = [storedAntennas, size.Cells, 1, elements.Length];
        int[] reflectedShape = [1, elements.Length, users.Length];
        var incident = Incident.Restrict(incidentShape, elements, [0], 1, cancel);
        var reflected = Reflected.Restrict(reflectedShape, elements, users, size.Receivers, cancel);
        return new Channels(direct, incident, reflected, null, cancel: cancel);
    }

    private static ComplexTensor Zeros(params int[] shape)
    {
        var bytes = new byte[2 * sizeof(float) * (long)ComplexTensor.Product(shape)];
        return new ComplexTensor(shape, Precision.Complex64, bytes);
    }
}
