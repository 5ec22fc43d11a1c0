namespace RisGrpc.Formats;

/// <summary>Files that are not read, each with the way to one that is.</summary>
internal static class ForeignFiles
{
    public const string PyTorch = "a PyTorch file. Convert it in Python: np.savez('net.npz', **{k: "
        + "torch.as_tensor(v).numpy(force=True) for k, v in torch.load(path, map_location='cpu').items()})";

    public const string Workbook = "a spreadsheet's workbook. Save the sheet as CSV.";

    private const string Pickle =
        "a Python pickle. Convert it in Python, if you trust it: np.savez('net.npz', **pickle.load(open(path, 'rb')))";

    /// <summary>Null unless the first bytes are those of such a file.</summary>
    public static string? Explain(ReadOnlySpan<byte> start) => start switch
    {
        // Before it used zip, PyTorch began with a pickle of its magic number.
        [0x80, 2, 0x8A, 0x0A, 0x6C, 0xFC, ..] => PyTorch,
        [0x80, >= 2 and <= 5, ..] => Pickle,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Workbook,
        [0x1F, 0x8B, ..] => "compressed with gzip. Unpack it first, with gunzip.",
        _ when start.StartsWith("(dp"u8) => Pickle,
        _ when start.StartsWith("Octave-1"u8) => "Octave's binary format. Save it with save('-v7', ...) instead.",
        _ when start.StartsWith("version https://git-lfs"u8) => "only a Git LFS pointer. Run git lfs pull.",
        _ => null,
    };
}
