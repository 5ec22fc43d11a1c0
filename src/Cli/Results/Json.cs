using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Results;

/// <summary>Variables as strict JSON: a complex number is [real, imaginary], and what is not finite is null.</summary>
internal static class Json
{
    private static readonly JsonSerializerOptions Readable =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void Print(Terminal terminal, JsonNode answer) =>
        terminal.Output.WriteLine(answer.ToJsonString(Readable));

    public static JsonObject Of(IEnumerable<Variable> variables) =>
        new(variables.Select(variable => KeyValuePair.Create(variable.Name, ValueOf(variable))));

    public static JsonNode Of(IEnumerable<string> lines) => new JsonArray([.. lines.Select(line => (JsonNode)line)]);

    public static JsonNode? Of(NdArray array)
    {
        var values = array.ToArray();
        var next = 0;
        JsonNode? Nested(int axis)
        {
            if (axis < array.Shape.Length)
            {
                return new JsonArray([.. Enumerable.Range(0, array.Shape[axis]).Select(_ => Nested(axis + 1))]);
            }

            var value = values[next];
            next++;
            return array.IsComplex ? new JsonArray(Of(value.Real), Of(value.Imaginary)) : Of(value.Real);
        }

        return Nested(0);
    }

    private static JsonNode? ValueOf(Variable variable)
    {
        if (variable.Text is not { } text)
        {
            return Of(variable.Numbers!());
        }

        return variable.Shape is [] ? text()[0] : Of(text());
    }

    private static JsonValue? Of(double value) => double.IsFinite(value) ? JsonValue.Create(value) : null;
}
