using RisGrpc.Core.Goals;

namespace RisGrpc.Core.Methods;

/// <summary>
/// The best values of the controls so far, with their cells. While none has finite loads, the latest.
/// </summary>
internal sealed class Incumbent(Problem problem)
{
    public Complex[] Values { get; } = new Complex[problem.Controls.Count];

    public int[] ServingCell { get; } = [.. problem.Network.ServingCell];

    public Score Score { get; private set; } = Score.Unreachable;

    /// <summary>True if the values, whose point this is, were taken.</summary>
    public bool Offer(Complex[] values, Iterate point)
    {
        var score = point.Score;
        if (!score.IsBetterThan(Score) && Score != Score.Unreachable)
        {
            return false;
        }

        Score = score;
        values.CopyTo(Values, 0);
        point.ServingCell.CopyTo(ServingCell);
        return true;
    }

    /// <summary>The next offer will be taken.</summary>
    public void Forget() => Score = Score.Unreachable;
}
