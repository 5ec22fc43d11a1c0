namespace RisGrpc.Formats;

/// <summary>Rectangular parts of row-major arrays.</summary>
public static class Boxes
{
    /// <summary>Copies the box of the given size that starts at the first item of each span.</summary>
    public static void Copy<T>(
        ReadOnlySpan<T> from,
        ReadOnlySpan<int> fromShape,
        Span<T> to,
        ReadOnlySpan<int> toShape,
        ReadOnlySpan<int> size)
    {
        if (size.IsEmpty)
        {
            to[0] = from[0];
            return;
        }

        int count = size[0];
        int fromStep = Count(fromShape[1..]);
        int toStep = Count(toShape[1..]);
        if (fromStep == toStep && fromStep == Count(size[1..]))
        {
            from[..(count * fromStep)].CopyTo(to);
            return;
        }

        for (var index = 0; index < count; index++)
        {
            Copy(from[(index * fromStep)..], fromShape[1..], to[(index * toStep)..], toShape[1..], size[1..]);
        }
    }

    public static int Count(ReadOnlySpan<int> shape) => shape.IsEmpty ? 1 : shape[0] * Count(shape[1..]);
}
