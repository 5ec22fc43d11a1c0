using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace RisGrpc.Formats.NumPy;

/// <summary>Writes .npz as <c>np.savez</c> does: uncompressed, since measured numbers hardly shrink.</summary>
public static class NpzWriter
{
    public static void Write(Stream file, IEnumerable<Variable> variables)
    {
        using var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var variable in variables)
        {
            using var entry = archive.CreateEntry($"{variable.Name}.npy", CompressionLevel.NoCompression).Open();
            if (variable.Text?.Invoke() is { } lines)
            {
                var width = lines.Select(line => line.Length).Append(1).Max();
                WriteHeader(entry, $"<U{width}", variable.Shape);
                foreach (var line in lines)
                {
                    var bytes = new byte[4 * width];
                    Encoding.UTF32.GetBytes(line, bytes);
                    entry.Write(bytes);
                }

                continue;
            }

            var array = variable.Numbers!();
            var values = array.ToArray();
            string type = array.Kind switch
            {
                NumberKind.Whole => "<i8",
                NumberKind.Real => "<f8",
                _ => "<c16",
            };
            WriteHeader(entry, type, variable.Shape);
            entry.Write(array.Kind switch
            {
                NumberKind.Whole => MemoryMarshal.AsBytes<long>(Array.ConvertAll(values, value => (long)value.Real)),
                NumberKind.Real => MemoryMarshal.AsBytes<double>(Array.ConvertAll(values, value => value.Real)),
                _ => MemoryMarshal.AsBytes(values.AsSpan()),
            });
        }
    }

    private static void WriteHeader(Stream entry, string type, long[] shape)
    {
        var lengths = string.Concat(shape.Select(length => $"{length},"));
        var header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({lengths}), }}";

        // Ten bytes come before the header and a line feed ends it; the data starts at a multiple of 64.
        header = header.PadRight(((header.Length + 11 + 63) / 64 * 64) - 11) + "\n";
        entry.Write([.. NpzReader.Magic, 1, 0, (byte)header.Length, (byte)(header.Length >> 8)]);
        entry.Write(Encoding.ASCII.GetBytes(header));
    }
}
