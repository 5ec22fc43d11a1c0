using System.Collections;
using System.Reflection;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using RisGrpc.Transport;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Fails when the contract has a field or value that the SDK lacks, does not send or does not read.</summary>
public class ContractTests
{
    private static readonly Dictionary<string, string> OtherNames = new()
    {
        ["time_limit_seconds"] = "TimeLimit",
        ["single_start"] = "Restarts",
        ["started_unix_seconds"] = "Started",
    };

    private static readonly ComplexTensor Tensor = new Complex[,] { { 1 } };

    [Fact]
    public void EveryFieldOfARequestIsSent()
    {
        AssertSent(new SolveOptions(), options => Requests.Options(options)!);
        AssertSent(new Network { TxPower = [], NoisePower = [] }, network => Requests.Network(network));
        AssertSent(new NetworkUpdate(), update => Requests.Update(update, chunked: false), "chunked");
        AssertSent(new Scenario(), scenario => scenario.ToMessage());
    }

    [Fact]
    public void EveryFieldOfAnAnswerIsRead()
    {
        AssertRead(new V1.Evaluation(), message => new Evaluation(message));
        AssertRead(new V1.Iteration { Stage = V1.Stage.Bound }, Iteration.From);
        AssertRead(new V1.Limits(), message => new ServerLimits(message));
        AssertRead(new V1.Run { State = V1.RunState.Finished }, message => new Run(new() { Run = message }));
        AssertRead(
            new V1.Result
            {
                Evaluation = new(),
                Objective = V1.Objective.Energy,
                Coefficients = Requests.Tensor(new Complex[1, 1]),
            },
            message => new Result(message, null),
            "evaluation");
    }

    [Theory]
    [InlineData(typeof(Method), typeof(V1.Method))]
    [InlineData(typeof(Objective), typeof(V1.Objective))]
    [InlineData(typeof(Interference), typeof(V1.Interference))]
    [InlineData(typeof(Access), typeof(V1.Access))]
    [InlineData(typeof(PowerAllocation), typeof(V1.PowerAllocation))]
    [InlineData(typeof(Termination), typeof(V1.Termination))]
    [InlineData(typeof(StopReason), typeof(V1.StopReason))]
    [InlineData(typeof(Stage), typeof(V1.Stage))]
    [InlineData(typeof(Proof), typeof(V1.Proof))]
    [InlineData(typeof(RunState), typeof(V1.RunState))]
    public void EnumsHaveTheValuesOfTheContract(Type own, Type wire) =>
        Assert.Equal(Enum.GetNames(wire).Except(["Unspecified"]), Enum.GetNames(own).Except(["Unknown", "None"]));

    [Fact]
    public void OnlyAnExplicitZeroAsksForASingleStart()
    {
        Assert.False(Requests.Options(new())!.SingleStart);
        Assert.False(Requests.Options(new() { Restarts = 2 })!.SingleStart);
        Assert.True(Requests.Options(new SolveOptions { Restarts = 0 } with { Seed = 1 })!.SingleStart);
    }

    [Fact]
    public void AnUndefinedEnumValueIsRefusedByName() => Assert.Equal(
        ["method"], Assert.Throws<InvalidInputException>(() => Requests.Options(new() { Method = (Method)99 })).Fields);

    [Fact]
    public void AddressesFollowTheSharedCases()
    {
        string path = Path.Combine(AppContext.BaseDirectory, "addresses.json");
        using var cases = JsonDocument.Parse(File.ReadAllText(path));
        Assert.NotEmpty(cases.RootElement.EnumerateArray());
        Assert.All(cases.RootElement.EnumerateArray(), entry =>
        {
            string text = entry.GetProperty("text").GetString()!;
            if (entry.TryGetProperty("error", out var words))
            {
                string message = Assert.Throws<InvalidInputException>(() => Addresses.Parse(text)).Message;
                Assert.All(words.EnumerateArray(), word => Assert.Contains(word.GetString()!, message));
                return;
            }

            Assert.Equal(
                entry.GetProperty("servers").EnumerateArray().Select(server => (
                    server.GetProperty("tls").GetBoolean(),
                    server.GetProperty("host").GetString()!,
                    server.GetProperty("port").GetInt32())),
                Addresses.Parse(text).Select(server => (server.Scheme == "https", server.IdnHost, server.Port)));
        });
    }

    private static void AssertSent<T>(T plain, Func<T, IMessage> send, params string[] except)
        where T : class
    {
        var before = send(plain);
        Assert.All(Fields(before, except), field =>
        {
            var property = Property(typeof(T), field);
            var changed = (T)typeof(T).GetMethod("<Clone>$")!.Invoke(plain, null)!;
            property.SetValue(changed, field.Name == "single_start" ? 0 : Sample(property.PropertyType));
            Assert.NotEqual(field.Accessor.GetValue(before), field.Accessor.GetValue(send(changed)));
        });
    }

    private static void AssertRead<T>(T plain, Func<T, object> read, params string[] except)
        where T : IMessage<T> =>
        Assert.All(Fields(plain, except), field =>
        {
            var changed = plain.Clone();
            var value = field.Accessor.GetValue(changed);
            if (value is IList list)
            {
                list.Add(Sample(list.GetType().GenericTypeArguments[0]));
            }
            else if (field.Name == "precoders")
            {
                field.Accessor.SetValue(changed, Requests.Tensor(new Complex[1, 1, 1]));
            }
            else
            {
                field.Accessor.SetValue(changed, Sample(value?.GetType() ?? field.MessageType.ClrType));
            }

            var property = Property(read(plain).GetType(), field);
            Assert.NotEqual(property.GetValue(read(plain)), property.GetValue(read(changed)));
        });

    private static IEnumerable<FieldDescriptor> Fields(IMessage message, string[] except) =>
        message.Descriptor.Fields.InDeclarationOrder().Where(field => !except.Contains(field.Name));

    private static PropertyInfo Property(Type type, FieldDescriptor field) =>
        type.GetProperty(OtherNames.GetValueOrDefault(field.Name, field.PropertyName))
        ?? throw new MissingMemberException(type.Name, field.PropertyName);

    // A value that is no default.
    private static object Sample(Type type) => (Nullable.GetUnderlyingType(type) ?? type) switch
    {
        { IsEnum: true } kind => Enum.GetValues(kind).GetValue(Math.Min(Enum.GetValues(kind).Length - 1, 3))!,
        { IsGenericType: true, GenericTypeArguments: [var item] } => ListOf(item),
        var kind when kind == typeof(ComplexTensor) => Tensor,
        var kind when kind == typeof(V1.Tensor) => Requests.Tensor(Tensor)!,
        var kind when kind == typeof(Domain) => Domain.Ideal,
        var kind when kind == typeof(Rate) => Rate.Tr36942,
        var kind when kind == typeof(TimeSpan) => TimeSpan.FromSeconds(3),
        var kind => Convert.ChangeType(3, kind, null),
    };

    private static Array ListOf(Type item)
    {
        var list = Array.CreateInstance(item, 1);
        list.SetValue(Sample(item), 0);
        return list;
    }
}
