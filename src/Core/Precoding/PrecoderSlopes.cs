using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// A merit's gradient in the variables of a <see cref="PrecoderLayout"/>, with an estimate of its curvature. In the
/// logarithm of a power, the curvature is about the merit that this power is worth, or costs.
/// </summary>
internal sealed class PrecoderSlopes(Dimensions size)
{
    private readonly PrecoderLayout _layout = new(size);

    public double[] Gradient { get; } = new double[new PrecoderLayout(size).FreeLength];

    public double[] Curvature { get; } = new double[new PrecoderLayout(size).FreeLength];

    /// <summary>
    /// The prices at which this point's slopes would be stationary, in their places of the layout: what interference
    /// costs at a user, over what power is worth to the cell. They are the powers of the dual uplink.
    /// </summary>
    public double[] DualPrices { get; } = new double[new PrecoderLayout(size).FreeLength];

    /// <summary>[sample, cell]: the slope in ln of the level.</summary>
    public double[] ByLogLevel { get; } = new double[size.Samples * size.Cells];

    public void Clear()
    {
        Array.Clear(Gradient);
        Array.Clear(Curvature);
    }

    /// <summary>What one cell's signal and leak mean to one user, as sizes of the slopes in their logarithms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddUser(int sample, int cell, int user, bool isOwn, double signalWorth, double leakCost)
    {
        // A leak falls with the square of its price.
        var ofPrice = 2 * leakCost;
        Curvature[_layout.Power(sample, user)] += signalWorth;
        Curvature[_layout.Price(sample, user)] += ofPrice;
        Curvature[isOwn ? _layout.OwnPrices(sample, cell) : _layout.OtherPrices(sample, cell)] += ofPrice;
    }

    /// <summary>Writes the dual prices over those among some variables.</summary>
    public void WriteDualPrices(Span<double> variables)
    {
        for (var sample = 0; sample < size.Samples; sample++)
        {
            for (var user = 0; user < size.Users; user++)
            {
                TakeLog(_layout.Price(sample, user), variables);
            }

            for (var cell = 0; cell < size.Cells; cell++)
            {
                TakeLog(_layout.OwnPrices(sample, cell), variables);
                TakeLog(_layout.OtherPrices(sample, cell), variables);
            }
        }
    }

    /// <summary>By the chain rule for ln level = -backoff².</summary>
    public void SetLevel(int sample, int cell, double backoff, double byLogLevel, double signalWorth)
    {
        var index = _layout.Backoff(sample, cell);
        ByLogLevel[(sample * size.Cells) + cell] = byLogLevel;
        Gradient[index] = -2 * backoff * byLogLevel;
        Curvature[index] = (2 * Math.Abs(byLogLevel)) + (4 * backoff * backoff * signalWorth);
    }

    /// <summary>Where a rate has no slope, there is no dual price, and the old one stays.</summary>
    private void TakeLog(int index, Span<double> variables)
    {
        var logPrice = Math.Log(DualPrices[index]);
        variables[index] = double.IsFinite(logPrice) ? logPrice : variables[index];
    }
}
