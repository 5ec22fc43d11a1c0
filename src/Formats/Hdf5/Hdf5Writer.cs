using System.Numerics;
using PureHDF;

namespace RisGrpc.Formats.Hdf5;

/// <summary>Writes HDF5 with one dataset for each variable, and complex numbers as h5py stores them.</summary>
internal static class Hdf5Writer
{
    public static void Write(Stream file, IEnumerable<Variable> variables)
    {
        var root = new H5File();
        foreach (var variable in variables)
        {
            var array = variable.Numbers?.Invoke();
            root[variable.Name] = array?.Kind switch
            {
                null => Dataset(variable.Text!(), variable.Shape),
                NumberKind.Whole => Dataset([.. array.ToArray().Select(value => (long)value.Real)], variable.Shape),
                NumberKind.Real => Dataset([.. array.ToArray().Select(value => value.Real)], variable.Shape),
                _ => Dataset([.. array.ToArray().Select(value => new Pair(value))], variable.Shape),
            };
        }

        root.Write(file, new H5WriteOptions(FieldNameMapper: field => field.Name.ToLowerInvariant()));
    }

    private static object Dataset<T>(T[] values, long[] shape) => shape.Length == 0
        ? values[0]!
        : new H5Dataset<T[]>(values, fileDims: [.. shape.Select(length => (ulong)length)]);

    private readonly struct Pair(Complex value)
    {
        public readonly double R = value.Real;
        public readonly double I = value.Imaginary;
    }
}
