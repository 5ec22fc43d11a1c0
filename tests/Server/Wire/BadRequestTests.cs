using System.Net;
using Google.Protobuf;
using Google.Rpc;

namespace RisGrpc.Server.Tests;

public class BadRequestTests
{
    private const StatusCode Invalid = StatusCode.InvalidArgument;
    private const StatusCode TooLarge = StatusCode.ResourceExhausted;

    private static readonly Dictionary<string, (StatusCode, string Field, Action<OptimizeRequest>)> Faults = new()
    {
        ["no network"] = (Invalid, "network", request => request.Network = null),
        ["half a path"] = (Invalid, "ris_to_ue", request => request.Network.RisToUe = null),
        ["NaN"] = (Invalid, "direct", request => request.Network.Direct = Tensor([1, 1], double.NaN)),
        ["byte count"] = (Invalid, "ris_to_ue", request => request.Network.RisToUe.Data = ByteString.CopyFrom(1, 2, 3)),
        ["negative length"] = (Invalid, "direct", request => request.Network.Direct.Shape[0] = -1),
        ["element type"] = (Invalid, "bs_to_ris", request => request.Network.BsToRis.ElementType = (ElementType)9),
        ["method"] = (Invalid, "method", request => request.Options.Method = (V1.Method)99),
        ["objective"] = (Invalid, "objective", request => request.Options.Objective = (Objective)(-1)),
        ["time limit"] = (Invalid, "time_limit_seconds", request => request.Options.TimeLimitSeconds = double.NaN),
        ["initial"] = (Invalid, "initial", request => request.Options.Initial = Tensor([int.MaxValue, int.MaxValue])),
        ["label"] = (TooLarge, "label", request => request.Options.Label = new('x', ServerInfo.MaxLabelLength + 1)),
        ["iterations"] = (TooLarge, "max_iterations", request => request.Options.MaxIterations = int.MaxValue),
        ["both kinds of start"] = (Invalid, "single_start", request =>
            request.Options = new() { SingleStart = true, Restarts = 2 }),
        ["user antennas"] = (Invalid, "user_antennas", request => request.Network.UserAntennas = 0),
        ["falling rates"] = (Invalid, "rate", request =>
            request.Network.Rate = new() { Table = new() { SinrDb = { 0, 1 }, Rates = { 2, 1 } } }),
        ["states"] = (TooLarge, "levels", request =>
            request.Options.Domains.Add(new Domain { Discrete = new() { Levels = int.MaxValue } })),
        ["huge shape, no bytes"] = (TooLarge, "direct", request =>
            request.Network = new() { Direct = Tensor([1, int.MaxValue]) }),
        ["cells x cells"] = (TooLarge, "direct", request =>
            request.Network = new() { Direct = RandomTensor(0, 1, 50_000, 1) }),
        ["a flood of domains"] = (TooLarge, "request", request =>
            request.Options.Domains.Add(Enumerable.Repeat(new Domain(), 1 << 20))),
    };

    public static TheoryData<string> FaultNames => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(FaultNames))]
    public async Task AFaultIsNamedInTheMessageAndInTheDetails(string name)
    {
        await using var server = await TestServer.StartAsync();
        var (code, field, spoil) = Faults[name];
        var request = new OptimizeRequest { Network = OneLink, Options = new() };
        spoil(request);

        var error = await Refused(code, field, server.Client.OptimizeAsync(request).ResponseAsync);

        var violations = error.GetRpcStatus()!.GetDetail<BadRequest>().FieldViolations;
        Assert.Equal(
            error.Status.Detail.Split('\n'), violations.Select(fault => $"{fault.Field}: {fault.Description}"));
    }

    [Fact]
    public async Task ManyFaultsStillFitInAClientsTrailers()
    {
        await using var server = await TestServer.StartAsync();
        var options = new Options { Domains = { Enumerable.Repeat(new Domain { Discrete = new() }, 49) } };

        var error = await Refused(Invalid, "levels", server.OptimizeAsync(Paper, options));

        Assert.True(error.Status.Detail.Length + error.Trailers.Sum(entry => 2 * entry.ValueBytes.Length) < 8000);
    }

    [Theory]
    [InlineData(int.MaxValue, int.MaxValue)]
    [InlineData(10, 200)]
    public async Task AScenarioPastTheLimitsIsRefusedBeforeItIsDrawn(int users, int elements)
    {
        await using var server = await TestServer.StartAsync();
        var scenario = new Scenario { Cells = 61, UsersPerCell = users, ElementsPerSurface = elements };
        var before = GC.GetTotalAllocatedBytes();

        await Refused(TooLarge, "", server.Client.GenerateNetworkAsync(new() { Scenario = scenario }).ResponseAsync);

        Assert.InRange(GC.GetTotalAllocatedBytes() - before, 0, 16 * Mebibyte);
    }

    [Theory]
    [InlineData("", Invalid)]
    [InlineData("0000", Invalid)]
    [InlineData("00000000050A", Invalid)]
    [InlineData("00000000020A7F", Invalid)]
    [InlineData("00000000010B", Invalid)]
    [InlineData("00000000020000", Invalid)]
    [InlineData("00000000000000000000", Invalid)]
    [InlineData("00FFFFFFFF0A0000000000", TooLarge)]
    [InlineData("0100000000", StatusCode.Unimplemented)]
    public async Task BrokenFramingGetsAStatus(string body, StatusCode code)
    {
        await using var server = await TestServer.StartAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request =
            new HttpRequestMessage(HttpMethod.Post, $"http://{server.Server.Address}/risgrpc.v1.RisService/Optimize")
            {
                Version = HttpVersion.Version20,
                VersionPolicy = HttpVersionPolicy.RequestVersionExact,
                Content = new ByteArrayContent(Convert.FromHexString(body)),
            };
        request.Content.Headers.ContentType = new("application/grpc");

        using var response = await http.SendAsync(request);

        Assert.Equal($"{(int)code}", Assert.Single(response.Headers.GetValues("grpc-status")));
        Assert.Equal("identity", Assert.Single(response.Headers.GetValues("grpc-accept-encoding")));
    }

    [Fact]
    public void TheBorrowingParserAgreesWithTheGeneratedOne()
    {
        Domain[] domains = [new() { Ideal = new() }, new() { Fixed = Tensor([1], 1) }];
        var options = new Options { Label = "é", Tolerance = 0, Domains = { domains } };
        var request = new OptimizeRequest { Network = OneLink, Options = options }.ToByteArray();
        var random = new Random(1);
        var compared = 0;
        for (var trial = 0; trial < 5000; trial++)
        {
            // Protobuf merges messages that follow one another.
            byte[] bytes = trial % 2 == 0 ? [.. request] : [.. request, .. request];
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            var borrowed = new OptimizeRequest();
            if (Record.Exception(() => BorrowingParser.Merge(borrowed, bytes)) is { } error)
            {
                Assert.Equal(Invalid, Assert.IsType<RpcException>(error).StatusCode);
                continue;
            }

            Assert.Equal(OptimizeRequest.Parser.ParseFrom(bytes), borrowed);
            compared++;
        }

        Assert.InRange(compared, 2000, 4900);
    }
}
