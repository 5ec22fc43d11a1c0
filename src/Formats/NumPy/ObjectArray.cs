using System.Collections;
using System.Numerics;
using System.Text;
using Razorvine.Pickle;
using Razorvine.Pickle.Objects;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.NumPy;

/// <summary>
/// Reads a NumPy array of objects, which is saved as a pickle. The pickle is parsed as data: there is no Python here,
/// so none of the functions that it names can run. Arrays, lists, dictionaries, numbers and text are understood.
/// </summary>
internal static class ObjectArray
{
    static ObjectArray()
    {
        foreach (var module in new[] { "numpy.core.multiarray", "numpy._core.multiarray" })
        {
            Unpickler.registerConstructor(module, "_reconstruct", new Constructor(_ => new PickledState()));
            Unpickler.registerConstructor(module, "scalar", new Constructor(arguments =>
                new PickledState { State = [1, Array.Empty<object>(), arguments[0], false, arguments[1]] }));
        }

        Unpickler.registerConstructor("numpy", "dtype", new Constructor(code => new PickledState((string)code[0])));

        // Bytes, in protocol 2.
        Unpickler.registerConstructor("_codecs", "encode", new Constructor(arguments => Bytes(arguments[0])));
    }

    public static IEnumerable<Variable> Describe(string name, long[] shape, Func<byte[]> pickle)
    {
        try
        {
            using var unpickler = new Unpickler();
            return Describe(unpickler.loads(pickle()), name, 0);
        }
        catch (Exception fault) when (fault is not (InvalidDataException or IOException))
        {
            // The library has no one type of exception for a pickle that it cannot read.
            return [Foreign(name, shape)];
        }
    }

    private static Variable Foreign(string name, long[] shape) => new Variable(name, shape, "pickled object")
    {
        Advice = "Only arrays, lists, dictionaries, numbers and text are read from a pickle. "
            + "Save plain arrays: np.savez(path, **arrays).",
    };

    private static byte[] Bytes(object data) => data as byte[] ?? Encoding.Latin1.GetBytes(data as string ?? "");

    private static IEnumerable<Variable> Describe(object? item, string name, int depth) => item switch
    {
        null => [Variable.Empty(name) with { FromMatlab = false }],
        string text => [Variable.Of(name, text)],
        double or int or long or bool => [Variable.Of(name, NdArray.Of([Convert.ToDouble(item, null)]))],
        ComplexNumber number =>
            [Variable.Of(name, NdArray.RowMajor([new Complex(number.Real, number.Imaginary)], NumberKind.Complex128))],
        _ when depth >= Limits.MaxDepth => [new Variable(name, [], "object nested too deeply")],
        PickledState { State: [_, object[] axes, PickledState type, bool fortran, { } data] }
            when axes.All(length => length is int) =>
            FromArray(name, [.. axes.Select(length => (long)(int)length)], type, fortran, data, depth),
        Hashtable fields => Fields(fields.Keys.Cast<object>().Select(key => (key, fields[key])), name, depth),
        IList items and (ArrayList or object[]) => CellArray.Describe(
            name, [items.Count], false, () => items.Cast<object>().Select(cell => Describe(cell, name, depth + 1))),
        _ => [Foreign(name, [])],
    };

    private static IEnumerable<Variable> Fields(
        IEnumerable<(object Key, object? Value)> fields, string name, int depth) =>
        fields.Select(field => (Name: $"{name}.{(field.Key is string or int ? field.Key : "?")}", field.Value))
            .OrderBy(field => field.Name, StringComparer.Ordinal)
            .SelectMany(field => Describe(field.Value, field.Name, depth + 1))
            .DefaultIfEmpty(Variable.Empty(name));

    // Numbers are pickled as their bytes, and objects as a list in row-major order.
    private static IEnumerable<Variable> FromArray(
        string name, long[] shape, PickledState type, bool fortran, object data, int depth)
    {
        // An item of a structured array is a tuple, and its dtype has the names.
        IEnumerable<Variable> Cell(object? cell) =>
            type.State is [_, _, _, object[] names, ..] && cell is object[] values
                ? Fields(names.Zip<object, object?>(values), name, depth)
                : Describe(cell, name, depth + 1);

        return data switch
        {
            ArrayList and [var only] when shape is [] => Cell(only),
            ArrayList cells => CellArray.Describe(name, shape, false, () => cells.Cast<object>().Select(Cell)),
            _ when Dtypes.Parse($"{type.State.ElementAtOrDefault(1) as string}{type.Code}") is { } item =>
                new PackedArray(shape, item, () => [.. Bytes(data)]) { ColumnMajor = fortran }.Describe(name),
            _ => [Foreign(name, shape)],
        };
    }

    private sealed class Constructor(Func<object[], object> create) : IObjectConstructor
    {
        public object construct(object[] args) => create(args);
    }

    /// <summary>An array or a dtype, as the tuple that NumPy's __reduce__ gives.</summary>
    private sealed class PickledState(string code = "")
    {
        public string Code => code;

        public object?[] State { get; set; } = [];

        // The library calls this by its name.
        public void __setstate__(object[] state) => State = state;
    }
}
