namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Decides when what a descent has left to gain is below the tolerance. While it converges fast, the gain that its
/// quadratic model predicts tells that. A descent that has needed k steps converges at a rate of about 1 - c/k, and has
/// k/c times its recent gain per step still to come.
/// </summary>
internal struct Convergence(double tolerance)
{
    // c, as measured on networks whose reflections null the interference.
    private const double FastSteps = 30;

    private int _steps;
    private double _recentGain = double.PositiveInfinity;

    /// <summary>A step that promises less is not worth a trial.</summary>
    public readonly double LeastGain => Math.Max(Threshold / 30, 1e-16);

    private readonly double Slowness => Math.Max(1, _steps / FastSteps);

    private readonly double Threshold => tolerance / Slowness;

    public void Record(double gain)
    {
        // The mean over the last few steps: one small gain may be a poor step.
        _steps++;
        _recentGain = _steps == 1
            ? Math.Max(gain, 4 * tolerance)
            : _recentGain + ((gain - _recentGain) / (1 + Slowness));
    }

    public readonly bool IsReached(double predictedGain) =>
        _recentGain <= Threshold || predictedGain <= Math.Max(Threshold / 3 / Slowness, 1e-15);
}
