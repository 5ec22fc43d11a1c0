using System.IO.Compression;
using System.Numerics;
using System.Text;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Matlab;

/// <summary>Reads one top-level array of a MAT file of level 5: what MATLAB saves with -v6 and -v7.</summary>
internal sealed class MatReader(Stream file, bool bigEndian, long start)
{
    // The arrays of a struct lie inside it, and compressed bytes cannot be sought. So a variable remembers how far
    // into its top-level array it lies, and reading it starts over from there.
    private ForwardStream outer = null!;

    /// <summary>The header ends with the version and the letters MI, in the file's byte order.</summary>
    public static bool Recognises(byte[] header) =>
        header is [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'];

    public static IEnumerable<Variable> List(Stream file, byte[] header) =>
        Arrays(file, bigEndian: header[^1] == 'I', MatFormat.HeaderBytes).SelectMany(array => array.List(null, 0));

    private static IEnumerable<MatReader> Arrays(Stream file, bool bigEndian, long start)
    {
        while (start < file.Length)
        {
            var reader = new MatReader(file, bigEndian, start);
            start += reader.Outermost().End;
            yield return reader;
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
            int surplus = inflated.ReadByte();
            if (surplus >= 0)
            {
                throw new InvalidDataException("an array is longer than it says");
            }
        }

        return result;
    }

    private List<Variable> List(string? name, int depth) =>
        Open(matrix => Describe(matrix, name, depth).Take(Limits.MaxVariables + 1).ToList(), verify: false);

    /// <summary>Reads from a position in the top-level array.</summary>
    private T Load<T>(long position, Func<ForwardStream, T> read) => Open(top =>
    {
        top.SkipTo(position);
        return read(top);
    }, verify: true);

    private IEnumerable<Variable> Describe(ForwardStream matrix, string? fieldName, int depth)
    {
        if (matrix.Length == 0)
        {
            return fieldName is null ? [] : [Variable.Empty(fieldName)];
        }

        var flags = MatElement.ReadIntegers(matrix, bigEndian)[0];
        var kind = (MatClass)(flags & 0xFF);
        bool complex = (flags & MatFormat.ComplexFlag) != 0;
        var shape = kind == MatClass.Opaque ? [] : MatElement.ReadIntegers(matrix, bigEndian);
        var ownName = ReadName(matrix);
        var name = fieldName ?? ownName;
        long position = outer.Position;
        var type = $"{(complex ? "complex " : "")}{kind}".ToLowerInvariant();
        return kind switch
        {
            // MATLAB keeps the insides of objects in a last array without a name.
            _ when name == "" => [],
            MatClass.Cell or MatClass.Struct when depth < Limits.MaxDepth =>
                Container(matrix, name, shape, kind == MatClass.Struct, depth + 1),
            MatClass.Char =>
                [new Variable(name, shape, "text") { Text = () => Load(position, top => ReadText(top, shape[0])) }],
            >= MatClass.Double and <= MatClass.UInt64 =>
            [
                new Variable(name, shape, type)
                {
                    Numbers = () => Load(position, top => ReadNumbers(top, shape, kind, complex)),
                    FromMatlab = true,
                },
            ],
            MatClass.Opaque => [MatFormat.Unreadable(name, shape, ReadClassName(matrix))],
            _ => [MatFormat.Unreadable(name, shape, kind == MatClass.Sparse ? "sparse" : "object")],
        };
    }

    private string ReadName(ForwardStream matrix) =>
        Encoding.UTF8.GetString(MatElement.ReadNext(matrix, bigEndian).Bytes);

    /// <summary>An object names its type system, and then its class.</summary>
    private string ReadClassName(ForwardStream matrix)
    {
        ReadName(matrix);
        return ReadName(matrix);
    }

    /// <summary>Its arrays follow one another: one for each cell, or one for each field of each struct.</summary>
    private IEnumerable<Variable> Container(ForwardStream matrix, string name, long[] shape, bool isStruct, int depth)
    {
        string[] names = [name];
        if (isStruct)
        {
            var width = (int)Math.Clamp(MatElement.ReadIntegers(matrix, bigEndian)[0], 1, int.MaxValue);
            names = [.. MatElement.ReadNext(matrix, bigEndian).Bytes.Chunk(width).Take(Limits.MaxVariables + 1)
                .Select(padded => $"{name}.{Encoding.UTF8.GetString(padded).Split('\0')[0]}")];
        }

        IEnumerable<Variable> NextCell()
        {
            foreach (var field in names)
            {
                var element = MatElement.Next(matrix, bigEndian);
                foreach (var variable in Describe(element.Body, field, depth))
                {
                    yield return variable;
                }

                matrix.SkipTo(element.End);
            }
        }

        // To be read, the cells are copied out together, so that they are inflated once and not once each.
        long position = outer.Position;
        long size = matrix.Remaining;
        IEnumerable<IEnumerable<Variable>> Cells() =>
            Arrays(new MemoryStream(Load(position, top => top.ReadBytes(size))), bigEndian, 0).Chunk(names.Length)
                .Select(arrays => arrays.Zip(names).SelectMany(field => field.First.List(field.Second, depth)));

        if (names is [])
        {
            return [Variable.Empty(name)];
        }

        if (isStruct && shape.All(length => length == 1))
        {
            return NextCell();
        }

        int count = (int)Math.Min(Shapes.CountOf(shape), Limits.MaxCells);
        return CellArray.Describe(name, shape, matlab: true, Cells, Enumerable.Range(0, count).Select(_ => NextCell()));
    }

    private NdArray ReadNumbers(ForwardStream stream, long[] lengths, MatClass kind, bool complex)
    {
        var (shape, count) = Shapes.Bounded(lengths);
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
