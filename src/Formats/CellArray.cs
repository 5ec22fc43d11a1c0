using System.Numerics;

namespace RisGrpc.Formats;

/// <summary>
/// An array of arrays: a cell array, one field of a struct array, or a NumPy object array. It is read as one dense
/// array, in which the axes of the cells come before those of their contents.
/// </summary>
/// <param name="Shape">Of the cells alone.</param>
/// <param name="ColumnMajor">The order in which <paramref name="Cells"/> gives them.</param>
/// <param name="Cells">Lists the contents of each cell.</param>
public sealed record CellArray(long[] Shape, bool ColumnMajor, Func<IEnumerable<Variable>> Cells)
{
    // About what an empty string takes in memory, so that many empty cells count towards the limit too.
    private const int BytesPerCell = 64;

    /// <summary>The name before the subscript, such as "links" for the variable links.h.</summary>
    public required string Name { get; init; }

    /// <summary>Lists all variables of each cell, which may differ from cell to cell.</summary>
    public required Func<IEnumerable<IEnumerable<Variable>>> Contents { get; init; }

    /// <summary>The variables of an array of cells: one, or one for each field if the cells are structs.</summary>
    /// <param name="name">The array's name, under which each cell is described too.</param>
    /// <param name="shape">Of the cells alone.</param>
    /// <param name="matlab">The cells come in column-major order.</param>
    /// <param name="cells">Lists the variables of each cell.</param>
    /// <param name="preview">The same, if there is a cheaper way to look at the first cells now.</param>
    public static IEnumerable<Variable> Describe(
        string name,
        long[] shape,
        bool matlab,
        Func<IEnumerable<IEnumerable<Variable>>> cells,
        IEnumerable<IEnumerable<Variable>>? preview = null)
    {
        if (Shapes.CountOf(shape) > Limits.MaxCells)
        {
            string advice = $"The limit is {Limits.MaxCells:N0} cells. Stack them.";
            return [new Variable(name, shape, "cell array") { Advice = advice }];
        }

        // Only the first cell that holds something is looked at, so an unrelated array costs little.
        var candidates = shape.Contains(0) ? [] : preview ?? cells();
        var firstCell = candidates
            .Select(cell => cell.Take(Limits.MaxVariables + 1).ToArray())
            .FirstOrDefault(cell => cell is not [{ IsEmpty: true }]);

        Variable AcrossCells(Variable model)
        {
            var array = new CellArray(shape, matlab, () => cells().Select(cell => PartLike(model, cell, name)))
            {
                Name = name,
                Contents = cells,
            };
            bool isScalar = model.FromMatlab && model is { CellAxes: 0, Shape: [1, 1] };
            return model with
            {
                Shape = isScalar || model.Text is not null ? shape : [.. shape, .. model.Shape],
                Type = model.Cells is null ? $"cells of {model.Type}" : model.Type,
                Cells = array,
                CellAxes = shape.Length + model.CellAxes,
                Numbers = model.Numbers is null ? null : array.Dense,
                Text = model.Text is null ? null : array.Text,
            };
        }

        return firstCell?.Select(AcrossCells) ?? [Variable.Empty(name)];
    }

    /// <summary>The variables of one cell.</summary>
    /// <param name="subscripts">From 1: one for each axis, or one that runs through all cells in their order.</param>
    public IEnumerable<Variable> Cell(long[] subscripts)
    {
        long[] lengths = subscripts is [_] ? [(long)Shapes.CountOf(Shape)] : Shape;
        var axes = subscripts.Zip(lengths, (subscript, length) => (Position: subscript - 1, Length: length));
        if (subscripts.Length != lengths.Length || axes.Any(axis => axis.Position < 0 || axis.Position >= axis.Length))
        {
            throw new InputException($"{Name} has {Shapes.Format(Shape)} cells, which count from 1.");
        }

        var slowestFirst = ColumnMajor ? axes.Reverse() : axes;
        long index = slowestFirst.Aggregate(0L, (before, axis) => (before * axis.Length) + axis.Position);
        var cell = Contents().ElementAtOrDefault((int)index)
            ?? throw new InvalidDataException("it has fewer cells than its shape says");
        return [.. cell.Take(Limits.MaxVariables)];
    }

    /// <summary>The dense array, with zeros where a cell is smaller than others, and each cell's own shape.</summary>
    public (NdArray Values, int[][] Sizes) Padded()
    {
        int cells = 0;
        long numbers = 0;
        bool matlab = true;
        NdArray Read(Variable cell)
        {
            var part = cell.Numbers?.Invoke() ?? throw Mixed("numbers", cell);
            matlab &= cell.FromMatlab;
            cells++;
            numbers += part.Count;
            if (cells > Limits.MaxCells || numbers > Limits.MaxNumbers)
            {
                throw new InputException($"has over {Limits.MaxCells:N0} cells or {Limits.MaxNumbers:N0} values.");
            }

            return part;
        }

        var (outer, parts) = Flatten(Read);
        NdArray[] filled = [.. parts.Where(part => part.Count > 0)];
        var rank = filled.Select(part => part.Shape.Length).DefaultIfEmpty(1).Max();
        if (!matlab && filled.FirstOrDefault(part => part.Shape.Length != rank) is { } odd)
        {
            throw new InputException($"one cell is {Shapes.Format(odd.Shape)}, but another has {rank} axes.");
        }

        // MATLAB drops trailing axes of length 1, and has no scalars: a cell array of them needs no further axes.
        if (matlab && parts.All(part => part.Count == 1))
        {
            rank = 0;
        }
        else if (filled.Length < parts.Length)
        {
            rank = Math.Max(rank, 1);
        }

        int[][] sizes = [.. parts.Select(part => SizeOf(part, rank))];
        int[] inner = [.. Enumerable.Range(0, rank).Select(axis => sizes.Max(size => size[axis]))];
        var (shape, count) = Shapes.Bounded([.. outer, .. inner.Select(length => (long)length)]);
        var values = new Complex[count];
        int block = count / parts.Length;
        foreach (var (index, part) in parts.Index().Where(part => part.Item.Count > 0))
        {
            Boxes.Copy<Complex>(part.ToArray(), sizes[index], values.AsSpan(index * block, block), inner, sizes[index]);
        }

        return (NdArray.RowMajor(values, NdArray.CommonKind(filled), shape), sizes);
    }

    /// <summary>A field that is an empty cell or struct stands for all the fields under it.</summary>
    private static Variable PartLike(Variable model, IEnumerable<Variable> cell, string arrayName)
    {
        bool StandsForModel(Variable part) => part.Name == model.Name
            || (part.IsEmpty && model.Name.StartsWith($"{part.Name}.", StringComparison.Ordinal));

        return cell.FirstOrDefault(StandsForModel)
            ?? throw new InputException("some of its cells lack it, or hold something else. "
                + $"Name one, as in {arrayName}{{1}}{model.Name[arrayName.Length..]}.");
    }

    /// <summary>The shape with the given number of axes. That of an empty part is all zeros.</summary>
    private static int[] SizeOf(NdArray part, int rank) =>
        part.Count == 0 ? new int[rank] : [.. part.Shape.Concat(Enumerable.Repeat(1, rank)).Take(rank)];

    private static InputException Mixed(string wanted, Variable cell) =>
        new InputException($"expected {wanted} in every cell, but one holds {cell.Type}. {cell.Advice}");

    private NdArray Dense()
    {
        var (values, sizes) = Padded();
        if (sizes.FirstOrDefault(size => !size.SequenceEqual(sizes[0])) is { } other)
        {
            throw new InputException(
                $"its cells differ in size, as {Shapes.Format(sizes[0])} and {Shapes.Format(other)} do.");
        }

        return values;
    }

    private string[] Text()
    {
        long size = 0;
        string[] Read(Variable cell)
        {
            string[] lines = cell.Text?.Invoke() ?? (cell.IsEmpty ? [""] : throw Mixed("text", cell));
            size += BytesPerCell + lines.Sum(line => 1L + line.Length);
            return size <= Limits.MaxTextBytes ? lines : throw new InputException("its text is too long.");
        }

        return [.. Flatten(Read).Parts.SelectMany(lines => lines)];
    }

    /// <summary>The innermost cells in row-major order, and the axes that lead to them.</summary>
    private (long[] Shape, T[] Parts) Flatten<T>(Func<Variable, T> read)
    {
        var (shape, count) = Shapes.Bounded(Shape, Limits.MaxCells);
        (long[] Shape, T[] Parts)[] cells =
            [.. Cells().Take(count).Select(cell => cell.Cells?.Flatten(read) ?? ([], [read(cell)]))];
        if (cells.Length < count)
        {
            throw new InvalidDataException("it has fewer cells than its shape says");
        }

        if (cells.FirstOrDefault(cell => !cell.Shape.SequenceEqual(cells[0].Shape)).Shape is { } other)
        {
            throw new InputException($"the cell arrays inside it differ in size, as {Shapes.Format(cells[0].Shape)} "
                + $"and {Shapes.Format(other)} do. Join each into one array first.");
        }

        var order = Enumerable.Range(0, count);
        if (ColumnMajor)
        {
            order = NdArray.Of(order, [.. shape.Reverse()]).Reversed().ToArray().Select(index => (int)index.Real);
        }

        return ([.. Shape, .. cells[0].Shape], [.. order.SelectMany(index => cells[index].Parts)]);
    }
}
