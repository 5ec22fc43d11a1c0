using System.Runtime.InteropServices;
using System.Text;

namespace RisGrpc.Formats.Matlab;

/// <summary>Writes an uncompressed MAT file of level 5. All numbers are doubles, as MATLAB code expects.</summary>
public static class MatWriter
{
    public static void Write(Stream file, IEnumerable<Variable> variables)
    {
        using var writer = new BinaryWriter(file, Encoding.ASCII, leaveOpen: true);
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by risgrpc".PadRight(116)));
        writer.Write(0L);
        writer.Write([0, 1, (byte)'I', (byte)'M']);
        foreach (var variable in variables)
        {
            var (flags, shape, data) = variable.Text is { } text ? Encode(text()) : Encode(variable.Numbers!());
            (MatType Type, byte[] Bytes)[] elements =
            [
                (MatType.UInt32, Bytes([flags, 0])),
                (MatType.Int32, Bytes(shape)),
                (MatType.Int8, Encoding.ASCII.GetBytes(variable.Name)),
                .. data,
            ];
            writer.Write((int)MatType.Matrix);
            writer.Write(elements.Sum(element => 8 + element.Bytes.Length + Padding(element.Bytes)));
            foreach (var (type, bytes) in elements)
            {
                writer.Write((int)type);
                writer.Write(bytes.Length);
                writer.Write(bytes);
                writer.Write(new byte[Padding(bytes)]);
            }
        }
    }

    private static (int Flags, int[] Shape, (MatType, byte[])[] Data) Encode(NdArray array)
    {
        var values = array.Reversed().ToArray();
        int[] shape = [.. Enumerable.Repeat(1, Math.Max(0, 2 - array.Shape.Length)), .. array.Shape];
        var real = (MatType.Double, Bytes(Array.ConvertAll(values, value => value.Real)));
        if (!array.IsComplex)
        {
            return ((int)MatClass.Double, shape, [real]);
        }

        var imaginary = (MatType.Double, Bytes(Array.ConvertAll(values, value => value.Imaginary)));
        return ((int)MatClass.Double | MatFormat.ComplexFlag, shape, [real, imaginary]);
    }

    private static (int Flags, int[] Shape, (MatType, byte[])[] Data) Encode(string[] lines)
    {
        var width = lines.Select(line => line.Length).Append(0).Max();
        char[] columns =
            [.. Enumerable.Range(0, width).SelectMany(at => lines.Select(line => at < line.Length ? line[at] : ' '))];
        return ((int)MatClass.Char, [lines.Length, width], [(MatType.Utf16, Bytes(columns))]);
    }

    private static byte[] Bytes<T>(T[] values) where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    private static int Padding(byte[] bytes) => -bytes.Length & 7;
}
