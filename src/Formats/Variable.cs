namespace RisGrpc.Formats;

/// <summary>
/// A named array in a file. Its contents are read only on demand, so an unrelated variable may be of any size or type.
/// </summary>
/// <param name="Name">With dots between the names of structs or groups.</param>
/// <param name="Shape">As the program that saved it shows it.</param>
/// <param name="Type">For people to read.</param>
public sealed record Variable(string Name, long[] Shape, string Type)
{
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
    public Quantity? Quantity { get; init; }

    public bool IsEmpty => Cells is null && Numbers is not null && Shape.Contains(0);

    public static Variable Empty(string name) =>
        Of(name, NdArray.Of(Array.Empty<double>(), 0, 0)) with { Type = "empty", FromMatlab = true };

    public static Variable Of(string name, NdArray array) =>
        new Variable(name, [.. array.Shape.Select(length => (long)length)], $"{array.Kind}") { Numbers = () => array };

    public static Variable Of(string name, string text) => new Variable(name, [], "text") { Text = () => [text] };

    public static Variable Of(string name, string[] lines) =>
        new Variable(name, [lines.Length], "text") { Text = () => lines };
}
