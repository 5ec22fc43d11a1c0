using System.Diagnostics;
using RisGrpc.Formats.Files;

namespace RisGrpc.Formats.Tests.Files;

public sealed class WritingTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("risgrpc-");

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("a.npz", "npz")]
    [InlineData("a.MAT", "MAT level 5")]
    [InlineData("a.h5", "HDF5")]
    [InlineData("a.hdf5", "HDF5")]
    public void WhatIsWrittenIsReadBackWhateverTheFileIsCalled(string name, string format)
    {
        Complex[] numbers = [new(1, 2), new(3, -4), 5, 6, 7, 8];
        Variable[] variables =
        [
            Variable.Of("matrix", NdArray.RowMajor(numbers, NumberKind.Complex128, 2, 3)),
            Variable.Of("words", ["done", "étoile"]),
        ];

        AtomicFile.Write(PathOf("saved.txt"), stream => FileFormats.WriterFor(name)!.Write(stream, variables));

        using var file = ArrayFile.Open(PathOf("saved.txt"));
        var matrix = file.Numbers(file.Find("matrix")!);
        Assert.Equal(format, file.Format);
        Assert.Equal([2, 3], matrix.Shape);
        Assert.Equal(numbers, matrix.ToArray());
        Assert.Equal(["done", "étoile"], file.Text(file.Find("words")!));
    }

    [Fact]
    public void AFailedWriteKeepsTheOldFileAndLeavesNothingElse()
    {
        File.WriteAllText(PathOf("result"), "old");

        Assert.Throws<IOException>(() => AtomicFile.Write(PathOf("result"), file =>
        {
            file.Write("half"u8);
            throw new IOException("disk full");
        }));

        Assert.Equal("old", File.ReadAllText(Assert.Single(folder.GetFiles()).FullName));
    }

    [Fact]
    public async Task ALinkIsTheSameFileAndACopyIsNot()
    {
        string original = PathOf("original");
        File.WriteAllText(original, "text");
        File.Copy(original, PathOf("copy"));
        File.CreateSymbolicLink(PathOf("symbolic"), original);
        await Process.Start("ln", [original, PathOf("hard")]).WaitForExitAsync();

        string[] others = ["copy", "symbolic", "hard", "absent"];

        Assert.Equal(["symbolic", "hard"], others.Where(name => FileIdentity.AreSame(original, PathOf(name))));
    }

    private string PathOf(string name) => Path.Combine(folder.FullName, name);
}
