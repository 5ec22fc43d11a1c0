namespace RisGrpc.Formats.Tables;

/// <summary>A row of a table without its trailing empty cells, and its line in the file.</summary>
internal sealed record Row(int Line, string[] Cells)
{
    /// <summary>Whether a cell holds a number, or a mark such as NaN in the place of one.</summary>
    public bool HasValue { get; } = Cells.Any(Numerals.IsValue);

    public bool HasOnlyValues => Cells.All(cell => cell == "" || Numerals.IsValue(cell));

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    /// <summary>Whether both rows have their values in the same columns.</summary>
    public bool IsLike(Row other) => Cells.Select(Numerals.IsValue).SequenceEqual(other.Cells.Select(Numerals.IsValue));

    /// <summary>Its start, for messages.</summary>
    public override string ToString() => string.Concat(string.Join(' ', Cells).Take(60));
}
