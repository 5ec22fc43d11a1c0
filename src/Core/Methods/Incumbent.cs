using RisGrpc.Core.Goals;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods;

/// <summary>
/// The one record of a solve's best point, and so its answer. While no point has finite loads, it is the latest. An
/// exact evaluation costs as much as a step of a search, so a search proposes its points with their estimates, and only
/// the best proposal is verified.
/// </summary>
internal sealed class Incumbent(Problem problem)
{
    // Single precision is good to about 1e-7. An estimate that is this far off has misled its search.
    private const double LargestEstimateError = 1e-4;

    private readonly Complex[] _proposedValues = new Complex[problem.Controls.Count];
    private readonly int[] _proposedCells = new int[problem.Size.Users];
    private readonly double[] _proposedPrecoding = new double[problem.Exact.Precoding.Length];
    private Score? _proposedScore;
    private Figures _verifiedFigures = Figures.None(problem.Target);

    /// <summary>False until the first offer. A method that makes none answers with no surfaces.</summary>
    public bool HasPoint { get; private set; }

    public Complex[] Values { get; } = new Complex[problem.Controls.Count];

    public int[] ServingCell { get; } = [.. problem.Network.ServingCell];

    public double[] Precoding { get; } = new double[problem.Exact.Precoding.Length];

    public Score Score { get; private set; } = Score.Unreachable;

    /// <summary>Those of the best point, verified or proposed, for the reports of iterations.</summary>
    public Figures Leading { get; private set; } = Figures.None(problem.Target);

    /// <summary>Takes values if their point, which is exact, is the best so far.</summary>
    public void Offer(Complex[] values, Iterate exact)
    {
        if (Beats(exact.Score, Score))
        {
            HasPoint = true;
            Score = exact.Score;
            values.CopyTo(Values, 0);
            exact.ServingCell.CopyTo(ServingCell);
            exact.Precoding.CopyTo(Precoding, 0);
            _verifiedFigures = Score == Score.Unreachable ? _verifiedFigures : Figures.Of(exact);
        }

        Leading = _proposedScore is null ? _verifiedFigures : Leading;
    }

    /// <summary>Keeps values for <see cref="Verify"/>, if their estimate is the best so far.</summary>
    /// <param name="values">A point of the domain.</param>
    /// <param name="estimate">Its iterate on the true rate curve, in any precision.</param>
    /// <param name="shown">The same point as the caller is told of it.</param>
    public void Propose(Complex[] values, Iterate estimate, Iterate shown)
    {
        if (!Beats(estimate.Score, _proposedScore ?? Score))
        {
            return;
        }

        _proposedScore = estimate.Score;
        values.CopyTo(_proposedValues, 0);
        estimate.ServingCell.CopyTo(_proposedCells);
        estimate.Precoding.CopyTo(_proposedPrecoding, 0);
        Leading = estimate.Score == Score.Unreachable ? Leading : Figures.Of(shown);
    }

    /// <summary>Evaluates and offers the best proposal. False if its estimate was wrong.</summary>
    public bool Verify()
    {
        if (_proposedScore is not { } estimate)
        {
            return true;
        }

        _proposedScore = null;
        var exact = problem.Evaluate(_proposedValues, _proposedCells, _proposedPrecoding);
        Offer(_proposedValues, exact);
        return !estimate.IsFeasible || !(Math.Abs(exact.Score.Rank - estimate.Rank) > LargestEstimateError);
    }

    private static bool Beats(Score score, Score best) => score.IsBetterThan(best) || best == Score.Unreachable;

    public readonly record struct Figures(double TotalLoad, double ObjectiveValue)
    {
        public static Figures None(Target target) => new(double.PositiveInfinity, target.WorstValue);

        public static Figures Of(Iterate point) => new(VectorMath.Sum(point.Goal.Loads), point.Goal.Value);
    }
}
