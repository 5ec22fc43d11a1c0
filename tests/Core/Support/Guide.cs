using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Tests;

/// <summary>The answer that guides a lower bound.</summary>
internal static class Guide
{
    public static BoundProblem Problem(
        Network network, SolveOptions options, Cores cores, Func<bool>? isInterrupted = null) =>
        Problem(network, options.Domains, Solver.Optimize(network, options), cores, isInterrupted);

    public static BoundProblem Problem(
        Network network, Domain[] domains, SolveResult answer, Cores cores, Func<bool>? isInterrupted = null)
    {
        var controls = new Controls(network, domains, default);
        return new(network, controls, cores, isInterrupted ?? (() => false), answer.Coefficients, answer.Evaluation);
    }
}
