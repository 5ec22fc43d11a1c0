using System.Numerics;
using RisGrpc.Cli.Files;
using RisGrpc.Cli.Inputs;

namespace RisGrpc.Cli.Outputs;

/// <summary>A result under the names that it has in files and in JSON.</summary>
internal static class ResultVariables
{
    public const string Termination = "termination";

    /// <param name="outcome">A result, or only an evaluation.</param>
    /// <param name="stackable">Leave out the one variable whose length differs between drops.</param>
    public static IEnumerable<Variable> Of(Evaluation outcome, bool stackable = false)
    {
        yield return Number("total_load", outcome.TotalLoad);
        yield return Number("no_ris_total_load", outcome.NoRisTotalLoad);
        yield return Vector("loads", outcome.Loads);
        yield return stackable
            ? Variable.Of("overloaded_count", NdArray.Of([outcome.OverloadedCells.Length]))
            : Variable.Of("overloaded_cells", NdArray.Of(outcome.OverloadedCells, outcome.OverloadedCells.Length));
        yield return Vector("sinr", outcome.Sinr);
        yield return Vector("user_shares", outcome.UserShares);
        if (outcome.Headroom is { } headroom)
        {
            yield return Number("headroom", headroom);
        }

        if (outcome.MarginalCost is { } costs)
        {
            yield return Vector("marginal_cost", costs);
        }

        if (outcome is not Result result)
        {
            yield break;
        }

        yield return Variable.Of(Termination, Names.Of(result.Termination));
        yield return Variable.Of("iterations", NdArray.Of([result.Iterations]));
        yield return Number("solve_seconds", result.SolveSeconds);
        int[] shape = [result.Coefficients.GetLength(0), result.Coefficients.GetLength(1)];
        var coefficients = ((ComplexTensor)result.Coefficients).ToArray();
        yield return Variable.Of("coefficients", NdArray.RowMajor(coefficients, NumberKind.Complex128, shape));
        if (result.StateIndices is { } states)
        {
            yield return Variable.Of("state_indices", NdArray.Of(states.Cast<int>(), shape));
        }
    }

    public static Variable Number(string name, double value) => Variable.Of(name, NdArray.Of([value]));

    public static Variable Vector(string name, IReadOnlyList<double> values) =>
        Variable.Of(name, NdArray.Of(values, values.Count));

    /// <summary>Puts the drops along a new first axis. What a drop lacks is NaN, -1 or empty text.</summary>
    public static IEnumerable<Variable> Stack(IReadOnlyList<Variable[]> drops)
    {
        foreach (var model in drops.SelectMany(drop => drop).DistinctBy(variable => variable.Name))
        {
            var parts = drops.Select(drop => Array.Find(drop, variable => variable.Name == model.Name));
            if (model.Numbers?.Invoke() is not { } first)
            {
                yield return Variable.Of(model.Name, [.. parts.Select(part => part?.Text!()[0] ?? "")]);
                continue;
            }

            var (shape, count) = Variable.Bounded([drops.Count, .. model.Shape]);
            var values = new Complex[count];
            Array.Fill(values, first.Kind == NumberKind.Integer ? -1 : double.NaN);
            foreach (var (drop, part) in parts.Index())
            {
                part?.Numbers!().ToArray().CopyTo(values, drop * first.Count);
            }

            yield return Variable.Of(model.Name, NdArray.RowMajor(values, first.Kind, shape));
            if (Array.Find(Field.All, field => field.Name == model.Name) is { } input)
            {
                yield return Variable.Of($"{model.Name}_axes", string.Join(' ', [Field.Drop, .. input.PlainAxes]));
            }
        }
    }

    /// <summary>One drop's part of variables that <see cref="Stack"/> made, as a file gives them back.</summary>
    public static Variable Unstack(Variable stacked, int drop, int drops)
    {
        if (stacked.Numbers?.Invoke() is not { } array)
        {
            return Variable.Of(stacked.Name, stacked.Text!()[drop]);
        }

        // A MAT file holds counts as doubles, and a vector as a row.
        if (stacked.Name is "iterations" or "overloaded_count")
        {
            return Variable.Of(stacked.Name, NdArray.Of([(int)array.Storage[drop].Real]));
        }

        bool isRow = array.Shape is [1, _] && drops > 1;
        return Variable.Of(stacked.Name, (isRow ? array.At(0, 0) : array).At(0, drop));
    }
}
