using RisGrpc.Core.Coupling;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The joint method's present point, and the chain of stages that leads to it. It runs on the smoothed rate curve, and
/// in single precision where that will do. Each point of the domain that it reports is proposed as the answer.
/// </summary>
internal sealed class Search : IDisposable
{
    private readonly Complex[] _coefficients;
    private readonly Complex[] _byElement;
    private readonly Complex[] _byChannel;
    private readonly double[] _unreachableLoads;

    // The same channels on the true curve. It is Point itself unless the curve is smoothed.
    private readonly Iterate _judged;

    // A point of its own, so that exact reports leave no trace in the search.
    private readonly Iterate? _reported;
    private bool _isSingle;

    public Search(Problem problem)
    {
        var size = problem.Size;
        var channels = problem.Network.Channels;
        Problem = problem;
        Tolerance = problem.Tolerance;
        Values = new Complex[problem.Controls.Count];
        Gradient = new Complex[problem.Controls.Count];
        _coefficients = new Complex[size.Elements];
        _byElement = new Complex[size.Elements];
        _byChannel = new Complex[size.Links];
        _unreachableLoads = new double[size.Cells];
        _isSingle = problem.Tolerance >= SearchSettings.TightestSingleTolerance && channels.Packed.FitsSingle;
        _isSingle &= problem.Controls.Count > 0;
        Map = new ChannelMap(channels, _isSingle, problem.Cores);

        Point = problem.Target.CreateIterate(isExact: false);
        IsSmoothed = Point.Goal.Links.Curve != problem.Network.Curve;
        _judged = IsSmoothed ? problem.Target.CreateIterate(isExact: true, Precoding) : Point;
        _reported = problem.Progress.ReportsExactLoads ? problem.Target.CreateIterate(isExact: true, Precoding) : null;
        Budget = new Budget(problem.Network, IsSmoothed ? [Point.Goal.Links, _judged.Goal.Links] : [Point.Goal.Links]);
    }

    public Problem Problem { get; }

    public Budget Budget { get; }

    public ChannelMap Map { get; private set; }

    /// <summary>The value of each control.</summary>
    public Complex[] Values { get; }

    /// <summary>The variables that fix the precoders. Under orthogonal access, none.</summary>
    public double[] Precoding => Point.Precoding;

    public Iterate Point { get; }

    /// <summary>Whether <see cref="Point"/> is on another curve than the true one.</summary>
    public bool IsSmoothed { get; }

    /// <summary>Each user's true rate, at the last <see cref="Measure"/> without a merit.</summary>
    public ReadOnlySpan<double> MeasuredRates => _judged.Goal.Links.Rates;

    /// <summary>For each control, what <see cref="Differentiate"/> found.</summary>
    public Complex[] Gradient { get; }

    /// <summary>The problem's, or a looser one while a start is screened.</summary>
    public double Tolerance { get; set; }

    /// <summary>Whether discrete controls are off their states.</summary>
    public bool IsRelaxed { get; set; }

    /// <summary>Whether the cells are being chosen.</summary>
    public bool IsAssociating { get; set; }

    /// <summary>The best score that the present start has proposed.</summary>
    public Score StartScore { get; private set; }

    /// <summary>The norm of the gradient at the end of the last continuous descent.</summary>
    public double? Stationarity { get; set; }

    /// <summary>Moves the point to <see cref="Values"/>.</summary>
    public void Evaluate() => MoveTo(Forward(), Point.ServingCell);

    public void MoveToValues(Complex[] values, ReadOnlySpan<int> servingCell, double[]? precoding = null)
    {
        precoding?.CopyTo(Precoding, 0);
        values.CopyTo(Values, 0);
        MoveTo(Forward(), servingCell);
    }

    public void MoveToBest() => MoveToValues(Problem.Best.Values, Problem.Best.ServingCell, Problem.Best.Precoding);

    /// <summary>The channels must be those of <see cref="Values"/> by the time that the point is proposed.</summary>
    public void MoveTo(Complex[] channel, ReadOnlySpan<int> servingCell)
    {
        Budget.CountChannels();
        Point.MoveTo(channel, servingCell);
    }

    /// <summary>
    /// Judges a discrete move by a merit, or without one by the true score. Move the point afterwards.
    /// </summary>
    public double Measure(Complex[] channel, ReadOnlySpan<int> servingCell, Merit? merit)
    {
        Budget.CountChannels();
        var point = merit is null ? _judged : Point;
        if (point != Point && Precoding.Length > 0)
        {
            // It balances the powers for these channels.
            Point.MoveTo(channel, servingCell);
        }

        point.MoveTo(channel, servingCell);
        return merit is null ? point.Score.Rank : point.Value(merit);
    }

    /// <summary>The gradient of a merit in the controls, at a point where it is finite.</summary>
    public void Differentiate(Merit merit)
    {
        DifferentiateChannels(merit);
        if (Gradient.Length > 0)
        {
            AdjointOfChannels(_byChannel, Gradient);
        }
    }

    /// <summary>The part of that which ends at the channels and the precoders.</summary>
    public void DifferentiateChannels(Merit merit) => Point.Gradient(merit, _byChannel);

    /// <summary>The adjoint from the channels to the controls.</summary>
    public void AdjointOfChannels(Complex[] byChannel, Complex[] byControl)
    {
        Map.Product.Adjoint(byChannel, _byElement);
        Problem.Controls.Gather(_byElement, byControl);
    }

    /// <summary>The largest factor on all demands that has finite loads, or less if the solve is interrupted.</summary>
    public double CarriedDemand(double precision) =>
        Bisection.LargestFactor(factor => !Problem.Progress.IsInterrupted() && Point.ScaleDemand(factor), precision);

    /// <summary>Begins a start here, with the true demands and limits, and a fresh count of iterations.</summary>
    public void BeginStart()
    {
        StartScore = Score.Unreachable;
        RestoreGoal();
        Problem.Progress.BeginStart(Point.Goal.Loads);
    }

    /// <summary>Goes back to the true demands and limits.</summary>
    public void RestoreGoal()
    {
        Problem.Exact.Goal.Limits.CopyTo(Point.Goal.Limits, 0);
        Problem.Network.Nats.CopyTo(Point.Goal.Links.Nats, 0);
    }

    /// <summary>Proposes the present point as the answer, unless it is relaxed.</summary>
    public void Propose()
    {
        if (!IsRelaxed)
        {
            var judged = Judge();
            Propose(judged, shown: judged);
        }
    }

    /// <summary>Proposes the present point, and reports it as an iteration.</summary>
    public void Report()
    {
        var judged = Judge();
        var shown = _reported ?? judged;
        if (_reported is not null)
        {
            Problem.Controls.Spread(Values, _coefficients);
            _reported.MoveTo(Problem.Map.Forward(_coefficients), Point.ServingCell);
        }

        if (!IsRelaxed)
        {
            Propose(judged, shown);
        }

        if (shown.DemandFactor == 1)
        {
            Problem.Progress.Report(CurrentStage(), shown);
        }
        else
        {
            Problem.Progress.Report(CurrentStage(), UnreachableLoads(), Problem.Target.WorstValue);
        }
    }

    /// <summary>False if the search is in double precision already.</summary>
    public bool TryDoublePrecision()
    {
        if (!_isSingle)
        {
            return false;
        }

        Map.Dispose();
        Map = new ChannelMap(Problem.Network.Channels, single: false, Problem.Cores);
        _isSingle = false;
        return true;
    }

    /// <summary>
    /// Lowers the limits that the smooth rates keep and the true ones break. False if there are none.
    /// </summary>
    public bool TryLowerLimits()
    {
        var truth = Judge().Goal;
        if (!Point.Score.IsFeasible || truth.Score.Violation is 0 or double.PositiveInfinity)
        {
            return false;
        }

        for (var cell = 0; cell < truth.Limits.Length; cell++)
        {
            var ratio = truth.Limits[cell] / truth.LimitedCosts[cell];
            if (ratio < 1)
            {
                Point.Goal.Limits[cell] = SearchSettings.Undershoot * ratio * Point.Goal.LimitedCosts[cell];
            }
        }

        return true;
    }

    public void Dispose() => Map.Dispose();

    private void Propose(Iterate judged, Iterate shown)
    {
        StartScore = judged.Score.IsBetterThan(StartScore) ? judged.Score : StartScore;
        Problem.Best.Propose(Values, judged, shown);
    }

    private Iterate Judge()
    {
        if (IsSmoothed)
        {
            _judged.MoveTo(Point.Channel, Point.ServingCell);
        }

        return _judged;
    }

    private Stage CurrentStage()
    {
        if (Point.DemandFactor != 1)
        {
            return Stage.Feasibility;
        }

        if (IsRelaxed)
        {
            return Stage.Relaxed;
        }

        return IsAssociating ? Stage.Association : Problem.Controls.Stage;
    }

    private Complex[] Forward()
    {
        Budget.CountProduct();
        Problem.Controls.Spread(Values, _coefficients);
        return Map.Forward(_coefficients);
    }

    private double[] UnreachableLoads()
    {
        for (var cell = 0; cell < _unreachableLoads.Length; cell++)
        {
            _unreachableLoads[cell] = Point.Goal.Loads[cell] > 0 ? double.PositiveInfinity : 0;
        }

        return _unreachableLoads;
    }
}
