namespace RisGrpc.Formats.Matlab;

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
        "string" => new Variable(name, shape, "MATLAB string") { Advice = "Save it as char(x), or in single quotes." },
        "table" => new Variable(name, shape, "MATLAB table") { Advice = "Save table2array(x), or use writetable." },
        _ when type.StartsWith("sparse", StringComparison.Ordinal) =>
            new Variable(name, shape, "sparse matrix") { Advice = "Save full(x) instead." },
        _ => new Variable(name, shape, type),
    };

    /// <summary>Octave saves 1:n as its start, limit and step.</summary>
    public static Variable Range(string name, double first, double step, double length)
    {
        long[] lengths = [1, (long)Math.Max(length, 0)];
        NdArray Read()
        {
            var (shape, count) = Shapes.Bounded(lengths);
            return NdArray.Of(Enumerable.Range(0, count).Select(index => first + (index * step)), shape);
        }

        return new Variable(name, lengths, "range") { Numbers = Read, FromMatlab = true };
    }

    /// <summary>A matrix of character codes as text.</summary>
    public static Variable AsText(Variable codes)
    {
        if (codes.Numbers is not { } numbers)
        {
            return codes;
        }

        string[] Read()
        {
            string columns = string.Concat(numbers().Reversed().ToArray().Select(code => (char)code.Real));
            return Rows(columns, codes.Shape.FirstOrDefault(1));
        }

        return new Variable(codes.Name, codes.Shape, "text") { Text = Read };
    }

    /// <summary>The rows of a character matrix, which is stored column by column and padded with spaces.</summary>
    public static string[] Rows(string columns, long count)
    {
        if (count < 1 || count > columns.Length)
        {
            return [""];
        }

        int height = (int)count;
        var positions = Enumerable.Range(0, columns.Length / height);
        string RowAt(int row) => string.Concat(positions.Select(column => columns[row + (column * height)]));
        return [.. Enumerable.Range(0, height).Select(row => RowAt(row).TrimEnd(' '))];
    }
}
