namespace RisGrpc.Core.Coupling;

internal static class Bisection
{
    // Past this factor and its inverse, a square leaves the range of a double.
    private const double Largest = 1e150;

    /// <summary>
    /// The largest factor that passes a test, to a relative precision; 0 if none does. Each factor that is tried lies
    /// above all that have passed.
    /// </summary>
    public static double LargestFactor(Func<double, bool> passes, double precision)
    {
        // Squaring the ends reaches any exponent in a few steps.
        var low = 0.5;
        var high = 2.0;
        while (!passes(low))
        {
            if (low < 1 / Largest)
            {
                return 0;
            }

            high = low;
            low *= low;
        }

        while (high > 1 && passes(high))
        {
            if (high > Largest)
            {
                return double.PositiveInfinity;
            }

            low = high;
            high *= high;
        }

        while (high > low * (1 + precision))
        {
            var middle = Math.Sqrt(low) * Math.Sqrt(high);
            if (passes(middle))
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
