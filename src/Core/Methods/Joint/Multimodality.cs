using System.Numerics.Tensors;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Tells at a local optimum whether much better ones are likely. Let a_j be user j's cascaded channel from its own
/// cell, b_j the merit's slope in its signal power, and μ_n half the size of the gradient in control n. With one cell,
/// the point is a global optimum if M = diag(μ)^-½ (Σ b_j conj(a_j) a_jᵀ) diag(μ)^-½ has no eigenvalue above 1.
/// </summary>
internal sealed class Multimodality(Search search)
{
    private readonly Complex[] _change = new Complex[search.Problem.Size.Links];
    private readonly Complex[] _byChannel = new Complex[search.Problem.Size.Links];

    /// <summary>After a first descent of so many iterations.</summary>
    /// <remarks>With precoders there always are many: they differ in which users get power, and which a null.</remarks>
    public static bool IsLikely(Search search, int iterations) =>
        search.Problem.Network.IsSpatial || (iterations > QuickIterations && new Multimodality(search).IsLikely());

    private bool IsLikely()
    {
        if (!double.IsFinite(search.Point.Value(Merit.Sum)))
        {
            return false;
        }

        if (search.Budget.Spent > SmallWork)
        {
            return ReflectedShare() > StrongShare && HasEigenvalueAbove(LargeEigenvalue);
        }

        var isPartial = search.Problem.Size.UserAntennas > 1 || search.Point.Goal.Units.Length > 0;
        return HasEigenvalueAbove(isPartial ? PartialEigenvalue : SmallEigenvalue);
    }

    /// <summary>Σ b_j |reflected signal|² / Σ b_j |signal|².</summary>
    private double ReflectedShare()
    {
        search.Point.Channel.CopyTo(_change, 0);
        var whole = ApplySlopes();
        VectorMath.AddScaled(_change.Parts(), -1, search.Map.Direct.Parts());
        return ApplySlopes() / whole;
    }

    /// <summary>
    /// Lanczos's method: the tridiagonal form T has such an eigenvalue if θ I - T has a pivot below 0.
    /// </summary>
    private bool HasEigenvalueAbove(double threshold)
    {
        // A shorter residual means that the steps have spanned all of M's range.
        const double LeastResidual = 1e-3;
        var controls = search.Problem.Controls;
        var scales = Scales();
        var random = new SeededRandom(0);
        var previous = new Complex[controls.Count];
        var vector = new Complex[controls.Count];
        var next = controls.Values(_ => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5));

        // M has a low rank, so the start is taken from its range.
        Multiply(scales, next, vector);
        var beta = Normalise(vector);
        var pivot = double.PositiveInfinity;
        for (var step = 0; step < LanczosSteps && beta > LeastResidual && pivot > 0; step++)
        {
            Multiply(scales, vector, next);
            var alpha = VectorMath.Dot(vector.Parts(), next.Parts());
            pivot = threshold - alpha - (beta * beta / pivot);
            VectorMath.AddScaled(next.Parts(), -alpha, vector.Parts());
            VectorMath.AddScaled(next.Parts(), -beta, previous.Parts());
            (previous, vector, next) = (vector, next, previous);
            beta = Normalise(vector);
        }

        return pivot <= 0;
    }

    /// <summary>(2 μ)^-½, on each control's circle.</summary>
    private double[] Scales()
    {
        var controls = search.Problem.Controls;
        search.Differentiate(Merit.Sum);
        var sizes = Array.ConvertAll(search.Gradient, slope => Math.Sqrt(slope.Power()));

        // One control whose gradient happens to cancel must not decide.
        var floor = (0.1 * sizes.Average()) + 1e-100;
        return Array.ConvertAll(
            controls.All, control => Math.Sqrt(controls.Set(control).Radius / Math.Max(sizes[control], floor)));
    }

    /// <summary>result = M vector.</summary>
    private void Multiply(double[] scales, Complex[] vector, Complex[] result)
    {
        var coefficients = new Complex[search.Problem.Size.Elements];
        for (var control = 0; control < scales.Length; control++)
        {
            result[control] = vector[control].Times(scales[control]);
        }

        search.Problem.Controls.Spread(result, coefficients, isChange: true);
        search.Map.Product.Forward(coefficients, _change);
        ApplySlopes();
        search.AdjointOfChannels(_byChannel, result);
        for (var control = 0; control < scales.Length; control++)
        {
            result[control] = result[control].Times(-scales[control]);
        }
    }

    /// <summary>Multiplies the change in each user's own channel by -2 b_j. Returns Σ -2 b_j |change|².</summary>
    private double ApplySlopes()
    {
        var size = search.Problem.Size;
        var servingCell = search.Point.ServingCell;
        var perUser = size.Rows * size.UserAntennas;
        search.Point.Gradient(Merit.Sum, _change, _byChannel);
        for (var first = 0; first < _byChannel.Length && size.Cells > 1; first += perUser)
        {
            var own = servingCell[first / perUser % size.Users];
            for (var antenna = first; antenna < first + perUser; antenna += size.Cells)
            {
                _byChannel.AsSpan(antenna, own).Clear();
                _byChannel.AsSpan(antenna + own + 1, size.Cells - own - 1).Clear();
            }
        }

        return VectorMath.Dot(_change.Parts(), _byChannel.Parts());
    }

    private static double Normalise(Complex[] vector)
    {
        var norm = Math.Sqrt(VectorMath.Dot(vector.Parts(), vector.Parts()));
        TensorPrimitives.Multiply(vector.Parts(), norm > 0 ? 1 / norm : 0, vector.Parts());
        return norm;
    }
}
