using System.Text.RegularExpressions;

namespace RisGrpc.Formats;

/// <summary>Names one cell of a cell array as MATLAB does, from 1: links{2}.h, H{1,3}, s(2).H or a{1}.b{2}.</summary>
public static partial class CellPath
{
    public static bool HasSubscript(string name) => Step().IsMatch(name);

    /// <summary>Null if the variables have no cell array under the name before the first subscript.</summary>
    public static Variable? Find(IEnumerable<Variable> variables, string path)
    {
        // A cell's variables keep the name of their array, so each subscript leaves the name once it is applied.
        string name = path;
        for (var step = Step().Match(name); step.Success; step = Step().Match(name))
        {
            var cells = ArrayNamed(variables, name[..step.Index], Step().Replace(name, ""));
            if (cells is null && name == path)
            {
                return null;
            }

            long[] subscripts = [.. step.Groups["subscript"].Captures.Select(one => long.Parse(one.Value, null))];
            variables = cells?.Cell(subscripts) ?? throw new InputException($"{name[..step.Index]} has no cells.");
            name = name.Remove(step.Index, step.Length);
        }

        Variable[] inCell = [.. variables];
        if (Array.Find(inCell, variable => variable.Name == name) is not { } found)
        {
            string contents = string.Join(", ", inCell.Select(variable => variable.Name).Take(12));
            throw new InputException($"that cell has no {name}. It holds {contents}.");
        }

        return found with { Name = path };
    }

    // Some formats save a struct array s as one cell array for each of its fields, such as s.H.
    private static CellArray? ArrayNamed(IEnumerable<Variable> variables, string array, string variableName)
    {
        bool IsField(Variable variable) => variable.Name == variableName && variable.Cells?.Name == variableName;
        Variable[] inside = [.. variables.Where(variable => variable.Cells is not null)];
        var named = Array.Find(inside, variable => variable.Cells!.Name == array) ?? Array.Find(inside, IsField);
        return named?.Cells;
    }

    [GeneratedRegex(@"[{(] *(?<subscript>[0-9]{1,9})(?: *, *(?<subscript>[0-9]{1,9}))* *[})]")]
    private static partial Regex Step();
}
