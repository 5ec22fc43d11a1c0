namespace RisGrpc.Core;

/// <summary>Makes the figures that a caller gets, always in double precision and from the coefficients alone.</summary>
internal static class Evaluator
{
    public static Evaluation Evaluate(Network network, LoadModel exact, Complex[] coefficients, bool sensitivity)
    {
        var coupling = exact.Coupling;
        exact.Set(coefficients);
        var finite = coupling.SolveAfresh();
        var (loads, shares, rates) = (coupling.Loads.ToArray(), coupling.Shares.ToArray(), coupling.Rates.ToArray());
        var sinr = Array.ConvertAll(rates, rate => finite ? VectorMath.ExpM1(rate) : double.NaN);
        var marginalCost = sensitivity ? MarginalCost(network, coupling, rates, finite) : [];
        double? headroom = sensitivity ? Headroom(network, coupling) : null;

        exact.Set(new Complex[coefficients.Length]);
        coupling.DemandFactor = 1;
        coupling.SolveAfresh();
        var noRisTotal = VectorMath.Sum(coupling.Loads);
        return new(loads, sinr, shares, noRisTotal) { Headroom = headroom, MarginalCost = marginalCost };
    }

    /// <summary>
    /// The largest demand factor that passes a test, to a relative precision; 0 if none does. The coupling is left in
    /// the state of an arbitrary factor.
    /// </summary>
    public static double LargestFactor(LoadCoupling coupling, double maxLoad, double precision)
    {
        bool Passes(double factor)
        {
            coupling.DemandFactor = factor;
            return coupling.Solve() && VectorMath.LargestMagnitude(coupling.Loads) <= maxLoad;
        }

        // Squaring the bounds reaches any exponent in a few steps.
        double low = 0.5, high = 2;
        for (; !Passes(low); (high, low) = (low, low * low))
        {
            if (low < 1e-150)
            {
                return 0;
            }
        }

        for (; high > 1 && Passes(high); (low, high) = (high, high * high))
        {
            if (high > 1e150)
            {
                return double.PositiveInfinity;
            }
        }

        while (high > low * (1 + precision))
        {
            var middle = Math.Sqrt(low) * Math.Sqrt(high);
            (low, high) = Passes(middle) ? (middle, high) : (low, middle);
        }

        return low;
    }

    private static double Headroom(Network network, LoadCoupling coupling) =>
        network.ActiveCells.Any() ? LargestFactor(coupling, 1, 1e-12) : double.PositiveInfinity;

    private static double[] MarginalCost(Network network, LoadCoupling coupling, double[] rates, bool finite)
    {
        var prices = Enumerable.Repeat(1.0, network.Dimensions.Cells).ToArray();
        coupling.Price(prices);
        var natsPerBit = Math.Log(2) / network.Parameters.Bandwidth;
        return [.. network.ServingCell.Select((cell, user) =>
            finite ? prices[cell] * natsPerBit / rates[user] : double.PositiveInfinity)];
    }
}
