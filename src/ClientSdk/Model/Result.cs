using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>Why a solve ended. Whatever the reason, the result holds coefficients and their true loads.</summary>
public enum Termination
{
    /// <summary>The method ran to its end. Only the exhaustive method thereby proves a global optimum.</summary>
    Converged = 1,

    /// <summary>The iteration limit was reached; this is the best point so far.</summary>
    IterationLimit,

    /// <summary>The time limit was reached; this is the best point so far.</summary>
    TimeLimit,

    /// <summary>The caller stopped it, or the server is shutting down; this is the best point so far.</summary>
    Stopped,

    /// <summary>The method found no coefficients with finite loads.</summary>
    DemandUnreachable,

    /// <summary>No coefficients were found that keep the caps; these come nearest.</summary>
    CapUnreachable,
}

/// <summary>One step of a solve.</summary>
/// <param name="Number">Counts from 1.</param>
/// <param name="Loads">The loads that the method holds. ICA's are a fixed point only once it has settled.</param>
/// <param name="TotalLoad">The sum of the loads.</param>
/// <param name="Change">The largest change of a cell's load since the iteration before.</param>
/// <param name="ElapsedSeconds">Seconds since the solve began.</param>
public sealed record Iteration(int Number, double[] Loads, double TotalLoad, double Change, double ElapsedSeconds)
{
    internal static Iteration From(V1.Iteration message) =>
        new(message.Number, [.. message.Loads], message.TotalLoad, message.Change, message.ElapsedSeconds);
}

/// <summary>
/// The load-coupling fixed point of some coefficients. Where no finite loads carry the demand, the loads are infinite
/// and the SINRs are NaN.
/// </summary>
public class Evaluation
{
    internal Evaluation(V1.Evaluation message)
    {
        Loads = [.. message.Loads];
        TotalLoad = message.TotalLoad;
        Sinr = [.. message.Sinr];
        UserShares = [.. message.UserShares];
        OverloadedCells = [.. message.OverloadedCells];
        NoRisTotalLoad = message.NoRisTotalLoad;
        Headroom = message.HasHeadroom ? message.Headroom : null;
        MarginalCost = message.MarginalCost.Count > 0 ? [.. message.MarginalCost] : null;
    }

    /// <summary>For each cell, the share of its resource that it needs. Above 1, it cannot carry its demand.</summary>
    public double[] Loads { get; }

    /// <summary>The sum of the loads.</summary>
    public double TotalLoad { get; }

    /// <summary>For each user, as a power ratio. With samples, the one SINR that gives the same mean rate.</summary>
    public double[] Sinr { get; }

    /// <summary>For each user, the share of its cell's resource that it needs.</summary>
    public double[] UserShares { get; }

    /// <summary>The cells with a load above 1, counted from 0.</summary>
    public int[] OverloadedCells { get; }

    /// <summary>The total load with all coefficients 0. May be infinite.</summary>
    public double NoRisTotalLoad { get; }

    /// <summary>On request: the largest factor on all demands that keeps every load at or under 1.</summary>
    public double? Headroom { get; }

    /// <summary>On request: for each user, the rise of the total load for one more bit/s.</summary>
    public double[]? MarginalCost { get; }

    /// <summary>A one-line summary.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"total load {TotalLoad:G4} (no RIS {NoRisTotalLoad:G4}), {OverloadedCells.Length} cells overloaded");
}

/// <summary>The outcome of a solve: coefficients and their true loads.</summary>
public sealed class Result : Evaluation
{
    internal Result(V1.Result message)
        : base(message.Evaluation)
    {
        var (surfaces, elements) = message.Coefficients?.Shape is [int rows, int columns] ? (rows, columns) : (0, 0);
        Coefficients = new Complex[surfaces, elements];
        message.Coefficients?.Data.Memory.CopyTo(ByteView.Of<Complex>(Coefficients));
        if (message.StateIndices.Count > 0)
        {
            StateIndices = new int[surfaces, elements];
            ByteView.Of<int>(message.StateIndices.ToArray().AsMemory()).CopyTo(ByteView.Of<int>(StateIndices));
        }

        Termination = (Termination)message.Termination;
        Iterations = message.Iterations;
        SolveSeconds = message.SolveSeconds;
    }

    /// <summary>The reflection coefficients. Axes: surface, element.</summary>
    public Complex[,] Coefficients { get; }

    /// <summary>
    /// Each coefficient's index among the states of a discrete or codebook domain, or −1 where it has none. Null when
    /// none has one.
    /// </summary>
    public int[,]? StateIndices { get; }

    /// <summary>Why the solve ended.</summary>
    public Termination Termination { get; }

    /// <summary>The number of iterations.</summary>
    public int Iterations { get; }

    /// <summary>Seconds spent solving, without transport and queueing.</summary>
    public double SolveSeconds { get; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant(
        $"{base.ToString()}; {Termination} after {Iterations} iterations and {1000 * SolveSeconds:F1} ms");
}

/// <summary>What became of one network among many: either a result or an error.</summary>
/// <param name="Index">The network's position, counted from 0.</param>
/// <param name="Result">Null if the solve failed.</param>
/// <param name="Error">Null if the solve succeeded.</param>
public sealed record Outcome(int Index, Result? Result, RisException? Error);
