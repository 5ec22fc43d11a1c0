using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The checked channel tensors of a network. It borrows their bytes, which must stay as they are until it is disposed
/// of, and keeps the kernels' packed copies from one solve to the next. One solve at a time may use it.
/// </summary>
/// <remarks>
/// The direct link is held at the samples, and the other two at <see cref="Dimensions.Points"/>. These differ only for
/// taps. Code that needs the paths of a subcarrier reads them from <see cref="AtSubcarriers"/>.
/// </remarks>
public sealed class Channels : IDisposable
{
    private readonly List<PooledBuffer<byte>> _spectra = [];

    // As they came: direct, bs_to_ris, ris_to_ue and cascaded.
    private readonly ComplexTensor?[] _tensors;

    /// <summary>With <paramref name="subcarriers"/>, the sample axis of each tensor holds taps.</summary>
    public Channels(
        ComplexTensor? direct,
        ComplexTensor? bsToRis,
        ComplexTensor? risToUe,
        ComplexTensor? cascaded,
        int userAntennas = 1,
        int? subcarriers = null,
        CancellationToken cancel = default)
        : this(
            [direct, bsToRis, risToUe, cascaded],
            Dimensions.Of(direct, bsToRis, risToUe, cascaded, userAntennas, subcarriers),
            hasTaps: subcarriers is not null,
            cancel)
    {
    }

    private Channels(ComplexTensor?[] tensors, Dimensions size, bool hasTaps, CancellationToken cancel)
    {
        _tensors = tensors;
        Dimensions = size;
        HasTaps = hasTaps;
        Packed = new PackedChannels(this);
        var lengths = new FirstAxes(tensors[0], tensors[1], tensors[2], tensors[3]);
        var isCascaded = tensors[3] is not null;
        try
        {
            var direct = tensors[0] ?? Zeros(size.Cells, size.Receivers);
            Direct = Read("direct", direct, lengths.Direct, size.Samples, rowAxes: 2, restAxes: 1);
            if (tensors[1] is { } incident)
            {
                Incident = Read("bs_to_ris", incident, lengths.Incident, size.Points, rowAxes: 2, restAxes: 2);
            }

            var reflected = tensors[2] ?? tensors[3] ?? ComplexTensor.Of([], 0, 0, size.Receivers);
            var field = isCascaded ? "cascaded" : "ris_to_ue";
            Reflected = Read(field, reflected, lengths.Reflected, size.Points, isCascaded ? 2 : 0, restAxes: 3);
        }
        catch
        {
            Direct?.Dispose();
            Incident?.Dispose();
            _spectra.ForEach(spectrum => spectrum.Dispose());
            throw;
        }

        Link Read(string field, ComplexTensor tensor, int length, int points, int rowAxes, int restAxes)
        {
            cancel.ThrowIfCancellationRequested();
            var largestPart = tensor.Check(field);
            if (hasTaps && length > 1)
            {
                // Each tap adds at most both its parts to one part of the spectrum. Network refuses an overflow.
                tensor = SpectrumOf(tensor, points, cancel);
                largestPart *= 2 * length;
            }

            return new Link(tensor, largestPart, rowAxes, restAxes);
        }
    }

    public Dimensions Dimensions { get; }

    internal bool HasTaps { get; }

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
        _spectra.ForEach(spectrum => spectrum.Dispose());
    }

    /// <summary>
    /// For interpolated channels, a copy with every link at the subcarriers. The caller holds
    /// <see cref="Dimensions.SubcarrierBytes"/> to the limit.
    /// </summary>
    internal Channels AtSubcarriers(CancellationToken cancel) =>
        new(_tensors, Dimensions.AtSubcarriers(), hasTaps: true, cancel);

    /// <summary>The gain from a transmitter to a receiver by way of one element whose coefficient is 1.</summary>
    internal Complex Path(int point, int row, int element, int receiver) =>
        IncidentGain(point, row, element) *
        Reflected[Reflected.Start(point, row) + ((long)element * Dimensions.Receivers) + receiver];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Complex IncidentGain(int point, int row, int element) =>
        Incident is null ? Complex.One : Incident[Incident.Start(point, row) + element];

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

    /// <summary>A copy for some of the users, which borrows bs_to_ris. Not for taps.</summary>
    internal Channels OfUsers(int[] users, CancellationToken cancel)
    {
        var antennas = Dimensions.UserAntennas;
        ComplexTensor? Keep(ComplexTensor? tensor) => tensor?.KeepRuns(users, antennas, cancel);
        return new Channels(Keep(_tensors[0]), _tensors[1], Keep(_tensors[2]), Keep(_tensors[3]), antennas, null, cancel);
    }

    private static ComplexTensor Zeros(params int[] shape)
    {
        var bytes = new byte[2 * sizeof(float) * (long)ComplexTensor.Product(shape)];
        return new ComplexTensor(shape, Precision.Complex64, bytes);
    }

    private unsafe ComplexTensor SpectrumOf(ComplexTensor taps, int points, CancellationToken cancel)
    {
        var spectrum = new PooledBuffer<byte>((long)Taps.SpectrumBytes(taps, taps.Shape[0], points));
        _spectra.Add(spectrum);
        Spectrum.Write(taps, points, (double*)spectrum.Data, cancel);
        return new ComplexTensor([points, .. taps.Shape[1..]], Precision.Complex128, spectrum.Memory);
    }
}
