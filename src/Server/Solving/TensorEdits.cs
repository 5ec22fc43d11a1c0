using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using RisGrpc.Core.Model;

namespace RisGrpc.Server.Solving;

/// <summary>Changes to channel tensors whose bytes the server owns.</summary>
internal static class TensorEdits
{
    /// <summary>The same numbers as complex128.</summary>
    public static ComplexTensor Widened(ComplexTensor tensor, MemoryLease memory, string field)
    {
        if (tensor.Precision == Precision.Complex128)
        {
            return tensor;
        }

        var wide = memory.Rent(2L * tensor.Data.Length, field);
        TensorPrimitives.ConvertChecked(Numbers<float>(tensor), MemoryMarshal.Cast<byte, double>(wide.Span));
        return new ComplexTensor(tensor.Shape, Precision.Complex128, wide);
    }

    /// <summary>Exchanges some users' entries of a tensor, whose last axis is the user, for those of another.</summary>
    /// <param name="whole">The tensor of all users.</param>
    /// <param name="part">The tensor of <paramref name="users"/>, of the same precision.</param>
    /// <param name="users">Empty: all users, in order.</param>
    public static void SwapUsers(ComplexTensor whole, ComplexTensor part, int[] users)
    {
        users = users.Length > 0 ? users : [.. Enumerable.Range(0, whole.Shape[^1])];
        if (whole.Precision == Precision.Complex64)
        {
            // A complex64 number is moved as the 8 bytes of a long.
            SwapColumns(Numbers<long>(whole), whole.Shape[^1], Numbers<long>(part), users);
        }
        else
        {
            SwapColumns(Numbers<Complex>(whole), whole.Shape[^1], Numbers<Complex>(part), users);
        }
    }

    private static void SwapColumns<T>(Span<T> whole, int width, Span<T> part, int[] columns)
    {
        var next = 0;
        for (var row = 0; next < part.Length; row += width)
        {
            foreach (var column in columns)
            {
                (whole[row + column], part[next]) = (part[next], whole[row + column]);
                next++;
            }
        }
    }

    private static Span<T> Numbers<T>(ComplexTensor tensor)
        where T : struct => MemoryMarshal.Cast<byte, T>(MemoryMarshal.AsMemory(tensor.Data).Span);
}
