namespace RisGrpc.Core;

/// <summary>A way to lower a merit from the walk's present point.</summary>
internal interface IDescent
{
    /// <summary>Needs the walk's coupling to be solved at its point, and leaves it so.</summary>
    void Descend(Merit merit, double tolerance);
}

/// <summary>The present point of one start of the joint method, and the best point that it has passed.</summary>
internal sealed class Walk : IDisposable
{
    // Above the error of loads in single precision, and below what the merit aims for.
    private const double CapSafety = Merit.CapMargin / 10;

    private readonly Goal _goal;
    private readonly Complex[] _coefficients, _byElement;
    private readonly double[] _slopes, _unreachable;
    private readonly LoadModel? _reporter;

    public Walk(Problem problem, bool single)
    {
        var (network, size) = (problem.Network, problem.Network.Dimensions);
        Problem = problem;
        Model = new(network, single, problem.Cores);
        _goal = problem.Goal with { Caps = Array.ConvertAll(problem.Goal.Caps, cap => cap * (1 - CapSafety)) };
        _coefficients = new Complex[size.Elements];
        _byElement = new Complex[size.Elements];
        _slopes = new double[size.Cells];
        (Values, Gradient) = (new Complex[problem.Controls.Count], new Complex[problem.Controls.Count]);
        Best = new(_goal, Values);
        _unreachable = new double[size.Cells];
        foreach (var cell in network.ActiveCells)
        {
            _unreachable[cell] = double.PositiveInfinity;
        }

        // A model of its own, so that reporting leaves no trace in the search.
        _reporter = problem.Progress.WantsExactLoads ? new(network, single: false, problem.Cores) : null;
    }

    public Problem Problem { get; }

    public LoadModel Model { get; }

    public LoadCoupling Coupling => Model.Coupling;

    /// <summary>The value of each control.</summary>
    public Complex[] Values { get; }

    /// <summary>For each control, what <see cref="Differentiate"/> found.</summary>
    public Complex[] Gradient { get; }

    public Incumbent Best { get; private set; }

    private ReadOnlySpan<double> LoadsAtFullDemand => Coupling.DemandFactor == 1 ? Coupling.Loads : _unreachable;

    /// <summary>Forgets the best point.</summary>
    public void Forget() => Best = new(_goal, Values);

    /// <summary>Computes the channels and loads of <see cref="Values"/>. False where they are not finite.</summary>
    public bool Evaluate()
    {
        Problem.Controls.Spread(Values, _coefficients);
        Model.Set(_coefficients);
        return Coupling.Solve();
    }

    /// <summary>The merit of the loads that were last solved.</summary>
    public double Measure(Merit merit) => merit.Value(Coupling.Loads, _slopes);

    /// <summary>The gradient of the merit that was last measured, at the channels that it came from.</summary>
    public void Differentiate(Complex[] channel)
    {
        Model.Gradient(channel, _slopes, _byElement);
        Problem.Controls.Gather(_byElement, Gradient);
    }

    public void Offer() => Best.Offer(Values, LoadsAtFullDemand);

    /// <summary>Reports the present point as an iteration.</summary>
    public void Report()
    {
        Offer();
        if (_reporter is not null)
        {
            Problem.Controls.Spread(Values, _coefficients);
            _reporter.Set(_coefficients);
            _reporter.Coupling.Solve();
        }

        Problem.Progress.Report(_reporter is null ? LoadsAtFullDemand : _reporter.Coupling.Loads);
    }

    public void Dispose()
    {
        Model.Dispose();
        _reporter?.Dispose();
    }
}
