using RisGrpc.Core.Kernels;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

/// <summary>One request's share of the memory budget, with the pooled buffers that it rented.</summary>
/// <param name="budget">The server's budget.</param>
/// <param name="beside">What the same caller holds anyway, which no waiting would free.</param>
internal sealed class MemoryLease(MemoryBudget budget, MemoryLease? beside = null) : IDisposable
{
    private readonly List<PooledBuffer<byte>> _buffers = [];
    private long _bytes;

    /// <summary>The room that is reserved for one solve.</summary>
    public long WorkspaceBytes { get; private set; }

    /// <summary>Refuses, on behalf of a field, what would not fit even if this caller were alone.</summary>
    public void RequireCapacity(long bytes, string field)
    {
        var held = _bytes + (beside?._bytes ?? 0);
        if (bytes > budget.Capacity - held)
        {
            throw Refusals.TooLarge(
                field,
                $"needs {Math.Ceiling(((double)held + bytes) / ServerSettings.Mebibyte)} MiB of memory, and this " +
                $"server's budget is {budget.Capacity / ServerSettings.Mebibyte} MiB (--memory-budget-mb)");
        }
    }

    /// <summary>Counts memory that is about to be allocated.</summary>
    public void Reserve(long bytes, string field)
    {
        RequireCapacity(bytes, field);
        var isTaken = TryTake(bytes);
        if (!isTaken)
        {
            throw Refusals.Busy("its memory budget is in use");
        }
    }

    /// <summary>Makes the room for one solve at least this large.</summary>
    public void ReserveWorkspace(long bytes)
    {
        if (bytes > WorkspaceBytes)
        {
            Reserve(bytes - WorkspaceBytes, "network");
            WorkspaceBytes = bytes;
        }
    }

    /// <summary>Repeats that room for solves side by side, as far as it fits. Returns how many have room.</summary>
    public int ReserveWorkspaces(int wanted)
    {
        for (var count = 1; count < wanted; count++)
        {
            var isTaken = TryTake(WorkspaceBytes);
            if (!isTaken)
            {
                return count;
            }
        }

        return wanted;
    }

    /// <summary>Uninitialised memory that is valid until the lease is disposed of.</summary>
    public Memory<byte> Rent(long bytes, string field)
    {
        if (bytes > int.MaxValue)
        {
            throw Refusals.TooLarge(
                field, $"takes {bytes} bytes as complex128, and one tensor may have {int.MaxValue}");
        }

        Reserve(bytes, field);
        if (bytes == 0)
        {
            return default;
        }

        var buffer = new PooledBuffer<byte>(bytes);
        _buffers.Add(buffer);
        return buffer.Memory;
    }

    public void Dispose()
    {
        _buffers.ForEach(buffer => buffer.Dispose());
        _buffers.Clear();
        budget.Return(_bytes);
        _bytes = 0;
        WorkspaceBytes = 0;
    }

    private bool TryTake(long bytes)
    {
        var isTaken = budget.TryTake(bytes);
        if (isTaken)
        {
            _bytes += bytes;
        }

        return isTaken;
    }
}
