using System.Buffers;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// Uninitialised, aligned memory outside the garbage-collected heap. Disposing of it hands it to the next taker, so
/// nothing may use it afterwards.
/// </summary>
public sealed unsafe class PooledBuffer<T>(long length) : MemoryManager<T>, IDisposable
    where T : unmanaged
{
    private nint _address = BufferPool.Rent(length * sizeof(T));

    internal T* Data => _address != 0 ? (T*)_address : throw new ObjectDisposedException(nameof(PooledBuffer<T>));

    public override Span<T> GetSpan() => new(Data, checked((int)length));

    public override MemoryHandle Pin(int elementIndex = 0) => new(Data + elementIndex);

    public override void Unpin()
    {
    }

    public void Dispose() => Dispose(true);

    protected override void Dispose(bool disposing)
    {
        var address = Interlocked.Exchange(ref _address, 0);
        if (address != 0)
        {
            BufferPool.Return(address, length * sizeof(T));
        }
    }
}
