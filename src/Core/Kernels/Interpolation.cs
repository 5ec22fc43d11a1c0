using System.Runtime.CompilerServices;

namespace RisGrpc.Core.Kernels;

/// <summary>
/// The exact map from a K-point DFT of at most K taps to their N-point DFT. With δ = k/K − n/N, point k adds to
/// subcarrier n with the weight exp(iπ(K − 1)δ) sin(πKδ) / (K sin πδ): a real matrix between two lists of phases.
/// </summary>
internal sealed unsafe class Interpolation : IDisposable
{
    // A difference of products that is smaller than this has lost over four bits, and is computed afresh.
    private const double LeastAccurateSine = 1.0 / 16;

    private readonly PooledBuffer<double> _memory;

    public Interpolation(int points, int subcarriers, CancellationToken cancel)
    {
        PointPhases = Phases(points - 1, points);
        SubcarrierPhases = Phases(1 - points, subcarriers);
        _memory = new PooledBuffer<double>(Length(points, subcarriers));
        try
        {
            Fill(cancel);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>exp(iπ(K − 1)k / K).</summary>
    public Complex[] PointPhases { get; }

    /// <summary>exp(−iπ(K − 1)n / N).</summary>
    public Complex[] SubcarrierPhases { get; }

    /// <summary>The real matrix as [point, subcarrier], its rows padded to their <see cref="Width"/>.</summary>
    public double* ByPoint => _memory.Data;

    /// <summary>Its transpose, padded likewise.</summary>
    public double* BySubcarrier => ByPoint + ((long)PointPhases.Length * Width(SubcarrierPhases.Length));

    /// <summary>An odd number of steps, so that one column of many rows does not fall into one cache set.</summary>
    public static int Width(int columns) =>
        ChannelProduct.RoundUp(columns, RealProduct.WidthStep) | RealProduct.WidthStep;

    public static long Bytes(int points, int subcarriers) =>
        (sizeof(double) * Length(points, subcarriers)) + (2L * sizeof(Complex) * (points + subcarriers));

    public void Dispose() => _memory.Dispose();

    private static long Length(int points, int subcarriers) =>
        ((long)points * Width(subcarriers)) + ((long)subcarriers * Width(points));

    /// <summary>exp(iπ step · index / count), for each index under count.</summary>
    private static Complex[] Phases(long step, int count)
    {
        var phases = new Complex[count];
        for (var index = 0; index < count; index++)
        {
            var (sin, cos) = double.SinCosPi((double)(step * index % (2 * count)) / count);
            phases[index] = new Complex(cos, sin);
        }

        return phases;
    }

    /// <summary>sin(π numerator / denominator). Half turns come off exactly, so a small sine is accurate.</summary>
    private static double SinPi(long numerator, long denominator)
    {
        var halfTurns = (long)Math.Round((double)numerator / denominator);
        var sine = double.SinPi((double)(numerator - (halfTurns * denominator)) / denominator);
        return long.IsEvenInteger(halfTurns) ? sine : -sine;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(CancellationToken cancel)
    {
        long points = PointPhases.Length;
        long subcarriers = SubcarrierPhases.Length;
        var pointAngles = Phases(1, PointPhases.Length);
        var subcarrierAngles = Phases(1, SubcarrierPhases.Length);
        var pointWidth = Width(PointPhases.Length);
        var subcarrierWidth = Width(SubcarrierPhases.Length);
        var byPoint = ByPoint;
        var bySubcarrier = BySubcarrier;
        _memory.GetSpan().Clear();
        for (long subcarrier = 0; subcarrier < subcarriers; subcarrier++)
        {
            cancel.ThrowIfCancellationRequested();
            var angle = subcarrierAngles[subcarrier];

            // sin(πKδ) / K. From point to point it only changes its sign.
            var numerator = SinPi(-points * subcarrier, subcarriers) / points;
            for (long point = 0; point < points; point++)
            {
                var sine = (pointAngles[point].Imaginary * angle.Real) - (pointAngles[point].Real * angle.Imaginary);
                if (Math.Abs(sine) < LeastAccurateSine)
                {
                    sine = SinPi((point * subcarriers) - (subcarrier * points), points * subcarriers);
                }

                var isOnPoint = point * subcarriers == subcarrier * points;
                var weight = isOnPoint ? 1 : numerator / sine;
                byPoint[(point * subcarrierWidth) + subcarrier] = weight;
                bySubcarrier[(subcarrier * pointWidth) + point] = weight;
                numerator = -numerator;
            }
        }
    }
}
