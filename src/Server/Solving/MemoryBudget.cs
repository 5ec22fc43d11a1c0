namespace RisGrpc.Server.Solving;

/// <summary>The bytes that all uploads, open series and solves hold together.</summary>
internal sealed class MemoryBudget(long capacity)
{
    private readonly Lock _gate = new();

    public long Capacity => capacity;

    public long Used { get; private set; }

    public bool TryTake(long bytes)
    {
        lock (_gate)
        {
            if (bytes > capacity - Used)
            {
                return false;
            }

            Used += bytes;
            return true;
        }
    }

    public void Return(long bytes)
    {
        lock (_gate)
        {
            Used -= bytes;
        }
    }
}
