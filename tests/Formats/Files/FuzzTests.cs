using RisGrpc.Formats.Files;

namespace RisGrpc.Formats.Tests.Files;

/// <summary>Files from other programs, damaged at random. RISGRPC_FUZZ_ROUNDS asks for a longer run.</summary>
public class FuzzTests
{
    private static readonly string Samples = Path.Combine(AppContext.BaseDirectory, "../../../Samples");

    public static TheoryData<string> Names =>
        [.. Directory.GetFiles(Samples).Select(path => Path.GetFileName(path)).Except(["make.py"])];

    [Theory(Timeout = 180_000)]
    [MemberData(nameof(Names))]
    public Task MutatedFilesAreReadOrRefusedWithoutLargeAllocations(string name) => Task.Run(() =>
    {
        byte[] whole = File.ReadAllBytes(Path.Combine(Samples, name));
        int rounds = int.TryParse(Environment.GetEnvironmentVariable("RISGRPC_FUZZ_ROUNDS"), out int more) ? more : 400;
        var random = new Random(1);
        var refused = 0;
        Assert.Equal(0, Refusals(whole));
        for (int round = 0; round < rounds; round++)
        {
            byte[] bytes = DamagedFileTests.Mutated(whole, random, keepLength: Path.GetExtension(name) == ".h5");
            long before = GC.GetAllocatedBytesForCurrentThread();

            refused += Math.Sign(Refusals(bytes));

            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(allocated < 32 << 20, $"round {round} allocated {allocated:N0} bytes");
        }

        Assert.InRange(refused, rounds / 100, rounds - 1);
    });

    /// <summary>Any exception but a refusal is a bug.</summary>
    private static int Refusals(byte[] bytes)
    {
        static int Try(Func<int> read)
        {
            try
            {
                return read();
            }
            catch (InputException)
            {
                return 1;
            }
        }

        return Try(() =>
        {
            using var file = new ArrayFile("file", new MemoryStream(bytes));

            // A range, a diagonal matrix or an unwritten dataset may rightly be far larger than its file.
            return file.Variables.Where(variable => Shapes.CountOf(variable.Shape) is < 1e5 or > Limits.MaxNumbers)
                .Sum(variable => Try(() =>
                {
                    _ = variable.Text is null ? (object)file.Padded(variable) : file.Text(variable);
                    return 0;
                }));
        });
    }
}
