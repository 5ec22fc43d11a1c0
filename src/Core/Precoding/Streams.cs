using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Precoding;

/// <summary>The users that get a stream, numbered cell by cell. Stream j is that of user Users[j].</summary>
internal sealed class Streams
{
    public Streams(Network network, int[] users)
    {
        Users = [.. users.OrderBy(user => network.ServingCell[user])];
        List<CellStreams> cells = [];
        var first = 0;
        foreach (var (cell, count) in Users.CountBy(user => network.ServingCell[user]))
        {
            cells.Add(new CellStreams(cell, first, count));
            first += count;
        }

        Cells = [.. cells];
    }

    public int[] Users { get; }

    public int Count => Users.Length;

    /// <summary>The cells that send.</summary>
    public CellStreams[] Cells { get; }
}

/// <summary>The run of streams that one cell sends.</summary>
internal readonly record struct CellStreams(int Cell, int First, int Count)
{
    public int End => First + Count;

    public bool Contains(int stream) => stream >= First && stream < End;
}
