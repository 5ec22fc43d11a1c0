using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// Applies (I + Bᴴ B)⁻¹ for a B of users x antennas. With more antennas than users it inverts the smaller matrix, by
/// Woodbury's identity: I - Bᴴ (I + B Bᴴ)⁻¹ B.
/// </summary>
internal sealed class RegularisedInverse
{
    private readonly ComplexMatrix _weighted;
    private readonly ComplexMatrix _inverse;
    private readonly Woodbury? _woodbury;

    public RegularisedInverse(int users, int antennas, int columns, CancellationToken cancel)
    {
        var order = Math.Min(users, antennas);
        _weighted = new ComplexMatrix(users, antennas, cancel);
        _inverse = new ComplexMatrix(order, order, cancel);
        if (antennas > users)
        {
            _woodbury = new Woodbury(
                new ComplexMatrix(antennas, users, cancel),
                new ComplexMatrix(users, columns, cancel),
                new ComplexMatrix(users, columns, cancel));
        }
    }

    /// <summary>B = diag(weights) channel.</summary>
    public void Factor(ReadOnlySpan<double> weights, ComplexMatrix channel)
    {
        _weighted.SetScaledRows(weights, channel);
        if (_woodbury is null)
        {
            _inverse.SetAdjointProduct(_weighted, _weighted);
        }
        else
        {
            _woodbury.Adjoint.SetAdjoint(_weighted);
            _inverse.SetProduct(_weighted, _woodbury.Adjoint);
        }

        _inverse.InvertPlusIdentity();
    }

    public void Apply(ComplexMatrix source, ComplexMatrix result)
    {
        if (_woodbury is null)
        {
            result.SetProduct(_inverse, source);
            return;
        }

        _woodbury.Projected.SetProduct(_weighted, source);
        _woodbury.Solved.SetProduct(_inverse, _woodbury.Projected);
        result.SubtractAdjointProduct(source, _weighted, _woodbury.Solved);
    }

    private sealed record Woodbury(ComplexMatrix Adjoint, ComplexMatrix Projected, ComplexMatrix Solved);
}
