using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RisGrpc.Transport;

/// <summary>Shows the caller's numbers as bytes, so that they go to the send buffer with no copy before it.</summary>
internal static class ByteView
{
    public static ReadOnlyMemory<byte> Of<T>(ReadOnlyMemory<T> values)
        where T : unmanaged => new MemoryBytes<T>(values, ByteCount<T>(values.Length)).Memory;

    public static Memory<byte> Of<T>(Array values)
        where T : unmanaged => new ArrayBytes(values, ByteCount<T>(values.LongLength)).Memory;

    private static int ByteCount<T>(long count)
    {
        long bytes = count * Unsafe.SizeOf<T>();
        return bytes <= int.MaxValue
            ? (int)bytes
            : throw new TooLargeException($"tensor: has {bytes} bytes, but one tensor can hold at most 2 GiB");
    }

    private abstract class Bytes : MemoryManager<byte>
    {
        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }

    private sealed class MemoryBytes<T>(ReadOnlyMemory<T> values, int length) : Bytes
        where T : unmanaged
    {
        public override Memory<byte> Memory => CreateMemory(length);

        public override Span<byte> GetSpan() => MemoryMarshal.AsBytes(MemoryMarshal.AsMemory(values).Span);

        public override unsafe MemoryHandle Pin(int elementIndex = 0)
        {
            var pin = values.Pin();
            return new MemoryHandle((byte*)pin.Pointer + elementIndex, pinnable: new Pinned(pin));
        }
    }

    private sealed class ArrayBytes(Array values, int length) : Bytes
    {
        public override Span<byte> GetSpan() =>
            MemoryMarshal.CreateSpan(ref MemoryMarshal.GetArrayDataReference(values), length);

        public override unsafe MemoryHandle Pin(int elementIndex = 0)
        {
            var pin = GCHandle.Alloc(values, GCHandleType.Pinned);
            return new MemoryHandle((byte*)pin.AddrOfPinnedObject() + elementIndex, pin);
        }
    }

    private sealed class Pinned(MemoryHandle pin) : IPinnable
    {
        public MemoryHandle Pin(int elementIndex) => throw new NotSupportedException();

        public void Unpin() => pin.Dispose();
    }
}
