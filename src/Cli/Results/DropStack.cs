using System.Numerics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Results;

/// <summary>Puts the variables of drops along a new first axis. What a drop lacks is NaN, -1 or empty text.</summary>
/// <param name="drops">The length of that axis.</param>
internal sealed class DropStack(int drops)
{
    private readonly OrderedDictionary<string, Column> columns = [];

    /// <summary>One drop's part of a stacked variable, as a file gives it back.</summary>
    public static Func<int, Variable> Unstack(Variable stacked, int drops)
    {
        if (stacked.Numbers?.Invoke() is not { } array)
        {
            string[] texts = stacked.Text!();
            if (stacked.Name.EndsWith(RawArray.AxesSuffix, StringComparison.Ordinal))
            {
                var axes = Variable.Of(stacked.Name, string.Join(' ', Field.Words(texts[0]).Skip(1)));
                return _ => axes;
            }

            return drop => Variable.Of(stacked.Name, texts[drop]);
        }

        // A MAT file holds a vector as a row, and counts as doubles.
        array = array.Shape is [1, _] && drops > 1 ? array.At(0, 0) : array;
        array = ResultVariables.Counts.Contains(stacked.Name)
            ? NdArray.RowMajor(array.ToArray(), NumberKind.Whole, array.Shape)
            : array;
        return drop => Variable.Of(stacked.Name, array.At(0, drop));
    }

    public void Set(int drop, IEnumerable<Variable> variables)
    {
        foreach (var variable in variables)
        {
            var array = variable.Numbers?.Invoke();
            if (!columns.TryGetValue(variable.Name, out var column))
            {
                column = NewColumn(array);
                columns[variable.Name] = column;
            }

            if (array is null)
            {
                column.Texts[drop] = variable.Text!()[0];
            }
            else
            {
                array.ToArray().CopyTo(column.Numbers, drop * (column.Numbers.Length / drops));
            }
        }
    }

    /// <summary>For each drop, the sum of a variable's numbers. None if no drop has it.</summary>
    public IEnumerable<double> Sums(string name) => columns.GetValueOrDefault(name)?.Numbers is [_, ..] numbers
        ? numbers.Chunk(numbers.Length / drops).Select(part => part.Sum(value => value.Real))
        : [];

    /// <summary>Of the drops that have the variable.</summary>
    public IEnumerable<string> Texts(string name) =>
        columns.GetValueOrDefault(name)?.Texts.Where(text => text != "") ?? [];

    /// <summary>Copies, with the names of their axes for those that a command can read.</summary>
    public List<Variable> Variables()
    {
        var variables = new List<Variable>();
        foreach (var (name, column) in columns.ExceptBy(columns.Keys.Select(AxesOf), entry => entry.Key))
        {
            variables.Add(column.Kind is { } kind
                ? Variable.Of(name, NdArray.RowMajor([.. column.Numbers], kind, column.Shape))
                : Variable.Of(name, [.. column.Texts]));
            if (Array.Find(Field.All, field => field.Name == name) is { } input)
            {
                string axes = Texts(AxesOf(name)).FirstOrDefault(string.Join(' ', input.PlainAxes));
                variables.Add(Variable.Of(AxesOf(name), $"{Axis.Drop} {axes}".TrimEnd()));
            }
        }

        return variables;
    }

    private static string AxesOf(string name) => name + RawArray.AxesSuffix;

    private Column NewColumn(NdArray? model)
    {
        if (model is null)
        {
            return new Column(null, [drops], [], [.. Enumerable.Repeat("", drops)]);
        }

        var (shape, count) = Shapes.Bounded([drops, .. model.Shape]);
        Complex lacking = model.Kind == NumberKind.Whole ? -1 : double.NaN;
        return new Column(model.Kind, shape, [.. Enumerable.Repeat(lacking, count)], []);
    }

    /// <summary>Holds numbers of a kind, or else text.</summary>
    private sealed record Column(NumberKind? Kind, int[] Shape, Complex[] Numbers, string[] Texts);
}
