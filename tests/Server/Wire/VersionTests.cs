using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace RisGrpc.Server.Tests;

/// <summary>What a client of a later release meets.</summary>
public class VersionTests
{
    private static readonly byte[] Field99 = [0x98, 0x06, 0x01];
    private static readonly byte[] Opening =
        new OptimizeSeriesRequest { Open = new() { Network = Small } }.ToByteArray();

    [Fact]
    public async Task AnUnknownFieldIsRefusedAtAnyDepthOfEveryRequest()
    {
        await using var server = await TestServer.StartAsync();
        var tried = 0;
        foreach (var method in RisService.Descriptor.Methods)
        {
            foreach (var path in Paths(method.InputType)
                .Where(path => path is [] or [.., { FieldType: FieldType.Message }]))
            {
                var name = path.LastOrDefault()?.Name ?? "request";
                var type = path.LastOrDefault()?.MessageType ?? method.InputType;
                var request = Enumerable.Reverse(path).Aggregate(Field99, Nested);

                var error = await ErrorAsync(server, method, request);

                Assert.StartsWith($"3 {name}: has a field number 99 of {type.FullName} ", error);
                tried++;
            }
        }

        Assert.True(tried > 80);
    }

    [Fact]
    public async Task AnUnknownEnumValueIsRefusedInEveryField()
    {
        await using var server = await TestServer.StartAsync();
        var series = RisService.Descriptor.FindMethodByName("OptimizeSeries");
        (MethodDescriptor, IMessage)[] calls =
        [
            (RisService.Descriptor.FindMethodByName("Optimize"), new OptimizeRequest { Network = Small }),
            (RisService.Descriptor.FindMethodByName("Evaluate"), new EvaluateRequest { Network = Small }),
            (series, new OptimizeSeriesRequest()),
        ];
        foreach (var (method, sound) in calls)
        {
            foreach (var path in Paths(method.InputType)
                .Where(path => path is [{ Name: not "open" }, ..] and [.., { FieldType: FieldType.Enum }]))
            {
                // Protobuf merges what follows a message into it.
                var tag = path[^1].FieldNumber << 3;
                byte[] value = tag < 0x80 ? [(byte)tag, 99] : [(byte)(tag | 0x80), (byte)(tag >> 7), 99];
                byte[] request = [.. sound.ToByteArray(), .. Enumerable.Reverse(path[..^1]).Aggregate(value, Nested)];

                var error = await ErrorAsync(server, method, request);

                Assert.Matches($"^3 ({string.Join('|', path.Select(field => field.Name))})[.:].* 99", error);
            }
        }
    }

    [Theory]
    [InlineData(typeof(Core.Model.Method), typeof(V1.Method))]
    [InlineData(typeof(Core.Model.Objective), typeof(Objective))]
    [InlineData(typeof(Core.Model.Termination), typeof(Termination))]
    [InlineData(typeof(Core.Model.StopReason), typeof(StopReason))]
    [InlineData(typeof(Core.Model.Stage), typeof(Stage))]
    [InlineData(typeof(Core.Model.Proof), typeof(Proof))]
    public void CoresEnumsHaveTheContractsNumbers(Type core, Type contract)
    {
        static IEnumerable<(string, int)> Members(Type type) =>
            Enum.GetNames(type).Zip(Enum.GetValues(type).Cast<int>()).Where(member => member.Second != 0);

        Assert.Equal(Members(contract), Members(core));
    }

    [Fact]
    public async Task AKnownNumberWithAnotherWireTypeIsRefused()
    {
        await using var server = await TestServer.StartAsync();
        var method = RisService.Descriptor.FindMethodByName("Optimize");
        byte[] toleranceAsInteger = [0x12, 0x02, Options.ToleranceFieldNumber << 3, 0x01];

        var error = await ErrorAsync(
            server, method, [.. new OptimizeRequest { Network = Small }.ToByteArray(), .. toleranceAsInteger]);

        Assert.StartsWith("3 options: has a field number 5 ", error);
    }

    [Fact]
    public async Task EveryResponseNamesTheRelease()
    {
        await using var server = await TestServer.StartAsync(new() { ApiKey = "key" });
        Metadata key = [new("authorization", "Bearer key")];
        using var solved = server.Client.OptimizeAsync(new() { Network = OneLink }, key);
        var version = (await server.Client.GetServerInfoAsync(new(), key)).Version;

        var refused =
            await Refused(StatusCode.InvalidArgument, "", server.Client.OptimizeAsync(new(), key).ResponseAsync);
        var stranger = await Refused(StatusCode.Unauthenticated, "", server.OptimizeAsync(OneLink));

        // gRPC shows the headers of a call that fails at once as its trailers.
        Assert.All(
            [await solved.ResponseHeadersAsync, refused.Trailers, stranger.Trailers],
            metadata => Assert.Equal(version, metadata.GetValue("risgrpc-version")));
    }

    [Fact]
    public async Task OfSeveralRequestsInOneMessageOfASeriesTheLastCounts()
    {
        await using var server = await TestServer.StartAsync();
        OptimizeSeriesRequest stop = new() { Stop = new() };
        OptimizeSeriesRequest solve = new() { Optimize = new() };
        var direct = RandomTensor(9, 1, 3, 5);
        OptimizeSeriesRequest[][] messages =
        [
            [stop, solve],
            [new() { Chunk = direct.Data }, new() { Update = new() { Direct = direct.WithoutData(), Chunked = true } }],
            [solve, new() { Chunk = ByteString.CopyFrom(direct.Data.Span[..100]) }],
            [new() { Chunk = ByteString.CopyFrom(direct.Data.Span[100..]) }],
            [solve, new() { Evaluate = new() }],
            [new() { Optimize = new() { Options = Endless } }],
            [solve, stop],
        ];

        var answers = (await server.ExchangeAsync(
                "OptimizeSeries",
                [Opening, .. messages.Select(parts => parts.SelectMany(part => part.ToByteArray()).ToArray())]))
            .ConvertAll(OptimizeSeriesResponse.Parser.ParseFrom);

        Assert.Equal("Ready Result Ready Evaluation Result", string.Join(' ', answers.Select(one => one.ResponseCase)));
        Assert.Equal(await server.EvaluateAsync(new(Small) { Direct = direct }), answers[3].Evaluation);
        Assert.Equal(Termination.Stopped, answers[4].Result.Termination);
    }

    /// <summary>The fields that lead from a message to each of its fields, and the empty path to itself.</summary>
    private static IEnumerable<FieldDescriptor[]> Paths(MessageDescriptor type) => type.Fields.InFieldNumberOrder()
        .SelectMany(field => (field.FieldType == FieldType.Message ? Paths(field.MessageType) : [[]])
            .Select(rest => (FieldDescriptor[])[field, .. rest]))
        .Prepend([]);

    private static byte[] Nested(byte[] content, FieldDescriptor field) =>
        [(byte)((field.FieldNumber << 3) | 2), (byte)content.Length, .. content];

    /// <summary>The code and message of a request's status, or of its refusal within a series.</summary>
    private static async Task<string> ErrorAsync(TestServer server, MethodDescriptor method, byte[] request)
    {
        if (!method.IsClientStreaming)
        {
            var error = await Assert.ThrowsAsync<RpcException>(() => server.ExchangeAsync(method.Name, request));
            return $"{(int)error.StatusCode} {error.Status.Detail}";
        }

        var answers = await server.ExchangeAsync(method.Name, Opening, request);
        var refusal = OptimizeSeriesResponse.Parser.ParseFrom(answers[^1]).Refusal;
        return $"{refusal?.Code} {refusal?.Message}";
    }
}
