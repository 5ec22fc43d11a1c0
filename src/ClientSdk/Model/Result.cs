using RisGrpc.Transport;

namespace RisGrpc;

/// <summary>The outcome of a solve: coefficients and their true loads.</summary>
public sealed class Result : Evaluation
{
    internal Result(V1.Result message, SolveOptions? options)
        : base(message.Evaluation)
    {
        Coefficients = Matrix(message.Coefficients);
        if (message.StateIndices.Count > 0)
        {
            StateIndices = new int[Coefficients.GetLength(0), Coefficients.GetLength(1)];
            ByteView.Of<int>(message.StateIndices.ToArray().AsMemory()).CopyTo(ByteView.Of<int>(StateIndices));
        }

        if (message.Precoders is { Shape: [int samples, int antennas, int users] } precoders)
        {
            Precoders = new Complex[samples, antennas, users];
            precoders.Data.Memory.CopyTo(ByteView.Of<Complex>(Precoders));
        }

        Termination = Enums<Termination, V1.Termination>.FromWire(message.Termination);
        Iterations = message.Iterations;
        SolveSeconds = message.SolveSeconds;
        StopReason = Enums<StopReason, V1.StopReason>.FromWire(message.StopReason);
        Stationarity = message.HasStationarity ? message.Stationarity : null;
        Starts = message.Starts;
        LowerBound = message.HasLowerBound ? message.LowerBound : null;
        Gap = message.HasGap ? message.Gap : null;
        Proof = Enums<Proof, V1.Proof>.FromWire(message.Proof);

        if (message.Objective == V1.Objective.Unspecified)
        {
            // Release 1.0 sends no value of the objective, but its two objectives follow from the loads.
            Objective = options?.Objective ?? Objective.Total;
            ObjectiveValue = Objective == Objective.Max ? Loads.Max() : TotalLoad;
            NoRisObjectiveValue = Objective == Objective.Max ? double.NaN : NoRisTotalLoad;
        }
        else
        {
            Objective = Enums<Objective, V1.Objective>.FromWire(message.Objective);
            ObjectiveValue = message.ObjectiveValue;
            NoRisObjectiveValue = message.NoRisObjectiveValue;
        }
    }

    /// <summary>The reflection coefficients. Axes: surface, element.</summary>
    public Complex[,] Coefficients { get; }

    /// <summary>
    /// Each coefficient's index among the states of a discrete or codebook domain, or −1 where it has none. Null when
    /// none has one.
    /// </summary>
    public int[,]? StateIndices { get; }

    /// <summary>
    /// Under <see cref="Access.Spatial"/>, the precoders in √W, and otherwise null. Axes: sample, antenna, user. User j
    /// receives <c>Σ h[a] · Precoders[sample, a, j]</c> over the channel h from its cell, with nothing conjugated.
    /// </summary>
    public Complex[,,]? Precoders { get; }

    /// <summary>Why the solve ended.</summary>
    public Termination Termination { get; }

    /// <summary>The number of iterations.</summary>
    public int Iterations { get; }

    /// <summary>Seconds spent solving, without transport and queueing.</summary>
    public double SolveSeconds { get; }

    /// <summary>Why the search that gave the result ended.</summary>
    public StopReason StopReason { get; }

    /// <summary>
    /// From joint, where coefficients are continuous: the Euclidean norm of the gradient of ln(objective) in the
    /// phases, with the multipliers' terms for caps and for a maximum. It is 0 at a stationary point.
    /// </summary>
    public double? Stationarity { get; }

    /// <summary>The number of starts that were made. 0 from a server of release 1.0.</summary>
    public int Starts { get; }

    /// <summary>The objective that was asked for.</summary>
    public Objective Objective { get; }

    /// <summary>The value of the objective, in its own unit.</summary>
    public double ObjectiveValue { get; }

    /// <summary>The value of the objective with all coefficients 0, for the same serving cells.</summary>
    public double NoRisObjectiveValue { get; }

    /// <summary>With <see cref="SolveOptions.Bound"/>: no coefficients of the domain have a lower total load.</summary>
    public double? LowerBound { get; }

    /// <summary>With <see cref="SolveOptions.Bound"/>: 1 − lower bound / total load.</summary>
    public double? Gap { get; }

    /// <summary>What is proved about this result.</summary>
    public Proof Proof { get; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant(
        $"{base.ToString()}; {Termination} after {Iterations} iterations and {1000 * SolveSeconds:F1} ms");
}

/// <summary>What became of one network among many: either a result or an error.</summary>
/// <param name="Index">The network's position, counted from 0.</param>
/// <param name="Result">Null if the solve failed.</param>
/// <param name="Error">Null if the solve succeeded.</param>
public sealed record Outcome(int Index, Result? Result, RisException? Error);
