using System.Numerics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>
/// A view of an array with a name for each axis. An axis is a table of offsets, and the number at some positions lies
/// at the sum of their offsets. So a diagonal, a merge, a repetition and a selection copy no numbers.
/// </summary>
internal sealed class NamedArray
{
    private readonly NdArray array;
    private readonly (string Name, int[] Offsets)[] axes;

    public NamedArray(NdArray array, string[] names)
        : this(array, names.Select((name, axis) => (name, Steps(array.Shape[axis], array.Strides[axis]))))
    {
    }

    private NamedArray(NdArray array, IEnumerable<(string, int[])> axes)
    {
        this.array = array;
        this.axes = [.. axes];
    }

    public NumberKind Kind => array.Kind;

    public (string Name, int Length)[] Shape => Array.ConvertAll(axes, axis => (axis.Name, axis.Offsets.Length));

    public bool Has(string name) => Array.Exists(axes, axis => axis.Name == name);

    /// <summary>1 for an axis that it lacks.</summary>
    public int Length(string name) => Offsets(name).Length;

    /// <summary>A copy of all its numbers.</summary>
    public Complex[] Numbers() => Gatherer([.. axes.Select(axis => axis.Offsets)])(0);

    public int CountNonzero() => Numbers().Count(value => value != 0);

    /// <summary>The diagonal of two axes with one name and one length.</summary>
    public NamedArray Diagonal(string name)
    {
        var both = Array.FindAll(axes, axis => axis.Name == name);
        return Replace([name], name, [.. both[0].Offsets.Zip(both[1].Offsets, (row, column) => row + column)]);
    }

    /// <summary>Joins axes into one, the slowest first. It repeats along a part that it lacks.</summary>
    public NamedArray Merge(string name, (string Name, int Length)[] parts)
    {
        Shapes.Bounded([.. parts.Select(part => (long)part.Length)]);
        int[] joined = [0];
        foreach (var part in parts)
        {
            int[] inner = Length(part.Name) == part.Length ? Offsets(part.Name) : new int[part.Length];
            joined = [.. joined.SelectMany(_ => inner, (outer, offset) => outer + offset)];
        }

        return Replace([.. parts.Select(part => part.Name)], name, joined);
    }

    public NamedArray Take(string name, int[] positions)
    {
        int[] offsets = Offsets(name);
        return Replace([name], name, Array.ConvertAll(positions, position => offsets[position]));
    }

    /// <summary>A copy in which an axis is cut into pieces, which are padded with 0 and lie along a new axis.</summary>
    public NamedArray Split(string name, string outer, int[] sizes, int paddedSize)
    {
        var others = Array.FindAll(axes, axis => axis.Name != name);
        var whole = Gatherer([.. others.Select(axis => axis.Offsets), Offsets(name)])(0);
        var lengths = others.Select(axis => axis.Offsets.Length);
        var (shape, count) = Shapes.Bounded([.. lengths, sizes.Length, paddedSize]);
        var padded = new Complex[count];
        int from = 0;
        for (int piece = 0; from < whole.Length; piece++)
        {
            int size = sizes[piece % sizes.Length];
            whole.AsSpan(from, size).CopyTo(padded.AsSpan(piece * paddedSize));
            from += size;
        }

        string[] names = [.. others.Select(axis => axis.Name), outer, name];
        return new NamedArray(NdArray.RowMajor(padded, Kind, shape), names);
    }

    /// <summary>
    /// For a drop, a copy of its numbers, row-major in the given axes. Any other axis stays at its first position.
    /// </summary>
    public Func<int, Complex[]> Reader(params string[] order)
    {
        var others = axes.Where(axis => axis.Name != Axis.Drop && !order.Contains(axis.Name));
        var gather = Gatherer([.. others.Select(axis => axis.Offsets.Take(1).ToArray()), .. order.Select(Offsets)]);
        int[] drops = Offsets(Axis.Drop);
        return drop => gather(drops[drops.Length == 1 ? 0 : drop]);
    }

    private static int[] Steps(int count, int stride)
    {
        int[] offsets = new int[count];
        for (int index = 0; index < count; index++)
        {
            offsets[index] = index * stride;
        }

        return offsets;
    }

    private static void Copy(ReadOnlySpan<Complex> storage, int from, ReadOnlySpan<int[]> tables, Span<Complex> to)
    {
        int[] offsets = tables[0];
        if (tables.Length == 1)
        {
            for (int index = 0; index < offsets.Length; index++)
            {
                to[index] = storage[from + offsets[index]];
            }

            return;
        }

        int block = to.Length / offsets.Length;
        for (int index = 0; index < offsets.Length; index++)
        {
            Copy(storage, from + offsets[index], tables[1..], to.Slice(index * block, block));
        }
    }

    /// <summary>For an offset, the numbers at all sums of it and one offset from each table.</summary>
    private Func<int, Complex[]> Gatherer(int[][] tables)
    {
        int[][] longer = [[0], .. tables.Where(offsets => offsets.Length != 1)];
        int first = array.Offset + tables.Sum(offsets => offsets is [var only] ? only : 0);
        var (_, count) = Shapes.Bounded([.. longer.Skip(1).Select(offsets => offsets.Length)]);
        return offset =>
        {
            var numbers = GC.AllocateUninitializedArray<Complex>(count);
            if (count > 0)
            {
                Copy(array.Storage, first + offset, longer, numbers);
            }

            return numbers;
        };
    }

    private int[] Offsets(string name) => Array.Find(axes, axis => axis.Name == name).Offsets ?? [0];

    private NamedArray Replace(string[] old, string name, int[] offsets) =>
        new(array, axes.Where(axis => !old.Contains(axis.Name)).Append((name, offsets)));
}
