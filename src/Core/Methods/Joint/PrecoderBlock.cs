using System.Runtime.CompilerServices;
using RisGrpc.Core.Links;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The transmitters' block of variables: the free ones of a <see cref="PrecoderLayout"/>, as they are.
/// </summary>
internal sealed class PrecoderBlock : IVariableBlock
{
    private readonly SpatialRates _links;

    public PrecoderBlock(SpatialRates links)
    {
        _links = links;
        Initial = new double[VectorMath.Padded(Length)];
        links.Precoding.AsSpan(0, Length).CopyTo(Initial);
    }

    public double[] Initial { get; }

    private int Length => _links.Slopes.Gradient.Length;

    /// <summary>
    /// At full power the gradient in the backoff vanishes. Backs off the cells that would gain by it, and returns the
    /// gain that this promises.
    /// </summary>
    public static double ReleaseLevels(SpatialRates links)
    {
        var size = links.Network.Dimensions;
        var layout = new PrecoderLayout(size);
        var gain = 0.0;
        foreach (var (index, byLogLevel) in links.Slopes.ByLogLevel.Index())
        {
            ref var backoff = ref links.Precoding[layout.Backoff(index / size.Cells, index % size.Cells)];
            if (byLogLevel > 0 && Math.Abs(backoff) < SearchSettings.Backoff / 3)
            {
                backoff = SearchSettings.Backoff;
                gain += byLogLevel * backoff * backoff;
            }
        }

        return gain;
    }

    public void Write(Span<double> variables) => variables[..Length].CopyTo(_links.Precoding);

    /// <summary>The gradient's size is added to the curvature, so that no variable steps much further than 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Adjoint(Span<double> variables, Span<double> gradient, Span<double> inverseCurvature)
    {
        var slopes = _links.Slopes;
        gradient.Clear();
        inverseCurvature.Clear();
        slopes.Gradient.CopyTo(gradient);
        var mean = VectorMath.Sum(slopes.Curvature) / slopes.Curvature.Length;
        var floor = (SearchSettings.CurvatureFloor * mean) + 1e-100;
        for (var index = 0; index < slopes.Curvature.Length; index++)
        {
            var curvature = slopes.Curvature[index] + Math.Abs(gradient[index]);
            inverseCurvature[index] = 1 / (curvature + floor);
        }
    }
}
