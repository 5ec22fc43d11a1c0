using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The best precoders for coefficients that are held, from a solve of its own whose iterations are not reported. A
/// baseline is fair only with these.
/// </summary>
internal static class HeldSurfaces
{
    /// <param name="problem">Under orthogonal access, there is nothing to choose.</param>
    /// <param name="coefficients">[surface, element].</param>
    /// <param name="timeShare">Of what is left of the caller's time limit.</param>
    public static double[] BestPrecoding(Problem problem, Complex[] coefficients, double timeShare)
    {
        if (!problem.Network.IsSpatial)
        {
            return [];
        }

        var surfaces = coefficients.Chunk(Math.Max(1, problem.Size.ElementsPerSurface));
        var options = problem.Options with
        {
            Method = Method.Joint,
            Domains = [.. surfaces.Select(held => new Domain.Fixed(ComplexTensor.Of(held, held.Length)))],
            Initial = null,
            MaxIterations = null,
            TimeLimitSeconds = Math.Max(timeShare * problem.Progress.SecondsLeft, double.Epsilon),
        };
        var silent = problem.Progress.Control with { OnIteration = null };
        using var inner = new Problem(problem.Network, options, JointMethod.Spec, silent, problem.Cores);
        inner.NoRisPrecoding = problem.NoRisPrecoding;
        inner.Method.Run(inner);
        problem.Progress.NoteInner(inner.Progress);
        return inner.Best.Precoding;
    }
}
