using System.Runtime.CompilerServices;
using RisGrpc.Core.Curves;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core.Links;

/// <summary>
/// The stage from channels to each user's rate in nat/s/Hz, the mean over its samples. Cell k interferes with the
/// share x_k of its power, its activity. The vector lanes run over the pairs p = user * samples + sample.
/// </summary>
internal abstract class LinkRates
{
    private readonly double[] _rates;

    protected LinkRates(Network network, RateCurve curve, CancellationToken cancel)
    {
        Network = network;
        Curve = curve;
        Cancel = cancel;
        Samples = network.Dimensions.Samples;
        Users = network.Dimensions.Users;
        Cells = network.Dimensions.Cells;
        Pairs = VectorMath.Padded(Samples * Users);
        ServingCell = [.. network.ServingCell];
        Nats = [.. network.Nats];
        _rates = new double[Users];
        Power = VectorMath.Filled(Pairs, 1);
        PairRates = new double[Pairs];
        ByLogPower = new double[Pairs];
        ByActivity = new double[Cells * Pairs];
        MeanLevel = VectorMath.Filled(Cells, 1);
        ByMeanLevel = new double[Cells];
        Water = network.FillsWater ? new WaterFilling(network, Pairs) : null;
    }

    public Network Network { get; }

    public RateCurve Curve { get; }

    public CancellationToken Cancel { get; }

    /// <summary>A change takes effect with the next <see cref="SetChannel"/>.</summary>
    public int[] ServingCell { get; }

    /// <summary>The variables that fix the precoders, if there are any. The same holds for a change.</summary>
    public double[] Precoding { get; protected init; } = [];

    /// <summary>Each user's demand in nat/s/Hz. A search may change those of its own links.</summary>
    public double[] Nats { get; }

    /// <summary>For each cell, the share of its power that it sends, as the mean over the samples.</summary>
    public double[] MeanLevel { get; }

    /// <summary>
    /// A goal that pays for power leaves its slopes in <see cref="MeanLevel"/> here, for the adjoint.
    /// </summary>
    public double[] ByMeanLevel { get; }

    /// <summary>What <see cref="Compute"/> found last.</summary>
    public ReadOnlySpan<double> Rates => _rates;

    /// <summary>The calls of <see cref="Compute"/> so far: a measure of work that is the same in each run.</summary>
    public long Evaluations { get; private set; }

    protected int Samples { get; }

    protected int Users { get; }

    protected int Cells { get; }

    /// <summary>Samples times users, padded to whole vectors.</summary>
    protected int Pairs { get; }

    /// <summary>For each pair, the share of its serving cell's power that is in use.</summary>
    protected double[] Power { get; }

    protected double[] PairRates { get; }

    /// <summary>[cell, pair]: ∂ rate / ∂ x_cell.</summary>
    protected double[] ByActivity { get; }

    /// <summary>For each pair, ∂ rate / ∂ ln power.</summary>
    protected double[] ByLogPower { get; }

    /// <summary>Null where each stream and sample has an equal share of the power.</summary>
    protected WaterFilling? Water { get; }

    /// <param name="network">It names the link model.</param>
    /// <param name="curve">The rate curve.</param>
    /// <param name="cancel">Ends a computation.</param>
    /// <param name="users">Those whose rates matter. By default, all.</param>
    /// <param name="precoding">The <see cref="Precoding"/> of other links, to share it with them.</param>
    public static LinkRates Of(
        Network network, RateCurve curve, CancellationToken cancel, int[]? users = null, double[]? precoding = null)
    {
        if (network.IsSpatial)
        {
            users ??= [.. Enumerable.Range(0, network.Dimensions.Users)];
            precoding ??= new double[new PrecoderLayout(network.Dimensions).Length];
            return new SpatialRates(network, curve, users, precoding, cancel);
        }

        return network.Dimensions.UserAntennas == 1
            ? new SingleAntennaRates(network, curve, cancel)
            : new MultiAntennaRates(network, curve, cancel);
    }

    /// <summary>
    /// A rate that no sample can pass whose own channel has this squared norm over the noise. Mode s has at most 1/s of
    /// the norm and 1/s of the power. With one stream and no interference, it is the rate.
    /// </summary>
    public Vector<double> Ceiling(Vector<double> signal)
    {
        // Water-filling may give one sample the power of all.
        signal *= Water is null ? 1 : Samples;
        var rate = Curve.At(signal).Rate;
        for (var stream = Network.MaxStreams; stream > 1; stream--)
        {
            rate += Curve.At(signal / (stream * stream)).Rate;
        }

        return rate;
    }

    /// <summary>Takes channels [sample, receiver, row].</summary>
    public abstract void SetChannel(Complex[] channel);

    /// <summary>Sets the share of each cell's tx_power that its own users receive. It is 1 at first.</summary>
    public void SetPower(ReadOnlySpan<double> power)
    {
        for (var user = 0; user < Users; user++)
        {
            Power.AsSpan(user * Samples, Samples).Fill(power[ServingCell[user]]);
        }
    }

    /// <summary>Finds the rates and their slopes, on <see cref="Curve"/> unless another is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(ReadOnlySpan<double> activity, RateCurve? curve = null)
    {
        Cancel.ThrowIfCancellationRequested();
        Evaluations++;
        ComputePairs(activity[..Cells], curve ?? Curve);
        for (var user = 0; user < _rates.Length; user++)
        {
            _rates[user] = Mean(PairRates, user);
        }
    }

    /// <summary>∂ rate / ∂ ln of the power of the user's own cell.</summary>
    public double PowerSlope(int user) => Mean(ByLogPower, user);

    /// <summary>row[k] += factor ∂ rate / ∂ x_k, for one user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddActivitySlopes(int user, double factor, Span<double> row)
    {
        var slopes = ByActivity;
        var pairs = Pairs;
        row = row[..Cells];
        for (var cell = 0; cell < row.Length; cell++)
        {
            row[cell] += factor * Mean(slopes, user, cell * pairs);
        }
    }

    /// <summary>
    /// The adjoint at the last <see cref="Compute"/>: from slopes in the rates to d/dRe + i d/dIm in the channels.
    /// With the slopes of the curve held, it is linear in <paramref name="channel"/>.
    /// </summary>
    public abstract void Adjoint(
        ReadOnlySpan<double> byRate, ReadOnlySpan<double> activity, Complex[] channel, Complex[] byChannel);

    protected abstract void ComputePairs(ReadOnlySpan<double> activity, RateCurve curve);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Mean(double[] byPair, int user, int first = 0) => Samples == 1
        ? byPair[first + user]
        : VectorMath.Sum(byPair.AsSpan(first + (user * Samples), Samples)) / Samples;
}
