namespace RisGrpc.Cli.Files;

/// <summary>
/// A named array in a file. Its contents are read only on demand, so an unrelated variable may be of any size or type.
/// </summary>
/// <param name="Name">With dots between the names of structs or groups.</param>
/// <param name="Shape">As the program that saved it shows it.</param>
/// <param name="Type">For people to read.</param>
internal sealed record Variable(string Name, long[] Shape, string Type)
{
    /// <summary>Numbers in one variable: just under 2 GiB as complex128, which is also MAT level 5's limit.</summary>
    public const int MaxNumbers = 128_000_000;

    public const int MaxTextBytes = 64 << 20;
    public const int MaxRank = 32;

    public Func<NdArray>? Numbers { get; init; }

    public Func<string[]>? Text { get; init; }

    /// <summary>What to do about a variable that holds neither numbers nor text.</summary>
    public string Advice { get; init; } = "Save it as a plain numeric array.";

    /// <summary>What whoever uses its numbers should know.</summary>
    public string? Warning { get; init; }

    /// <summary>MATLAB and Octave drop trailing axes of length 1.</summary>
    public bool FromMatlab { get; init; }

    /// <summary>Of an array of arrays, whose shape is taken from the first cell that is not empty.</summary>
    public CellArray? Cells { get; init; }

    /// <summary>How many of the leading axes are those of cells.</summary>
    public int CellAxes { get; init; }

    /// <summary>What the unit in its column's header measures. It is converted from that unit already.</summary>
    public Tables.Quantity? Quantity { get; init; }

    public bool IsEmpty => Cells is null && Numbers is not null && Shape.Contains(0);

    public static Variable Empty(string name) =>
        Of(name, NdArray.Of(Array.Empty<double>(), 0, 0)) with { Type = "empty", FromMatlab = true };

    public static Variable Of(string name, NdArray array) =>
        new(name, [.. array.Shape.Select(length => (long)length)], $"{array.Kind}") { Numbers = () => array };

    public static Variable Of(string name, string text) => new(name, [], "text") { Text = () => [text] };

    public static Variable Of(string name, string[] lines) => new(name, [lines.Length], "text") { Text = () => lines };

    public static string Format<T>(IEnumerable<T> shape) => $"[{string.Join(", ", shape)}]";

    /// <summary>Empty axes count as 1, so that no product of the other lengths overflows later.</summary>
    public static double CountOf(long[] shape) => shape.Aggregate(1.0, (count, length) => count * Math.Max(length, 1));

    /// <summary>Refuses a shape that is too large, before anything is allocated for it.</summary>
    public static (int[] Shape, int Count) Bounded(long[] shape, int limit = MaxNumbers)
    {
        if (shape.Length > MaxRank || shape.Any(length => length < 0))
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
