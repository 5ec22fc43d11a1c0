using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace RisGrpc.Cli.Files;

/// <summary>Reads NumPy's .npy, and .npz, which is a zip archive of those.</summary>
internal static partial class NpzReader
{
    private const int MaxHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static IEnumerable<Variable> ListArchive(Stream file)
    {
        var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        foreach (var entry in archive.Entries.Where(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal)))
        {
            if (entry.Length < 0 || entry.Length / ForwardStream.MaxInflation > file.Length)
            {
                throw new InvalidDataException("an entry is larger than the archive can hold");
            }

            yield return Describe(entry.FullName[..^4].Replace('/', '.'), (read, whole) =>
            {
                // ZipArchive does not check the sum, and a flipped bit would be a wrong number.
                var checksum = new Crc32();
                using var bytes = entry.Open();
                read(new ForwardStream(bytes, entry.Length, checksum));
                if (whole && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
                {
                    throw new InvalidDataException("wrong checksum");
                }
            });
        }
    }

    public static Variable DescribeArray(Stream file, string name) => Describe(name, (read, _) =>
    {
        file.Position = 0;
        read(new ForwardStream(file, file.Length));
    });

    private static Variable Describe(string name, Action<Action<ForwardStream>, bool> open)
    {
        Header header = default;
        open(stream => header = ReadHeader(stream), false);

        T Body<T>(long bytes, Func<ForwardStream, T> read)
        {
            T body = default!;
            open(stream =>
            {
                ReadHeader(stream);
                body = stream.Remaining == bytes ? read(stream)
                    : throw new InvalidDataException($"{stream.Remaining} bytes where its shape needs {bytes}");
            }, true);
            return body;
        }

        var type = SimpleType().Match(header.Type);
        var code = type.Success ? type.Groups[2].Value[0] : '?';
        var size = int.TryParse(type.Groups[3].Value, out var digits) ? digits : 0;
        var (complex, bigEndian) = (code == 'c', type.Groups[1].Value == ">");
        var format = new NumberFormat(complex ? 'f' : code == 'b' ? 'u' : code, complex ? size / 2 : size, bigEndian);

        NdArray ReadNumbers()
        {
            var (shape, count) = Variable.Bounded(header.Shape);
            var values = Body((long)count * size, stream =>
            {
                var values = new Complex[count];
                format.Read(stream, complex ? 2 * count : count, NumberFormat.Parts(values), complex ? 1 : 2);
                return values;
            });
            return header.Fortran
                ? NdArray.ColumnMajor(values, format.Kind(complex), shape)
                : NdArray.RowMajor(values, format.Kind(complex), shape);
        }

        string[] ReadText()
        {
            var encoding = code == 'U' ? new UTF32Encoding(bigEndian, false) : Encoding.UTF8;
            var width = code == 'U' ? 4 * size : size;
            var (_, count) = Variable.Bounded(header.Shape, Variable.MaxTextBytes / width);
            var bytes = Body(count * width, stream => stream.ReadBytes(count * width));
            return [.. bytes.Chunk(width).Select(line => encoding.GetString(line).TrimEnd('\0'))];
        }

        return code switch
        {
            _ when format.IsKnown => new(name, header.Shape, format.Name(complex)) { Numbers = ReadNumbers },
            'U' or 'S' when size > 0 => new(name, header.Shape, "text") { Text = ReadText },
            'O' => new(name, header.Shape, "pickled object")
            {
                Advice = "Pickles can run code and are never read. Save plain arrays: np.savez(path, **arrays).",
            },
            _ => new(name, header.Shape, type.Success ? $"dtype {header.Type}" : "structured array"),
        };
    }

    private static Header ReadHeader(ForwardStream stream)
    {
        var start = stream.ReadBytes(8);
        if (!start.AsSpan().StartsWith(Magic) || start[6] is < 1 or > 3)
        {
            throw new InvalidDataException("not a NumPy array of version 1 to 3");
        }

        var length = start[6] == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(stream.ReadBytes(2))
            : BinaryPrimitives.ReadUInt32LittleEndian(stream.ReadBytes(4));
        var text = Encoding.Latin1.GetString(stream.ReadBytes(Math.Min(length, MaxHeaderBytes)));
        var (order, shape) = (OrderField().Match(text), ShapeField().Match(text));
        if (length > MaxHeaderBytes || !order.Success || !shape.Success)
        {
            throw new InvalidDataException("an array's header cannot be read");
        }

        long[] lengths = [.. shape.Groups[1].Captures.Select(axis => long.Parse(axis.Value, provider: null))];
        return new Header(TypeField().Match(text).Groups[1].Value, order.Groups[1].Value == "True", lengths);
    }

    [GeneratedRegex("""['"]descr['"] *: *['"]([^'"]{1,32})['"]""")]
    private static partial Regex TypeField();

    [GeneratedRegex("""['"]fortran_order['"] *: *(True|False)""")]
    private static partial Regex OrderField();

    // Python 2 wrote an L after long integers.
    [GeneratedRegex("""['"]shape['"] *: *\((?> *([0-9]{1,18})L? *(?:,|(?=\))))* *\)""")]
    private static partial Regex ShapeField();

    [GeneratedRegex("^([<>|=]?)([a-zA-Z])([0-9]{0,6})$")]
    private static partial Regex SimpleType();

    private readonly record struct Header(string Type, bool Fortran, long[] Shape);
}
