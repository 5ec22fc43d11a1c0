using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.NumPy;

/// <summary>Reads NumPy's .npy, and .npz, which is a zip archive of those.</summary>
internal static partial class NpzReader
{
    private const int MaxHeaderBytes = 1 << 16;

    /// <summary>Runs a reader on one array from its start. One that reads it whole has its checksum tested.</summary>
    private delegate void Opener(Action<ForwardStream> read, bool whole);

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static IEnumerable<Variable> ListArchive(Stream file)
    {
        var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        var arrays = archive.Entries.Where(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal)).ToArray();
        if (arrays is [] && archive.Entries.Any(entry => entry.Name == "data.pkl"))
        {
            throw new InputException(ForeignFiles.PyTorch);
        }

        if (arrays is [] && archive.Entries.Any(entry => entry.Name is "workbook.xml" or "content.xml"))
        {
            throw new InputException(ForeignFiles.Workbook);
        }

        return arrays.SelectMany(entry =>
        {
            if (entry.Length < 0 || entry.Length / ForwardStream.MaxInflation > file.Length)
            {
                throw new InvalidDataException("an entry is larger than the archive can hold");
            }

            return Describe(entry.FullName[..^4].Replace('/', '.'), (read, whole) =>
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
        });
    }

    public static IEnumerable<Variable> DescribeArray(Stream file, string name) => Describe(name, (read, _) =>
    {
        file.Position = 0;
        read(new ForwardStream(file, file.Length));
    });

    private static IEnumerable<Variable> Describe(string name, Opener open)
    {
        Header header = default;
        open(stream => header = ReadHeader(stream), whole: false);

        T Body<T>(long? bytes, Func<ForwardStream, T> read)
        {
            T body = default!;
            open(stream =>
            {
                ReadHeader(stream);
                if (bytes is not null && stream.Remaining != bytes)
                {
                    throw new InvalidDataException($"{stream.Remaining} bytes where its shape needs {bytes}");
                }

                body = read(stream);
            }, whole: true);
            return body;
        }

        // Plain numbers, which may be many, are decoded as they come.
        NdArray ReadNumbers(NumberFormat format, bool complex)
        {
            var (shape, count) = Shapes.Bounded(header.Shape);
            var values = Body((long)count * format.Size * (complex ? 2 : 1), stream =>
            {
                var values = new Complex[count];
                format.Read(stream, complex ? 2 * count : count, NumberFormat.Parts(values), complex ? 1 : 2);
                return values;
            });
            return header.Fortran
                ? NdArray.ColumnMajor(values, format.Kind(complex), shape)
                : NdArray.RowMajor(values, format.Kind(complex), shape);
        }

        Variable Numbers(NumberFormat format, bool complex) =>
            new Variable(name, header.Shape, format.Name(complex)) { Numbers = () => ReadNumbers(format, complex) };
        byte[] Bytes() => Body(null, stream => stream.ReadBytes(stream.Remaining));

        return Dtypes.Parse(header.Type) switch
        {
            ItemType.Number number => [Numbers(number.Format, complex: false)],
            ItemType.Compound { Members: [{ Type: ItemType.Number part }, _] } when header.Type[0] != '[' =>
                [Numbers(part.Format, complex: true)],
            { } type => new PackedArray(header.Shape, type, Bytes) { ColumnMajor = header.Fortran }
                .Describe(name),
            _ when header.Type.Contains("|O") => ObjectArray.Describe(name, header.Shape, Bytes),
            _ when header.Type is ['[', ..] => [new Variable(name, header.Shape, "nested records")],
            _ => [new Variable(name, header.Shape, $"dtype {header.Type}")],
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
        var order = OrderField().Match(text);
        var shape = ShapeField().Match(text);
        if (length > MaxHeaderBytes || !order.Success || !shape.Success)
        {
            throw new InvalidDataException("an array's header cannot be read");
        }

        long[] lengths = [.. shape.Groups[1].Captures.Select(axis => long.Parse(axis.Value, provider: null))];
        return new Header(TypeField().Match(text).Groups[1].Value, order.Groups[1].Value == "True", lengths);
    }

    [GeneratedRegex("""['"]descr['"] *: *(['"][^'"]{1,32}['"]|\[.*\])""")]
    private static partial Regex TypeField();

    [GeneratedRegex("""['"]fortran_order['"] *: *(True|False)""")]
    private static partial Regex OrderField();

    // Python 2 wrote an L after long integers.
    [GeneratedRegex("""['"]shape['"] *: *\((?> *([0-9]{1,18})L? *(?:,|(?=\))))* *\)""")]
    private static partial Regex ShapeField();

    private readonly record struct Header(string Type, bool Fortran, long[] Shape);
}
