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
        var size = Dimensions = Dimensions.Of(direct, bsToRis, risToUe, cascaded, userAntennas);
        direct ??= new([size.Cells, size.Receivers], Precision.Complex64, new byte[8 * size.Cells * size.Receivers]);
        cancel.ThrowIfCancellationRequested();
        var largest = (
            Direct: direct.Check("direct"),
            Incident: bsToRis?.Check("bs_to_ris") ?? 0,
            Reflected: risToUe?.Check("ris_to_ue") ?? cascaded?.Check("cascaded") ?? 0);
        Direct = new(direct, largest.Direct, rowAxes: 2, restAxes: 1);
        Incident = bsToRis is null ? null : new(bsToRis, largest.Incident, rowAxes: 2, restAxes: 2);
        Reflected = new(
            risToUe ?? cascaded ?? ComplexTensor.Of([], 0, 0, size.Receivers),
            largest.Reflected,
            rowAxes: cascaded is null ? 0 : 2,
            restAxes: 3);
        Packed = new(this);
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
    /// A copy of the reflected paths through some elements to some users, for the first sample.
    /// </summary>
    internal Channels Restrict(int[] elements, int[] users)
    {
        var (antennas, cells, rows) = (Dimensions.Antennas, Dimensions.Cells, Dimensions.Rows);
        var direct = ComplexTensor.Of(new Complex[rows * users.Length], antennas, cells, users.Length);
        var reflected = new Complex[(Incident is null ? rows : 1) * elements.Length * users.Length];
        for (int row = 0, next = 0; next < reflected.Length; row++)
        {
            foreach (var element in elements)
            {
                var start = Reflected.Start(0, row) + ((long)element * Dimensions.Users);
                foreach (var user in users)
                {
                    reflected[next++] = Reflected[start + user];
                }
            }
        }

        if (Incident is null)
        {
            return new(
                direct, null, null, ComplexTensor.Of(reflected, antennas, cells, 1, elements.Length, users.Length));
        }

        var incident = new Complex[rows * elements.Length];
        for (int row = 0, next = 0; row < rows; row++)
        {
            var start = Incident.Start(0, row);
            foreach (var element in elements)
            {
                incident[next++] = Incident[start + element];
            }
        }

        return new(
            direct,
            ComplexTensor.Of(incident, antennas, cells, 1, elements.Length),
            ComplexTensor.Of(reflected, 1, elements.Length, users.Length),
            null);
    }
}
