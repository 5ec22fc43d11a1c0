using System.Text.Json.Nodes;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Results;

/// <summary>A variable, with its contents if they are short, or else with why they cannot be read.</summary>
internal sealed record VariableRow(InputFile File, Variable Variable, string Use)
{
    private const int MaxShownValues = 100;
    private const int PreviewLength = 48;

    private NdArray? Numbers { get; init; }

    private string[]? Text { get; init; }

    private string? Fault { get; init; }

    public static VariableRow Of(InputFile file, Variable variable, Drops? drops)
    {
        bool IsRead(InputArray input) => input.Source.Variables.Any(found => ReferenceEquals(found.Variable, variable));
        var uses = (drops?.Inputs ?? []).Where(IsRead).Select(
            input => $"{input.Field.Name}{(input.Axes is [] ? "" : $" ({string.Join(' ', input.Axes)})")}"
                + (input.Conjugate ? ", conjugated" : ""));
        var row = new VariableRow(file, variable, string.Join("; ", uses));
        try
        {
            return variable switch
            {
                { Numbers: null, Text: null } => row with { Fault = variable.Advice },
                _ when Shapes.CountOf(variable.Shape) > MaxShownValues => row,
                { Text: null } => file.Padded(variable).Values is { Count: <= MaxShownValues } numbers
                    ? row with { Numbers = numbers }
                    : row,
                _ => row with { Text = file.Text(variable) },
            };
        }
        catch (InputException fault)
        {
            return row with { Fault = fault.Message };
        }
    }

    public string[] Cells()
    {
        string values = string.Join(' ', Text ?? Numbers?.ToArray().Select(NdArray.Format) ?? []);
        string preview = values.Length > PreviewLength ? $"{values[..(PreviewLength - 3)]}..." : values;
        return [Variable.Name, Shapes.Format(Variable.Shape), Variable.Type, Fault ?? preview, Use];
    }

    public JsonObject AsJson() => new()
    {
        ["file"] = File.Path,
        ["name"] = Variable.Name,
        ["shape"] = new JsonArray([.. Variable.Shape.Select(length => (JsonNode)length)]),
        ["type"] = Variable.Type,
        ["values"] = ValuesAsJson(),
        ["error"] = Fault,
        ["read_as"] = Use,
    };

    private JsonNode? ValuesAsJson()
    {
        if (Numbers is not null)
        {
            return Json.Of(Numbers);
        }

        return Text is null ? null : Json.Of(Text);
    }
}
