using System.IO.Compression;
using System.Numerics;
using System.Text;

namespace RisGrpc.Cli.Files;

/// <summary>Reads one top-level array of a MAT file of level 5: what MATLAB saves with -v6 and -v7.</summary>
internal sealed class MatReader(Stream file, bool bigEndian, long start)
{
    // The arrays of a struct lie inside it, and compressed bytes cannot be sought. So a variable remembers how far
    // into its top-level array it lies, and reading it starts over from there.
    private ForwardStream outer = null!;

    public static IEnumerable<Variable> List(Stream file, bool bigEndian)
    {
        for (long start = MatFormat.HeaderBytes; start < file.Length;)
        {
            var reader = new MatReader(file, bigEndian, start);
            start += reader.Outermost().End;
            foreach (var variable in reader.List())
            {
                yield return variable;
            }
        }
    }

    private MatElement Outermost()
    {
        file.Position = start;
        return MatElement.Next(new ForwardStream(file, file.Length - start), bigEndian);
    }

    private T Open<T>(Func<ForwardStream, T> read, bool verify)
    {
        var element = Outermost();
        using var inflated = element.Type == MatType.Compressed
            ? new ZLibStream(element.Body, CompressionMode.Decompress)
            : null;
        if (inflated is not null)
        {
            var bound = element.Body.Length * ForwardStream.MaxInflation;
            element = MatElement.Next(new ForwardStream(inflated, bound), bigEndian);
        }

        outer = element.Type == MatType.Matrix ? element.Body : throw new InvalidDataException("an array is missing");
        var result = read(outer);

        // zlib checks its sum when it comes to the end.
        if (verify && inflated is not null)
        {
            outer.CopyTo(Stream.Null);
            if (inflated.ReadByte() >= 0)
            {
                throw new InvalidDataException("an array is longer than it says");
            }
        }

        return result;
    }

    private List<Variable> List() =>
        Open(matrix => Describe(matrix, null, 0).Take(ArrayFile.MaxVariables + 1).ToList(), verify: false);

    private IEnumerable<Variable> Describe(ForwardStream matrix, string? fieldName, int depth)
    {
        if (matrix.Length == 0)
        {
            return [];
        }

        var flags = MatElement.ReadIntegers(matrix, bigEndian)[0];
        var (kind, complex) = ((MatClass)(flags & 0xFF), (flags & MatFormat.ComplexFlag) != 0);
        var shape = kind == MatClass.Opaque ? [] : MatElement.ReadIntegers(matrix, bigEndian);
        var ownName = Encoding.UTF8.GetString(MatElement.ReadNext(matrix, bigEndian).Bytes);
        var (name, position) = (fieldName ?? ownName, outer.Position);

        T Load<T>(Func<ForwardStream, T> read) => Open(top =>
        {
            top.SkipTo(position);
            return read(top);
        }, verify: true);

        var type = $"{(complex ? "complex " : "")}{kind}".ToLowerInvariant();
        return kind switch
        {
            // MATLAB keeps the insides of objects in a last array without a name.
            _ when name == "" => [],
            MatClass.Struct when shape.All(length => length == 1) && depth < ArrayFile.MaxDepth =>
                Fields(matrix, name, depth),
            MatClass.Char => [new(name, shape, "text") { Text = () => Load(top => ReadText(top, shape[0])) }],
            >= MatClass.Double and <= MatClass.UInt64 =>
            [
                new(name, shape, type)
                {
                    Numbers = () => Load(top => ReadNumbers(top, shape, kind, complex)),
                    FromMatlab = true,
                },
            ],
            MatClass.Cell or MatClass.Struct or MatClass.Sparse =>
                [MatFormat.Unreadable(name, shape, $"{kind}".ToLowerInvariant())],
            _ => [new(name, shape, "object")],
        };
    }

    private IEnumerable<Variable> Fields(ForwardStream matrix, string name, int depth)
    {
        var width = MatElement.ReadIntegers(matrix, bigEndian)[0];
        var names = MatElement.ReadNext(matrix, bigEndian).Bytes;
        foreach (var padded in names.Chunk((int)Math.Clamp(width, 1, int.MaxValue)))
        {
            var field = MatElement.Next(matrix, bigEndian);
            var fieldName = $"{name}.{Encoding.UTF8.GetString(padded).Split('\0')[0]}";
            foreach (var variable in Describe(field.Body, fieldName, depth + 1))
            {
                yield return variable;
            }

            matrix.SkipTo(field.End);
        }
    }

    private NdArray ReadNumbers(ForwardStream stream, long[] lengths, MatClass kind, bool complex)
    {
        var (shape, count) = Variable.Bounded(lengths);
        Complex[]? values = null;
        for (var part = 0; part < (complex ? 2 : 1); part++)
        {
            // The stored type may be narrower than the class: MATLAB saves whole doubles as integers.
            var element = MatElement.Next(stream, bigEndian);
            if (element.Body.Length != (long)count * element.Format.Size)
            {
                throw new InvalidDataException($"{element.Body.Length} bytes do not fit its shape");
            }

            values ??= new Complex[count];
            element.Format.Read(element.Body, count, NumberFormat.Parts(values)[Math.Min(part, count)..], 2);
            stream.SkipTo(element.End);
        }

        var format = new NumberFormat(kind <= MatClass.Single ? 'f' : 'i', kind == MatClass.Single ? 4 : 8, false);
        return NdArray.ColumnMajor(values!, format.Kind(complex), shape);
    }

    private string[] ReadText(ForwardStream stream, long rows)
    {
        var (element, bytes) = MatElement.ReadNext(stream, bigEndian);
        Encoding encoding = element.Type switch
        {
            MatType.UInt16 or MatType.Utf16 => new UnicodeEncoding(bigEndian, false),
            MatType.Utf32 => new UTF32Encoding(bigEndian, false),
            _ => Encoding.UTF8,
        };
        return MatFormat.Rows(encoding.GetString(bytes), rows);
    }
}
