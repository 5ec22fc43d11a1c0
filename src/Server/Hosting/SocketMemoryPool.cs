using System.Buffers;
using System.Collections.Concurrent;
using Microsoft.AspNetCore.Connections;

namespace RisGrpc.Server.Hosting;

/// <summary>
/// Large blocks for Kestrel's pipes. With its own blocks of 4 kB, a request of the paper's size takes 300 system calls
/// and as many hand-overs between threads.
/// </summary>
internal sealed class SocketMemoryPool : MemoryPool<byte>, IMemoryPoolFactory<byte>
{
    private const int BlockBytes = 64 * 1024;
    private const int MaxIdleBlocks = 256;

    private readonly ConcurrentQueue<Block> _idle = [];

    /// <summary>One for the process, so that a server starts with the blocks that its warm-up has touched.</summary>
    public static SocketMemoryPool Instance { get; } = new();

    public override int MaxBufferSize => BlockBytes;

    public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => this;

    public override IMemoryOwner<byte> Rent(int minBufferSize = -1)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minBufferSize, BlockBytes);
        return _idle.TryDequeue(out var block) ? block : new Block(_idle);
    }

    protected override void Dispose(bool disposing)
    {
    }

    private sealed class Block(ConcurrentQueue<Block> idle) : IMemoryOwner<byte>
    {
        public Memory<byte> Memory { get; } = GC.AllocateUninitializedArray<byte>(BlockBytes, pinned: true);

        public void Dispose()
        {
            if (idle.Count < MaxIdleBlocks)
            {
                idle.Enqueue(this);
            }
        }
    }
}
