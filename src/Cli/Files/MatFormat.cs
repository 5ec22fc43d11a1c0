namespace RisGrpc.Cli.Files;

/// <summary>The types of data element in a MAT file of level 5, numbered as in MathWorks' "MAT-File Format".</summary>
internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>The classes of MATLAB array, likewise.</summary>
internal enum MatClass
{
    Cell = 1,
    Struct = 2,
    Char = 4,
    Sparse = 5,
    Double = 6,
    Single = 7,
    Int8 = 8,
    UInt8 = 9,
    Int16 = 10,
    UInt16 = 11,
    Int32 = 12,
    UInt32 = 13,
    Int64 = 14,
    UInt64 = 15,
    Opaque = 17,
}

/// <summary>What MATLAB's file formats have in common.</summary>
internal static class MatFormat
{
    public const int HeaderBytes = 128;
    public const int ComplexFlag = 0x800;

    /// <summary>A variable of a class that holds no plain numbers, with the way to turn it into some.</summary>
    public static Variable Unreadable(string name, long[] shape, string type) => type switch
    {
        "cell" => new(name, shape, "cell array") { Advice = "Stack it into one array, as in cat(3, x{:})." },
        "struct" => new(name, shape, "struct array") { Advice = "Stack its fields, as in cat(3, x.field)." },
        "sparse" => new(name, shape, "sparse matrix") { Advice = "Save full(x) instead." },
        _ => new(name, shape, type),
    };

    /// <summary>The rows of a character matrix, which is stored column by column and padded with spaces.</summary>
    public static string[] Rows(string columns, long count) => count < 1 || count > columns.Length ? [""]
        : [.. Enumerable.Range(0, (int)count).Select(row => string.Concat(
            Enumerable.Range(0, columns.Length / (int)count).Select(column => columns[row + (column * (int)count)]))
            .TrimEnd(' '))];
}
