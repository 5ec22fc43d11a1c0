using System.IO.Hashing;

namespace RisGrpc.Formats.Binary;

/// <summary>Reads a stated number of bytes from a stream that need not seek, and counts them.</summary>
/// <param name="source">Stays open.</param>
/// <param name="length">The most that is read.</param>
/// <param name="checksum">Takes in every byte that is read.</param>
internal sealed class ForwardStream(Stream source, long length, Crc32? checksum = null) : Stream
{
    /// <summary>Deflate expands a byte to at most this many, which bounds what a small file can really hold.</summary>
    public const int MaxInflation = 1032;

    private long consumed;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => length;

    public override long Position { get => consumed; set => throw new NotSupportedException(); }

    public long Remaining => length - consumed;

    public byte[] ReadBytes(long count)
    {
        if (count > Remaining)
        {
            throw new EndOfStreamException();
        }

        if (count > Array.MaxLength)
        {
            throw new InputException("past the limit of 2 GB. Split it over several runs.");
        }

        byte[] bytes = new byte[count];
        ReadExactly(bytes);
        return bytes;
    }

    public void SkipTo(long position)
    {
        if (position < consumed || position > length)
        {
            throw new InvalidDataException("its parts overlap");
        }

        if (source.CanSeek && checksum is null)
        {
            source.Position += position - consumed;
            consumed = position;
        }

        Span<byte> skipped = stackalloc byte[4096];
        while (consumed < position)
        {
            ReadExactly(skipped[..(int)Math.Min(skipped.Length, position - consumed)]);
        }
    }

    public override int Read(Span<byte> buffer)
    {
        var count = source.Read(buffer[..(int)Math.Min(buffer.Length, Remaining)]);
        checksum?.Append(buffer[..count]);
        consumed += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush() => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
