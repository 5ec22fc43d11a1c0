namespace RisGrpc.Formats.Hdf5;

/// <summary>An HDF5 file, with what its superblock says about addresses.</summary>
/// <param name="Stream">The whole file.</param>
/// <param name="Origin">Where address 0 lies, after any block of the user's such as MATLAB's header.</param>
/// <param name="AddressSize">In bytes.</param>
/// <param name="LengthSize">In bytes.</param>
internal sealed record Hdf5File(Stream Stream, long Origin, int AddressSize, int LengthSize)
{
    /// <summary>An address that is not set, or a length without limit.</summary>
    public const long Undefined = -1;

    public long Size { get; } = Stream.Length - Origin;

    /// <summary>For each collection of the global heap that was read, the addresses of its objects.</summary>
    public Dictionary<long, Dictionary<int, long>> Collections { get; } = [];

    public Cursor At(long address) => new Cursor(this, address);

    /// <summary>A cursor just past the signature with which the structure at an address must start.</summary>
    public Cursor At(long address, string signature)
    {
        var cursor = At(address);
        string found = cursor.Name(signature.Length);
        return found == signature ? cursor : throw new InvalidDataException($"its {signature} block is missing");
    }
}
