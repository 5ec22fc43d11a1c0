using System.IO.Compression;
using System.Text;
using RisGrpc.Formats.Files;
using RisGrpc.Formats.Hdf5;
using RisGrpc.Formats.Matlab;
using RisGrpc.Formats.NumPy;

namespace RisGrpc.Formats.Tests.Files;

/// <summary>Damaged files. Whole ones, from the programs that users have, are in tests/Python/cli.</summary>
public class DamagedFileTests
{
    private static readonly Variable[] Sample =
    [
        Variable.Of("direct", NdArray.RowMajor([new(1, 2), new(3, -4), 5, 6, 7, 8], NumberKind.Complex128, 2, 3)),
        Variable.Of("cells", NdArray.Of([0, 1, 1], 3)),
        Variable.Of("power", NdArray.Of([0.5])),
        Variable.Of("status", ["done", "étoile"]),
    ];

    public static TheoryData<string> Parsers => ["npy", "npz", "mat", "compressed mat", "mat struct"];

    [Theory]
    [MemberData(nameof(Parsers))]
    public void MutatedFilesAreReadOrRefusedWithoutLargeAllocations(string format)
    {
        byte[] whole = Saved(format);
        var random = new Random(1);
        var refused = 0;
        Assert.NotNull(Contents(whole));
        for (int round = 0; round < 3000; round++)
        {
            byte[] bytes = Mutated(whole, random);
            long before = GC.GetAllocatedBytesForCurrentThread();

            refused += Contents(bytes) is null ? 1 : 0;

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 << 20);
        }

        Assert.InRange(refused, 300, 2999);
    }

    [Theory]
    [InlineData("npz")]
    [InlineData("compressed mat")]
    public void ChecksumsKeepAFlippedBitFromBecomingAWrongValue(string format)
    {
        byte[] whole = Saved(format);
        var truth = Contents(whole)!;
        for (int bit = 0; bit < 8 * whole.Length; bit++)
        {
            byte[] bytes = [.. whole];
            bytes[bit / 8] ^= (byte)(1 << (bit % 8));
            foreach (var (name, values) in Contents(bytes) ?? [])
            {
                Assert.Equal(truth.GetValueOrDefault(name, values), values);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Parsers))]
    [InlineData("h5")]
    public void ATruncatedFileNeverGivesPartOfAVariable(string format)
    {
        byte[] whole = Saved(format);
        var truth = Contents(whole)!;
        for (int length = 0; length < whole.Length; length++)
        {
            // A MAT file has no end mark, so one that is cut between two variables is a whole file.
            var found = Contents(whole[..length]);
            Assert.True(found is null || (format.Contains("mat") && !found.Except(truth).Any()), $"{length} bytes");
        }
    }

    [Theory]
    [InlineData("(100000, 100000)", "past the limit")]
    [InlineData("(0, 999999999999)", "past the limit")]
    [InlineData("(10000, 10000)", "0 bytes where its shape needs 1600000000")]
    public void AShapeWithoutItsBytesIsRefused(string shape, string reason)
    {
        string header = $"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}}}";
        byte[] bytes = [.. NpzReader.Magic, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)];
        using var file = new ArrayFile("a.npy", new MemoryStream(bytes));

        Assert.Contains(reason, Assert.Throws<InputException>(() => file.Numbers(file.Variables[0])).Message);
    }

    internal static byte[] Mutated(byte[] whole, Random random, bool keepLength = false)
    {
        var bytes = whole.ToList();
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(bytes.Count - 8);
            int[] edges = [0, 1, -1, 8, 0xFFFF, 0x10000, 1 << 24, int.MaxValue, int.MinValue];
            var (removed, added) = random.Next(6) switch
            {
                0 => (1, [(byte)random.Next(256)]),
                1 => (1, [(byte)random.Next(20)]),
                2 => (1, [(byte)('0' + random.Next(10))]),
                3 => (random.Next(8), whole.AsSpan(random.Next(whole.Length - 8), random.Next(8)).ToArray()),
                _ => (4, BitConverter.GetBytes(edges[random.Next(edges.Length)])),
            };
            at -= removed == 4 ? at % 4 : 0;
            bytes.RemoveRange(at, keepLength ? added.Length : removed);
            bytes.InsertRange(at, added);
        }

        return [.. bytes];
    }

    /// <summary>Everything that can be read, or null if anything is refused. Any other exception is a bug.</summary>
    private static Dictionary<string, string>? Contents(byte[] bytes)
    {
        try
        {
            using var file = new ArrayFile("file", new MemoryStream(bytes));
            return file.Variables.DistinctBy(variable => variable.Name).ToDictionary(
                variable => variable.Name,
                variable => Shapes.Format(variable.Shape) + (variable.Text is null
                    ? string.Join(' ', file.Numbers(variable).ToArray())
                    : string.Join(' ', file.Text(variable))));
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static byte[] Saved(string format)
    {
        static byte[] Written(Action<Stream> write)
        {
            using var stream = new MemoryStream();
            write(stream);
            return stream.ToArray();
        }

        static byte[] Tagged(MatType type, byte[] body) =>
            [.. BitConverter.GetBytes((int)type), .. BitConverter.GetBytes(body.Length), .. body];
        static byte[] Words(params int[] words) => [.. words.SelectMany(BitConverter.GetBytes)];
        static byte[] Deflated(byte[] bytes) => Written(stream =>
        {
            using var zlib = new ZLibStream(stream, CompressionLevel.Optimal);
            zlib.Write(bytes);
        });

        byte[] header = Written(stream => MatWriter.Write(stream, []));
        byte[][] arrays = [.. Sample.Select(one => Written(stream => MatWriter.Write(stream, [one]))[header.Length..])];
        byte[] npz = Written(stream => NpzWriter.Write(stream, Sample));
        return format switch
        {
            "npz" => npz,
            "npy" => Written(new ZipArchive(new MemoryStream(npz)).Entries[0].Open().CopyTo),
            "h5" => Written(stream => Hdf5Writer.Write(stream, Sample)),
            "mat" => [.. header, .. arrays.SelectMany(array => array)],
            "compressed mat" => [.. header, .. arrays.SelectMany(array => Tagged(MatType.Compressed, Deflated(array)))],
            _ =>
            [
                .. header,
                .. Tagged(MatType.Matrix, [
                    .. Tagged(MatType.UInt32, Words((int)MatClass.Struct, 0)),
                    .. Tagged(MatType.Int32, Words(1, 1)),
                    .. Tagged(MatType.Int8, [.. "networks"u8]),
                    .. Words((4 << 16) | (int)MatType.Int32, 2),
                    .. Tagged(MatType.Int8, [.. "a\0b\0c\0d\0"u8]),
                    .. arrays.SelectMany(array => array),
                ]),
            ],
        };
    }
}
