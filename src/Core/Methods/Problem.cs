namespace RisGrpc.Core;

/// <summary>One checked solve, with what all methods share. A method turns it into a value for each control.</summary>
internal sealed class Problem : IDisposable
{
    public Problem(Network network, SolveOptions options, SolveControl control, long began)
    {
        (Network, Options) = (network, options);
        Goal = new(options.Objective, OptionsCheck.CheckAndExpandCaps(options, network.Dimensions.Cells));
        Controls = new(network, options.Domains, control.Cancel);
        OptionsCheck.RequireMethodFits(network, options.Method, Goal, Controls);
        Initial = options.Initial is null ? null : Controls.Nearest(network.Coefficients("initial", options.Initial));

        var isJoint = options.Method == Method.Joint;
        Tolerance = options.Tolerance ?? (isJoint ? 1e-5 : 1e-4);
        var maxIterations = options.MaxIterations ?? (isJoint ? 2000 : 100);
        Progress = new(control, network.Dimensions.Cells, maxIterations, options.TimeLimitSeconds, began);
        Cores = new(control.MaxThreads, control.Cancel);
        Exact = new(network, single: false, Cores);
    }

    public Network Network { get; }

    public SolveOptions Options { get; }

    public Goal Goal { get; }

    public Controls Controls { get; }

    /// <summary>The caller's start, moved into the domain.</summary>
    public Complex[]? Initial { get; }

    public double Tolerance { get; }

    public Progress Progress { get; }

    public Cores Cores { get; }

    public LoadModel Exact { get; }

    /// <summary>The caller's start, or else the paper's exp(i pi).</summary>
    public Complex[] PaperStart() => Initial ?? Controls.Values(control => Controls.Set(control).Nearest(-Complex.One));

    /// <summary>The true loads of some values, valid until <see cref="Exact"/> is used again.</summary>
    public ReadOnlySpan<double> Loads(Complex[] values)
    {
        Exact.Set(Controls.Coefficients(values));
        Exact.Coupling.SolveAfresh();
        return Exact.Coupling.Loads;
    }

    public void Dispose()
    {
        Exact.Dispose();
        Cores.Dispose();
    }
}
