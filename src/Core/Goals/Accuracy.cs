namespace RisGrpc.Core.Goals;

/// <summary>
/// What a solve's relative tolerance asks of a merit with multipliers. There the goal's error is the square root of
/// the merit's, so the default tolerance of 1e-5 buys a gap of 3e-4, and another one changes the gap in proportion.
/// </summary>
internal readonly struct Accuracy(double tolerance)
{
    private const double UsualTolerance = 1e-5;

    // Below this share of the usual tolerance, the descents would have to resolve less than rounding.
    private const double LeastScale = 1e-6;

    // A gap of 0.3% is still small beside the distance between two local optima.
    private const double LargestScale = 10;

    private readonly double _scale = Math.Clamp(tolerance / UsualTolerance, LeastScale, LargestScale);

    /// <summary>The relative duality gap at which the multipliers count as found.</summary>
    public double Gap => 3e-4 * _scale;

    /// <summary>The search aims this share below a limit, so that it reaches the limit from within.</summary>
    public double Margin => Gap / 3;

    /// <summary>The updates of the multipliers that may be needed. Each about halves the gap.</summary>
    public int Rounds => 14 - (int)Math.Log2(_scale);

    /// <summary>The tolerance of each descent between two updates of the multipliers.</summary>
    public double Descent => tolerance * Math.Sqrt(Math.Min(_scale, 1));
}
