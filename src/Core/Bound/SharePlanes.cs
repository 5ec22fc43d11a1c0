using System.Runtime.CompilerServices;
using static RisGrpc.Core.Numerics.VectorMath;

namespace RisGrpc.Core.Bound;

/// <summary>
/// Planes that lie under 1 / rate, in a user's signal power S and r = √(noise + interference). Each method
/// returns the plane's value at the given point, where it is the highest of its family.
/// </summary>
internal static class SharePlanes
{
    // The search rounds the corner at the largest rate over this share of it.
    private const double CornerWidth = 0.02;

    // A shorter chord's slope would be lost to rounding. A longer chord than is needed still lies under the curve.
    private const double ShortestChordEnd = 1.001;

    // Any b gives a true plane, so a rough one only costs tightness.
    private const double PlaneTolerance = 1e-6;

    // Newton's method doubles the digits in each step, so the error after a step of this size is one of rounding.
    private const double LambertTolerance = 1e-8;

    /// <summary>
    /// For any b > 0, 1 / ln(1 + S/r²) + b·S is at least a(b·r²), with a(t) = min over γ of 1 / ln(1 + γ) + t·γ.
    /// That is concave in r, so it lies above its chord from 1 to <paramref name="mostRoot"/>, which may be infinite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Value, double SignalWeight, double RootWeight) InSignalAndRoot(
        double signal, double root, double mostRoot)
    {
        // The minimum is at ln(1 + γ) = L with L·exp(L/2) = 1/√t. Let l be that L at r = 1, and 2x at the chord's end.
        // The best b is where the two ends' signals, mixed as their r is, give S. Newton's method starts above it.
        mostRoot = Math.Max(mostRoot, ShortestChordEnd);
        var v = 1 / mostRoot;
        var far = Math.Clamp(root - 1, 0, mostRoot - 1) / (1 - v);
        var l = Math.Min(Log1P(signal), 2 * Log1P(signal / (2 * Math.Max(root, 1))));
        double sinr;
        double u;
        double growth;
        double sinhc;
        do
        {
            var half = Math.Exp(l / 2);
            sinr = ExpM1(l);
            u = l * half;
            var x = LambertW(u * v / 2);
            growth = Math.Exp(x);
            sinhc = x > 0 ? Math.Sinh(x) / x : 1;
            var slope = half * (((1 - (far * v)) * half) + (far * growth * (1 + (l / 2)) / (1 + x)));
            var step = (((1 - (far * v)) * sinr) + (far * u * sinhc) - signal) / slope;
            if (!(step > PlaneTolerance * l))
            {
                break;
            }

            l -= step;
        }
        while (l > 0);

        // The chord's slope, in a form that stays finite as v = 1 / mostRoot goes to 0.
        var b = 1 / (u * u);
        var a = (1 / l) + (b * sinr);
        var rootWeight = (((growth + sinhc) / u) - (v * a)) / (1 - v);
        return l > 0 ? (a - (b * signal) + (rootWeight * (root - 1)), b, rootWeight) : (double.NaN, 0, 0);
    }

    /// <summary>
    /// The tangent of 1 / mean(ln(1 + S / interference)), which is convex in the samples' signals. Its slopes in them
    /// are minus <paramref name="signalWeights"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double InSignals(
        ReadOnlySpan<double> signals, ReadOnlySpan<double> interference, Span<double> signalWeights)
    {
        var rate = 0.0;
        for (var sample = 0; sample < signals.Length; sample++)
        {
            rate += Log1P(signals[sample] / interference[sample]) / signals.Length;
        }

        for (var sample = 0; sample < signals.Length; sample++)
        {
            signalWeights[sample] = 1 / (rate * rate * signals.Length * (interference[sample] + signals[sample]));
        }

        return 1 / rate;
    }

    /// <summary>
    /// With a largest rate, the constant <paramref name="least"/> is a plane too, and so is weight·plane +
    /// (1 − weight)·least. Adding Smoothing makes its value differentiable, for the search.
    /// </summary>
    public static (double Weight, double Smoothing) Mix(double plane, double least)
    {
        var weight = least > 0 ? Math.Clamp(0.5 + ((plane - least) / (CornerWidth * least)), 0, 1) : 1;
        return (weight, weight * (1 - weight) * CornerWidth * least / 2);
    }

    /// <summary>The x with x·exp(x) = z, by Newton's method on x + ln x = ln z.</summary>
    private static double LambertW(double z)
    {
        var x = Log1P(z);
        var before = 0.0;
        while (Math.Abs(x - before) > LambertTolerance * x)
        {
            before = x;
            x = x * (1 + Math.Log(z / x)) / (1 + x);
        }

        return x;
    }
}
