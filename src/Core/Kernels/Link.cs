using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Kernels;

/// <summary>A checked and pinned channel tensor, seen as [sample, row, rest] with missing axes repeated.</summary>
internal sealed unsafe class Link : IDisposable
{
    private readonly long _rowLength;
    private MemoryHandle _pin;

    /// <param name="tensor">Its shape has passed <see cref="Dimensions.Of"/>.</param>
    /// <param name="largestPart">What <see cref="ComplexTensor.Check"/> returned, or a close bound on that.</param>
    /// <param name="rowAxes">2 for (antenna, cell), or 0 for a link that starts at the surfaces.</param>
    /// <param name="restAxes">The number of axes after those.</param>
    public Link(ComplexTensor tensor, double largestPart, int rowAxes, int restAxes)
    {
        var leading = tensor.Shape.AsSpan(..^restAxes);
        Samples = leading.Length > rowAxes ? leading[0] : 1;
        Rows = (int)ComplexTensor.Product(leading) / Samples;
        _rowLength = (long)ComplexTensor.Product(tensor.Shape.AsSpan(^restAxes..));
        LargestPart = largestPart;
        Scale = PackedChannels.PowerOfTwoNear(largestPart);
        IsComplex64 = tensor.Precision == Precision.Complex64;
        _pin = tensor.Data.Pin();
    }

    /// <summary>1 where the link does not vary over the samples.</summary>
    public int Samples { get; }

    /// <summary>The transmitters that it holds: the cells alone where it does not vary over the antennas.</summary>
    public int Rows { get; }

    public long Count => Samples * Rows * _rowLength;

    public double LargestPart { get; }

    /// <summary>A power of two near its largest part.</summary>
    public double Scale { get; }

    public bool IsComplex64 { get; }

    public void* Data => _pin.Pointer;

    public Complex this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => IsComplex64
            ? new Complex(((float*)Data)[2 * index], ((float*)Data)[(2 * index) + 1])
            : ((Complex*)Data)[index];
    }

    /// <summary>The index at which a row starts.</summary>
    public long Start(int sample, int row) => (((long)(sample % Samples) * Rows) + (row % Rows)) * _rowLength;

    /// <summary>
    /// Copies some elements and receivers from each row of the first sample, in this link's precision.
    /// </summary>
    /// <param name="shape">The shape of the copy.</param>
    /// <param name="elements">The elements to keep.</param>
    /// <param name="receivers">The receivers to keep.</param>
    /// <param name="stride">The receivers that this link has: 1 for a link that ends at the surfaces.</param>
    /// <param name="cancel">Stops the copying.</param>
    public ComplexTensor Restrict(int[] shape, int[] elements, int[] receivers, int stride, CancellationToken cancel)
    {
        // A ulong holds the two floats of a complex64.
        return IsComplex64
            ? new ComplexTensor(shape, Precision.Complex64, Copy<ulong>(elements, receivers, stride, cancel))
            : new ComplexTensor(shape, Precision.Complex128, Copy<Complex>(elements, receivers, stride, cancel));
    }

    public void Dispose() => _pin.Dispose();

    private byte[] Copy<T>(int[] elements, int[] receivers, int stride, CancellationToken cancel)
        where T : unmanaged
    {
        var bytes = new byte[(long)Rows * elements.Length * receivers.Length * sizeof(T)];
        var copy = MemoryMarshal.Cast<byte, T>(bytes.AsSpan());
        var next = 0;
        for (var row = 0; row < Rows; row++)
        {
            var rowStart = (T*)Data + Start(0, row);
            foreach (var element in elements)
            {
                cancel.ThrowIfCancellationRequested();
                var gains = rowStart + ((long)element * stride);
                foreach (var receiver in receivers)
                {
                    copy[next] = gains[receiver];
                    next++;
                }
            }
        }

        return bytes;
    }
}
