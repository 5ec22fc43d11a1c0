using System.Diagnostics;

namespace RisGrpc.Core;

/// <summary>
/// The way into the mathematics. Calls block, and refuse bad input with an <see cref="InvalidInputException"/>.
/// </summary>
public static class Solver
{
    /// <summary>The width of the widest kernel that this processor runs.</summary>
    public static int VectorBits => ChannelProduct.WidestBits;

    public static SolveResult Optimize(Network network, SolveOptions options, SolveControl? control = null)
    {
        using var problem = new Problem(network, options, control ?? new(), Stopwatch.GetTimestamp());
        var values = Run(problem);
        var coefficients = values is null
            ? new Complex[network.Dimensions.Elements]
            : problem.Controls.Coefficients(values);
        var evaluation = Evaluator.Evaluate(network, problem.Exact, coefficients, options.Sensitivity);
        var score = problem.Goal.Score(evaluation.Loads);
        var termination = score == Score.Unreachable ? Termination.DemandUnreachable
            : score.Excess > 0 ? Termination.CapUnreachable
            : problem.Progress.Termination;
        var states = values is null ? [] : problem.Controls.StateIndices(coefficients);
        return new(
            coefficients,
            states,
            evaluation,
            termination,
            problem.Progress.Iterations,
            problem.Progress.ElapsedSeconds);
    }

    /// <summary>
    /// The loads of coefficients of axes (surface, element); without any, of the network without surfaces.
    /// </summary>
    public static Evaluation Evaluate(
        Network network, ComplexTensor? coefficients, bool sensitivity = false, CancellationToken cancel = default)
    {
        var values = coefficients is null
            ? new Complex[network.Dimensions.Elements]
            : network.Coefficients("coefficients", coefficients);
        using var cores = new Cores(Environment.ProcessorCount, cancel);
        using var exact = new LoadModel(network, single: false, cores);
        return Evaluator.Evaluate(network, exact, values, sensitivity);
    }

    /// <summary>
    /// An estimate from above of the memory that a solve takes beside the channel tensors, packed copies included.
    /// </summary>
    public static long WorkspaceBytes(Dimensions size, Method method = Method.Joint)
    {
        const long Fixed = 1 << 20, PerElement = 800, PerIncidentGain = 24, PerPairOfCells = 48;
        var perLink = method is Method.Exhaustive or Method.IcaExhaustive ? 1200L : 300;
        var copies = method switch
        {
            Method.Joint => 0.5,
            Method.Ica or Method.Decomposition1 or Method.Decomposition2 => 3,
            _ => 0,
        };
        return Fixed + (long)(copies * size.ChannelBytes) + (PerIncidentGain * size.PackedIncidentGains) +
            (PerElement * size.Elements) + (perLink * (size.Rows + 1) * size.Users * size.Samples) +
            (PerPairOfCells * size.Cells * size.Cells);
    }

    /// <summary>A value for each control, or null for a network without surfaces.</summary>
    private static Complex[]? Run(Problem problem)
    {
        var random = new SeededRandom(problem.Options.Seed);
        return problem.Options.Method switch
        {
            Method.Joint => JointMethod.Run(problem),
            Method.Ica or Method.IcaExhaustive => Ica.Run(problem),
            Method.NoRis => null,
            Method.Random => problem.Controls.Values(control => problem.Controls.Set(control).Draw(random)),
            Method.Decomposition1 => Decomposition.Run(problem, assumedLoad: 0),
            Method.Decomposition2 => Decomposition.Run(problem, assumedLoad: 1),
            Method.Exhaustive => ExhaustiveMethod.Run(problem),
            var unknown => throw InvalidInputException.Invalid("method", $"is {unknown}, which names no method"),
        };
    }
}
