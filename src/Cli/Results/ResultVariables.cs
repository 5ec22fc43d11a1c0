using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Results;

/// <summary>A result under the names that it has in files and in JSON.</summary>
internal static class ResultVariables
{
    public const string Termination = "termination";
    public const string StopReason = "stop_reason";
    public const string Objective = "objective";
    public const string Reassociated = "reassociate";

    /// <summary>The variables that hold whole numbers other than indices.</summary>
    public static readonly string[] Counts = ["iterations", "starts", "overloaded_count", "unserved", "uncovered"];

    /// <param name="outcome">A result, or only an evaluation.</param>
    /// <param name="stackable">Give counts and masks in place of the lists, whose lengths differ between drops.</param>
    public static IEnumerable<Variable> Of(Evaluation outcome, bool stackable = false)
    {
        int users = outcome.Sinr.Length;
        Variable Users(string name, int[] listed) =>
            stackable ? Integers(name, Mask(listed, users)) : Integers($"{name}_users", listed);

        // What was not asked for is left out, as is what a server of release 1.0 does not send.
        Variable?[] all =
        [
            Number("total_load", outcome.TotalLoad),
            Number("no_ris_total_load", outcome.NoRisTotalLoad),
            Vector("loads", outcome.Loads),
            stackable
                ? Count("overloaded_count", outcome.OverloadedCells.Length)
                : Integers("overloaded_cells", outcome.OverloadedCells),
            Vector("sinr", outcome.Sinr),
            Vector("user_shares", outcome.UserShares),
            outcome.UserRates is [] ? null : Vector("user_rates", outcome.UserRates),
            outcome.TxPower is [] ? null : Vector(Field.TxPower.Name, outcome.TxPower),
            outcome.ServingCell is [] ? null : Integers(Field.ServingCell.Name, outcome.ServingCell),
            Users("unserved", outcome.UnservedUsers),
            Users("uncovered", outcome.UncoveredUsers),
            Optional("headroom", outcome.Headroom),
            outcome.MarginalCost is { } costs ? Vector("marginal_cost", costs) : null,
            outcome.Gradient is { } gradient ? Matrix("gradient", gradient) : null,
            .. outcome is Result result ? OfSolve(result) : [],
        ];
        return all.OfType<Variable>();
    }

    public static Variable Number(string name, double value) => Variable.Of(name, NdArray.Of([value]));

    public static Variable Vector(string name, IReadOnlyList<double> values) =>
        Variable.Of(name, NdArray.Of(values, values.Count));

    public static Variable Integers(string name, IReadOnlyList<int> values) =>
        Variable.Of(name, NdArray.Of(values, values.Count));

    private static Variable?[] OfSolve(Result result) =>
    [
        Variable.Of(Objective, Names.Of(result.Objective)),
        Goal.Of(result.Objective).Unit is [_, ..] unit ? Variable.Of("objective_unit", unit) : null,
        Number("objective_value", result.ObjectiveValue),
        Number("no_ris_objective_value", result.NoRisObjectiveValue),
        Optional("lower_bound", result.LowerBound),
        Optional("gap", result.Gap),
        Variable.Of("proof", Names.Of(result.Proof)),
        Variable.Of(Termination, Names.Of(result.Termination)),
        Variable.Of(StopReason, Names.Of(result.StopReason)),
        Optional("stationarity", result.Stationarity),
        Count("iterations", result.Iterations),
        result.Starts == 0 ? null : Count("starts", result.Starts),
        Number("solve_seconds", result.SolveSeconds),
        Matrix(Field.Coefficients.Name, result.Coefficients),
        result.StateIndices is { } states
            ? Variable.Of("state_indices", NdArray.Of(states.Cast<int>(), states.GetLength(0), states.GetLength(1)))
            : null,
        .. result.Precoders is { } precoders ? OfPrecoders(precoders) : [],
    ];

    /// <summary>With the names of their axes. One sample needs no axis.</summary>
    private static Variable[] OfPrecoders(ComplexTensor precoders)
    {
        int[] shape = [.. precoders.Shape];
        shape = shape is [1, _, _] ? shape[1..] : shape;
        var field = Field.Precoders;
        return
        [
            Variable.Of(field.Name, NdArray.RowMajor(precoders.ToArray(), NumberKind.Complex128, shape)),
            Variable.Of(field.Name + RawArray.AxesSuffix, string.Join(' ', field.Axes.TakeLast(shape.Length))),
        ];
    }

    private static Variable Count(string name, int count) => Variable.Of(name, NdArray.Of([count]));

    private static Variable? Optional(string name, double? value) => value is { } given ? Number(name, given) : null;

    private static Variable Matrix(string name, ComplexTensor matrix) =>
        Variable.Of(name, NdArray.RowMajor(matrix.ToArray(), NumberKind.Complex128, [.. matrix.Shape]));

    private static int[] Mask(int[] listed, int length)
    {
        int[] mask = new int[length];
        Array.ForEach(listed, index => mask[index] = 1);
        return mask;
    }
}
