using System.Diagnostics;
using RisGrpc.Core.Goals;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Methods;

/// <summary>One checked solve, with what all methods share. A method turns it into an <see cref="Outcome"/>.</summary>
internal sealed class Problem : IDisposable
{
    private readonly bool _ownsCores;
    private ChannelMap? _map;

    /// <summary>A solve within another one shares its cores.</summary>
    public Problem(Network network, SolveOptions options, MethodSpec method, SolveControl control, Cores? cores = null)
    {
        var began = Stopwatch.GetTimestamp();
        Options = options;
        Method = method;
        CheckRanges(options);
        Target = new Target(network, options, control.Cancel);
        Controls = new Controls(network, options.Domains, control.Cancel);
        method.RequireFit(this);
        if (options.Reassociate && network.IsSpatial)
        {
            throw InvalidInputException.Invalid(
                "reassociate", "does not go with access \"spatial\"; give each user's serving_cell, or \"strongest\"");
        }

        Initial = options.Initial is null ? null : Controls.Nearest(network.Coefficients("initial", options.Initial));
        Tolerance = options.Tolerance ?? method.Tolerance;
        Progress = new Progress(this, control, began);
        Exact = Target.CreateIterate(isExact: true);
        Best = new Incumbent(this);

        // Last, since it counts this solve as running until it is disposed of.
        _ownsCores = cores is null;
        Cores = cores ?? new Cores(control.MaxThreads, control.Cancel);
    }

    public Network Network => Target.Network;

    public Dimensions Size => Network.Dimensions;

    public SolveOptions Options { get; }

    public MethodSpec Method { get; }

    public Target Target { get; }

    public Controls Controls { get; }

    /// <summary>The caller's start, moved into the domain.</summary>
    public Complex[]? Initial { get; }

    /// <summary>The best precoders' variables without surfaces. Empty if there are none, or none were sought.</summary>
    public double[] NoRisPrecoding { get; set; } = [];

    public double Tolerance { get; }

    public Progress Progress { get; }

    public Incumbent Best { get; }

    public Cores Cores { get; }

    /// <summary>In double precision.</summary>
    public ChannelMap Map => _map ??= new ChannelMap(Network.Channels, single: false, Cores);

    /// <summary>The point of the last <see cref="Evaluate"/>.</summary>
    public Iterate Exact { get; }

    /// <summary>The caller's start, or else the paper's exp(i pi).</summary>
    public Complex[] PaperStart() => Initial ?? Controls.Values(control => Controls.Set(control).Nearest(-Complex.One));

    /// <summary>
    /// Moves <see cref="Exact"/> to some values, with the network's own cells unless others are given.
    /// </summary>
    public Iterate Evaluate(Complex[] values, int[]? servingCell = null, double[]? precoding = null)
    {
        precoding?.CopyTo(Exact.Precoding, 0);
        Exact.MoveTo(Map.Forward(Controls.Coefficients(values)), servingCell ?? Network.ServingCell);
        return Exact;
    }

    /// <summary>Evaluates some values, and keeps them if they are the best so far.</summary>
    public Iterate Offer(Complex[] values, int[]? servingCell = null, double[]? precoding = null)
    {
        Best.Offer(values, Evaluate(values, servingCell, precoding));
        return Exact;
    }

    public void Dispose()
    {
        _map?.Dispose();
        if (_ownsCores)
        {
            Cores.Dispose();
        }
    }

    private static void CheckRanges(SolveOptions options)
    {
        var faults = new Faults();
        if (options.Tolerance is not (null or (>= 0 and < double.PositiveInfinity)))
        {
            faults.Add("tolerance", $"is {options.Tolerance}; expected a finite number, at least 0");
        }

        if (options.MaxIterations < 1)
        {
            faults.Add("max_iterations", $"is {options.MaxIterations}; expected at least 1");
        }

        if (options.TimeLimitSeconds is not (null or > 0))
        {
            faults.Add("time_limit_seconds", $"is {options.TimeLimitSeconds}; expected seconds, above 0");
        }

        if (options.Restarts < 0)
        {
            faults.Add("restarts", $"is {options.Restarts}; expected at least 0");
        }

        faults.ThrowIfAny();
        InvalidInputException.RequireAtMost("restarts", options.Restarts ?? 0, Limits.MaxRestarts, "restarts");
        InvalidInputException.RequireAtMost(
            "max_iterations", options.MaxIterations ?? 0, Limits.MaxIterations, "iterations");
    }
}
