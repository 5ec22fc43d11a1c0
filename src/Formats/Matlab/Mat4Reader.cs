using System.Numerics;
using System.Text;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Matlab;

/// <summary>Reads a MAT file of level 4, which -v4 saves: matrices, each after a header of five integers.</summary>
internal static class Mat4Reader
{
    private const int HeaderBytes = 20;
    private const int MaxNameBytes = 4096;

    private static readonly (char Code, int Size)[] Formats =
        [('f', 8), ('f', 4), ('i', 4), ('i', 2), ('u', 2), ('u', 1)];

    /// <summary>The format has no signature, but its header has few possible values.</summary>
    public static bool Recognises(byte[] start) => Header.Parse(start) is not null;

    public static IEnumerable<Variable> List(Stream file)
    {
        long position = 0;
        while (position < file.Length)
        {
            file.Position = position;
            var stream = new ForwardStream(file, file.Length - position);
            var header = Header.Parse(stream.ReadBytes(HeaderBytes))
                ?? throw new InvalidDataException("a header is missing");
            var name = Encoding.UTF8.GetString(stream.ReadBytes(header.NameBytes)).TrimEnd('\0');
            var start = file.Position;
            var size = (double)header.Shape[0] * header.Shape[1] * header.Parts * header.Format.Size;
            if (size > stream.Remaining)
            {
                throw new EndOfStreamException();
            }

            position = start + (long)size;

            NdArray Read()
            {
                var (shape, count) = Shapes.Bounded(header.Shape);
                var values = new Complex[count];
                file.Position = start;
                for (var part = 0; part < header.Parts && count > 0; part++)
                {
                    header.Format.Read(file, count, NumberFormat.Parts(values)[part..], 2);
                }

                return NdArray.ColumnMajor(values, header.Format.Kind(header.Parts == 2), shape);
            }

            var numbers = new Variable(name, header.Shape, header.Format.Name(header.Parts == 2))
            {
                Numbers = Read,
                FromMatlab = true,
            };
            yield return header.Kind switch
            {
                0 => numbers,
                1 => MatFormat.AsText(numbers),
                _ => MatFormat.Unreadable(name, [], "sparse"),
            };
        }
    }

    private sealed record Header(NumberFormat Format, int Kind, long[] Shape, int Parts, int NameBytes)
    {
        // The decimal digits of the first integer are the byte order, 0, the format, and the kind of matrix.
        public static Header? Parse(byte[] bytes)
        {
            var bigEndian = bytes is [0, 0, 3 or 4, ..];
            var integers = new NumberFormat('i', 4, bigEndian);
            int[] fields = [.. bytes.Take(HeaderBytes).Chunk(4).Select(word => (int)integers.Decode(word))];
            var (digits, kind) = Math.DivRem(fields[0] - (bigEndian ? 1000 : 0), 10);
            if (fields is not [>= 0, >= 0, >= 0, 0 or 1, > 1 and <= MaxNameBytes] || digits is < 0 or > 5 || kind > 2)
            {
                return null;
            }

            var format = new NumberFormat(Formats[digits].Code, Formats[digits].Size, bigEndian);
            return new Header(format, kind, [fields[1], fields[2]], 1 + fields[3], fields[4]);
        }
    }
}
