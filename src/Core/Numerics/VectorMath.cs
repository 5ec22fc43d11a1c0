using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RisGrpc.Core.Numerics;

/// <summary>
/// The element-wise loops of the solvers. Their results never depend on where an array lies in memory, which the same
/// bits for the same request call for.
/// </summary>
internal static class VectorMath
{
    private static int Lanes => Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    /// <summary>Complex's own operator branches on infinities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex value, double factor) =>
        new(value.Real * factor, value.Imaginary * factor);

    /// <summary>The real inner product: the first-order change that a step makes along a gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(this Complex left, Complex right) =>
        (left.Real * right.Real) + (left.Imaginary * right.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Parts(this Complex[] values) => MemoryMarshal.Cast<Complex, double>(values.AsSpan());

    /// <summary>The least length of whole vectors that holds <paramref name="count"/> doubles.</summary>
    public static int Padded(int count) => (count + Lanes - 1) / Lanes * Lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> Vectors(this Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> Vectors(this double[] values) => values.AsSpan().Vectors();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Doubles(this Span<Vector<double>> vectors) =>
        MemoryMarshal.Cast<Vector<double>, double>(vectors);

    /// <summary>The indices below <paramref name="count"/> that pass a test.</summary>
    public static int[] Indices(int count, Func<int, bool> test)
    {
        List<int>? found = null;
        for (var index = 0; index < count; index++)
        {
            if (test(index))
            {
                found ??= [];
                found.Add(index);
            }
        }

        return found?.ToArray() ?? [];
    }

    public static double[] Filled(int count, double value)
    {
        var values = new double[count];
        Array.Fill(values, value);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(ReadOnlySpan<double> values)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        var lanes = Vector<double>.Zero;
        foreach (var vector in vectors)
        {
            lanes += vector;
        }

        var sum = Vector.Sum(lanes);
        foreach (var value in values[(vectors.Length * Lanes)..])
        {
            sum += value;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var x = MemoryMarshal.Cast<double, Vector<double>>(left);
        var y = MemoryMarshal.Cast<double, Vector<double>>(right)[..x.Length];
        var even = Vector<double>.Zero;
        var odd = Vector<double>.Zero;
        for (var index = 0; index < x.Length; index++)
        {
            // Two sums in turn hide the latency of the addition.
            var updated = Vector.MultiplyAddEstimate(x[index], y[index], even);
            even = odd;
            odd = updated;
        }

        var sum = Vector.Sum(even + odd);
        for (var index = x.Length * Lanes; index < left.Length; index++)
        {
            sum += left[index] * right[index];
        }

        return sum;
    }

    /// <summary>sum += factor * values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> values)
    {
        var y = sum.Vectors();
        var x = MemoryMarshal.Cast<double, Vector<double>>(values)[..y.Length];
        var scale = new Vector<double>(factor);
        for (var index = 0; index < y.Length; index++)
        {
            y[index] = Vector.MultiplyAddEstimate(scale, x[index], y[index]);
        }

        for (var index = y.Length * Lanes; index < sum.Length; index++)
        {
            sum[index] += factor * values[index];
        }
    }

    /// <summary>
    /// log(1 + x) to full precision for small x too, which the library's vector version does not give.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Log1P(Vector<double> x)
    {
        var sum = Vector<double>.One + x;
        var roundingError = x - (sum - Vector<double>.One);
        return Vector.Log(sum) + (roundingError / sum);
    }

    public static double Log1P(double x)
    {
        var sum = 1 + x;
        return Math.Log(sum) + ((x - (sum - 1)) / sum);
    }

    /// <summary>
    /// exp(x) - 1 to full precision. Near 0, Math.NET's keeps only nine digits and the runtime's none.
    /// </summary>
    public static double ExpM1(double x) => 2 * Math.Sinh(x / 2) * Math.Exp(x / 2);

    /// <summary>The largest absolute value; NaN or infinity if there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T LargestMagnitude<T>(ReadOnlySpan<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Without their signs, IEEE numbers sort as their bits do, with infinity and NaN last.
        var vectors = MemoryMarshal.Cast<T, Vector<T>>(values);
        var lanes = Vector<T>.Zero;
        foreach (var vector in vectors)
        {
            lanes = typeof(T) == typeof(float)
                ? Vector.Max(lanes.As<T, int>(), Vector.Abs(vector).As<T, int>()).As<int, T>()
                : Vector.Max(lanes.As<T, long>(), Vector.Abs(vector).As<T, long>()).As<long, T>();
        }

        var largest = T.Zero;
        for (var lane = 0; lane < Vector<T>.Count; lane++)
        {
            largest = T.Max(largest, lanes[lane]);
        }

        foreach (var value in values[(vectors.Length * Vector<T>.Count)..])
        {
            largest = T.Max(largest, T.Abs(value));
        }

        return largest;
    }
}
