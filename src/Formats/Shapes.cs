namespace RisGrpc.Formats;

/// <summary>Shapes as files state them, which may be of any size.</summary>
public static class Shapes
{
    public static string Format<T>(IEnumerable<T> shape) => $"[{string.Join(", ", shape)}]";

    /// <summary>Empty axes count as 1, so that no product of the other lengths overflows later.</summary>
    public static double CountOf(long[] shape) => shape.Aggregate(1.0, (count, length) => count * Math.Max(length, 1));

    /// <summary>Refuses a shape that is too large, before anything is allocated for it.</summary>
    public static (int[] Shape, int Count) Bounded(long[] shape, int limit = Limits.MaxNumbers)
    {
        if (shape.Length > Limits.MaxRank || shape.Any(length => length < 0))
        {
            throw new InvalidDataException("impossible shape");
        }

        if (CountOf(shape) > limit)
        {
            throw new InputException(
                $"shape {Format(shape)} is past the limit of {limit:N0} values. Split it over several runs.");
        }

        int[] lengths = [.. shape.Select(length => (int)length)];
        return (lengths, Boxes.Count(lengths));
    }
}
