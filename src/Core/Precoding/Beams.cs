using System.Runtime.CompilerServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// The directions of one cell's streams on one sample, and what each user receives of them. Every optimal precoder has
/// the direction v_j = (I + Σ_u λ_u h_uᴴ h_u)⁻¹ h_jᴴ for some prices λ (E. Björnson, M. Bengtsson and B. Ottersten,
/// "Optimal multiuser transmit beamforming", 2014).
/// </summary>
/// <param name="users">The rows: all users that listen.</param>
/// <param name="antennas">The cell's.</param>
/// <param name="own">The rows of the cell's own users.</param>
/// <param name="cancel">Ends a computation.</param>
internal sealed class Beams(int users, int antennas, CellStreams own, CancellationToken cancel)
{
    private readonly RegularisedInverse _inverse = new(users, antennas, own.Count, cancel);
    private readonly double[] _priceRoots = new double[users];

    // Antennas x streams: the source of a solve, and Z = (I + Hᴴ Λ H)⁻¹ ∇V.
    private readonly ComplexMatrix _source = new(antennas, own.Count, cancel);
    private readonly ComplexMatrix _solved = new(antennas, own.Count, cancel);
    private readonly ComplexMatrix _transposed = new(own.Count, antennas, cancel);
    private readonly ComplexMatrix _heard = new(users, own.Count, cancel);

    /// <summary>H: users x antennas.</summary>
    public ComplexMatrix Channel { get; } = new(users, antennas, cancel);

    /// <summary>V: antennas x streams.</summary>
    public ComplexMatrix Directions { get; } = new(antennas, own.Count, cancel);

    /// <summary>Y = H V: users x streams.</summary>
    public ComplexMatrix Amplitudes { get; } = new(users, own.Count, cancel);

    /// <summary>‖v_j‖², padded to whole vectors.</summary>
    public double[] Norms { get; } = new double[VectorMath.Padded(own.Count)];

    public ComplexMatrix ByChannel { get; } = new(users, antennas, cancel);

    /// <summary>The input of both adjoints, which spoil it.</summary>
    public ComplexMatrix ByAmplitude { get; } = new(users, own.Count, cancel);

    /// <summary>Finds the directions for <see cref="Channel"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(ReadOnlySpan<double> prices)
    {
        for (var row = 0; row < users; row++)
        {
            _priceRoots[row] = Math.Sqrt(prices[row]);
        }

        for (var stream = 0; stream < own.Count; stream++)
        {
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                _source[antenna, stream] = Complex.Conjugate(Channel[own.First + stream, antenna]);
            }
        }

        _inverse.Factor(_priceRoots, Channel);
        _inverse.Apply(_source, Directions);
    }

    /// <summary>Finds the amplitudes and the norms of <see cref="Directions"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Send()
    {
        Amplitudes.SetProduct(Channel, Directions);
        for (var vector = 0; vector < Directions.Vectors; vector++)
        {
            var norms = Vector<double>.Zero;
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                norms += Directions.Load(antenna, vector).Power;
            }

            Norms.Vectors()[vector] = norms;
        }
    }

    /// <summary>With the directions held: ∇H = ∇Y Vᴴ.</summary>
    public void AdjointOfSend()
    {
        _transposed.SetAdjoint(Directions);
        ByChannel.SetProduct(ByAmplitude, _transposed);
    }

    /// <summary>
    /// With directions that follow the channel: ∇H = (∇Y - Λ H Z) Vᴴ + (E - Λ Y) Zᴴ, where E has a 1 in each stream's
    /// own row. The slope in ln λ_u is -λ_u Re (H Z)_u · Y_u.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AdjointOfAimAndSend(ReadOnlySpan<double> prices, double[] byNorm, Span<double> byLogPrice)
    {
        _source.SetAdjointProduct(Channel, ByAmplitude);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            for (var vector = 0; vector < _source.Vectors; vector++)
            {
                var ofNorm = 2 * byNorm.Vectors()[vector] * Directions.Load(antenna, vector);
                _source.Store(antenna, vector, _source.Load(antenna, vector) + ofNorm);
            }
        }

        _inverse.Apply(_source, _solved);
        _heard.SetProduct(Channel, _solved);
        for (var row = 0; row < users; row++)
        {
            var overlap = Vector<double>.Zero;
            for (var vector = 0; vector < _heard.Vectors; vector++)
            {
                var heard = _heard.Load(row, vector);
                var amplitudes = Amplitudes.Load(row, vector);
                overlap += heard.Dot(amplitudes);
                ByAmplitude.Store(row, vector, ByAmplitude.Load(row, vector).AddScaled(-prices[row], heard));
                _heard.Store(row, vector, new Vector<double>(-prices[row]) * amplitudes);
            }

            byLogPrice[row] = -prices[row] * Vector.Sum(overlap);
        }

        for (var stream = 0; stream < own.Count; stream++)
        {
            _heard[own.First + stream, stream] += Complex.One;
        }

        AdjointOfSend();
        _transposed.SetAdjoint(_solved);
        ByChannel.AddProduct(_heard, _transposed);
    }
}
