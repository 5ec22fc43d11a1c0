using System.Collections;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace RisGrpc.Cli.Tests.Flags;

/// <summary>A field that is added to the contract fails here until the command line has it too.</summary>
public class ContractTests : ReadingFixture
{
    /// <summary>Flags that, between them, set every field of a request.</summary>
    private static readonly string[] Flags =
    [
        "--method ica --objective energy --max-load 1 --tolerance 0.1 --max-iterations 3 --time-limit 9 --restarts 2",
        "--initial theta --seed 4 --sensitivity --label run --weights 1,2,3,4 --reassociate --bound",
        "--restarts 0 --domain ideal,continuous --groups 0,0,1,1,2",
        "--domain 1bit,codebook --codebook 1,-1",
        "--domain fixed --fixed 0",
        "--surface-sizes 5,4 --bandwidth 2 --interference full --max-streams 1 --skip-unreachable --rate tr36942",
        "--serving-cell strongest --ris-cell none --gap-db 3 --efficiency 0.5 --max-rate 6",
        "--sinr-db 0,10 --rates 1,2 --interpolate",
        "--direct none --cascaded pairs --axes cascaded=cell,surface,element,user,user_antenna",
        "--access spatial --power-allocation water-filling --direct taps --axes direct=tap,cell,user --subcarriers 4",
    ];

    [Fact]
    public void EveryFieldOfARequestHasAFlag()
    {
        string file = SaveWith(Counting("theta", 10), Counting("pairs", 3, 2, 5, 4, 2), Counting("taps", 2, 3, 4));

        var requests = Flags.Select(flags => ReadSolve($"{file} {flags}"))
            .Select(read => Wire.Of(read.Drops.At(0), read.OptionsOf(0)));

        Assert.Empty(FieldsOf(V1.OptimizeRequest.Descriptor).Except(requests.SelectMany(SetFields)).Select(Name));
    }

    [Fact]
    public async Task EveryFieldOfAResultHasAVariable()
    {
        string file = SaveWith(Numbers("demand", 0.01));

        string[] answers =
        [
            await SucceedAsync("solve", file, "--bound", "--sensitivity", "--json"),
            await SucceedAsync("solve", file, "--domain", "1bit", "--json"),
            await SucceedAsync("solve", file, "--access", "spatial", "--json"),
            await SucceedAsync("evaluate", file, "--gradient", "--json"),
        ];

        var variables = answers.SelectMany(answer => JsonNode.Parse(answer)!.AsObject().Select(entry => entry.Key));
        var fields = FieldsOf(V1.Result.Descriptor).Select(field => field.Name);
        Assert.Empty(fields.Except([.. variables, "evaluation"]));
    }

    private static string Name(FieldDescriptor field) => field.FullName;

    private static bool IsNested(FieldDescriptor field) =>
        field.FieldType == FieldType.Message && field.MessageType != V1.Tensor.Descriptor;

    private static IEnumerable<FieldDescriptor> FieldsOf(MessageDescriptor message) => message.Fields
        .InDeclarationOrder().SelectMany(field => (IsNested(field) ? FieldsOf(field.MessageType) : []).Append(field));

    private static List<FieldDescriptor> SetFields(IMessage message)
    {
        var set = new List<FieldDescriptor>();
        var blank = message.Descriptor.Parser.ParseFrom(ByteString.Empty);
        foreach (var field in message.Descriptor.Fields.InDeclarationOrder())
        {
            object? value = field.Accessor.GetValue(message);
            object?[] items = value switch
            {
                IList list => [.. list.Cast<object>()],
                _ when Equals(value, field.Accessor.GetValue(blank)) => [],
                _ => [value],
            };
            set.AddRange(items.Select(_ => field));
            set.AddRange(IsNested(field) ? items.Cast<IMessage>().SelectMany(SetFields) : []);
        }

        return set;
    }
}
