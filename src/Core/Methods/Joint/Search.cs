using RisGrpc.Core.Goals;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>A way to lower a merit from the present point of a search, which it leaves at its last iterate.</summary>
internal interface IDescent
{
    StopReason Descend(Merit merit, double tolerance);
}

/// <summary>
/// The joint method's present iterate, the chain of stages that leads to it, and the best point of the present phase.
/// It runs on the smoothed rate curve, and in single precision where that will do.
/// </summary>
internal sealed class Search : IDisposable
{
    // Single precision gives loads good to about 1e-7, which a tighter tolerance would drown in.
    private const double TightestSingleTolerance = 1e-6;

    private readonly Complex[] _coefficients, _byElement, _byChannel;
    private readonly double[] _unreachable;

    // A point of its own, so that exact reports leave no trace in the search.
    private readonly Iterate? _reported;
    private bool _isSingle;

    public Search(Problem problem)
    {
        var size = problem.Size;
        Problem = problem;
        _isSingle = problem.Tolerance >= TightestSingleTolerance && problem.Network.Channels.Packed.FitsSingle;
        Map = new(problem.Network.Channels, _isSingle, problem.Cores);
        Point = problem.Target.CreateIterate(isExact: false, problem.Cores.Cancel);
        (_coefficients, _byElement) = (new Complex[size.Elements], new Complex[size.Elements]);
        (Values, Gradient) = (new Complex[problem.Controls.Count], new Complex[problem.Controls.Count]);
        (_byChannel, _unreachable, Best) = (new Complex[size.Links], new double[size.Cells], new(problem));
        _reported = problem.Progress.WantsExactLoads ? problem.Target.CreateIterate(true, problem.Cores.Cancel) : null;
    }

    public Problem Problem { get; }

    public ChannelMap Map { get; private set; }

    /// <summary>The value of each control.</summary>
    public Complex[] Values { get; }

    public Iterate Point { get; }

    /// <summary>For each control, what <see cref="Differentiate"/> found.</summary>
    public Complex[] Gradient { get; }

    public Incumbent Best { get; }

    /// <summary>What iterations are reported as, once the loads are finite.</summary>
    public Stage Stage { get; set; }

    /// <summary>Whether discrete controls are off their states.</summary>
    public bool IsRelaxed { get; set; }

    /// <summary>The norm of the gradient at the end of the last continuous descent.</summary>
    public double? Stationarity { get; set; }

    /// <summary>So far, in multiply-adds of the channel product. Unlike time, it is the same in each run.</summary>
    public double Work { get; private set; }

    private double LinkWork => 100.0 * (Problem.Size.Links + 30);

    /// <summary>Moves the point to <see cref="Values"/>. False where it has no finite loads.</summary>
    public bool Evaluate() => MoveTo(Forward());

    /// <summary>
    /// Moves the point to other channels, which must be those of <see cref="Values"/> when it is offered.
    /// </summary>
    public bool MoveTo(Complex[] channel)
    {
        Work += LinkWork;
        return Point.MoveTo(channel);
    }

    public bool Associate(ReadOnlySpan<int> servingCell)
    {
        Work += LinkWork;
        return Point.MoveTo(Point.Channel, servingCell);
    }

    /// <summary>Begins a phase at these values and cells, with no best point yet.</summary>
    public void Begin(Complex[] values, ReadOnlySpan<int> servingCell)
    {
        values.CopyTo(Values, 0);
        Point.MoveTo(Forward(), servingCell);
        Best.Forget();
    }

    public void Differentiate(Merit merit)
    {
        Point.Gradient(merit, _byChannel);
        PullBack(_byChannel, Gradient);
    }

    /// <summary>The adjoint from the channels to the controls.</summary>
    public void PullBack(Complex[] byChannel, Complex[] byControl)
    {
        Map.Product.Adjoint(byChannel, _byElement);
        Problem.Controls.Gather(_byElement, byControl);
    }

    /// <summary>Begins a start from the present point, with fresh limits.</summary>
    public void BeginStart(int number)
    {
        // Above the error of single precision, and below what the merit aims for.
        const double Safety = AugmentedLagrangian.Margin / 10;
        var (limits, exact) = (Point.Goal.Limits, Problem.Exact.Goal.Limits);
        for (var cell = 0; cell < limits.Length; cell++)
        {
            limits[cell] = exact[cell] * (1 - Safety);
        }

        Problem.Progress.BeginStart(number, Point.Goal.Loads);
    }

    /// <summary>
    /// Compares the best point with its exact twin. Where single precision misled the search, it changes to double.
    /// Where the true rates break a limit that the smooth ones keep, it lowers that limit. False if neither is needed.
    /// </summary>
    public bool Correct(Iterate exact, StopReason reason)
    {
        const double LargestSingleError = 1e-4, Undershoot = 0.998;
        var found = Best.Score;
        Point.MoveTo(exact.Channel, exact.ServingCell);
        var isOff = found != Point.Score && !(Math.Abs((found.Cost / Point.Score.Cost) - 1) <= LargestSingleError);
        if (_isSingle && (isOff || reason == StopReason.LineSearchFailed))
        {
            Map.Dispose();
            (Map, _isSingle) = (new(Problem.Network.Channels, single: false, Problem.Cores), false);
            return true;
        }

        if (found.Violation > 0 || exact.Score.Violation is 0 or double.PositiveInfinity)
        {
            return false;
        }

        for (var cell = 0; cell < exact.Goal.Limits.Length; cell++)
        {
            if (exact.Goal.Limits[cell] / exact.Goal.Costs[cell] is < 1 and var ratio)
            {
                Point.Goal.Limits[cell] = Undershoot * ratio * Point.Goal.Costs[cell];
            }
        }

        return true;
    }

    public void Offer() => Best.Offer(Values, Point);

    /// <summary>Offers the present point, and reports it as an iteration.</summary>
    public void Report()
    {
        Offer();
        var (progress, shown) = (Problem.Progress, _reported ?? Point);
        if (_reported is not null)
        {
            Problem.Controls.Spread(Values, _coefficients);
            _reported.MoveTo(Problem.Map.Forward(_coefficients), Point.ServingCell);
        }

        if (progress.IsWatched && !IsRelaxed)
        {
            // On a smoothed curve, the best point is the one that the search will keep.
            progress.Offer(Point.Goal.Links.Curve == shown.Goal.Links.Curve ? shown.Score : Point.Score, shown.Goal);
        }

        var stage = Point.DemandFactor == 1 ? Stage : Stage.Feasibility;
        if (shown.DemandFactor == 1)
        {
            progress.Report(stage, shown.Goal.Loads, shown.Goal.Value);
        }
        else
        {
            progress.Report(stage, UnreachableLoads(), Problem.Target.WorstValue);
        }
    }

    public void Dispose() => Map.Dispose();

    private Complex[] Forward()
    {
        Work += (Problem.Size.Links + 100.0) * _coefficients.Length;
        Problem.Controls.Spread(Values, _coefficients);
        return Map.Forward(_coefficients);
    }

    private double[] UnreachableLoads()
    {
        for (var cell = 0; cell < _unreachable.Length; cell++)
        {
            _unreachable[cell] = Point.Goal.Loads[cell] > 0 ? double.PositiveInfinity : 0;
        }

        return _unreachable;
    }
}
