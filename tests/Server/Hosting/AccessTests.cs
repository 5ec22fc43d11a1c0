using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Grpc.Health.V1;
using RisGrpc.Server.Hosting;
using static Grpc.Reflection.V1.ServerReflection;

namespace RisGrpc.Server.Tests;

public sealed class AccessTests : IDisposable
{
    private const string Key = "open-sesame";

    private readonly HttpClient _browser = new(new SocketsHttpHandler { UseProxy = false });
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    public void Dispose()
    {
        _browser.Dispose();
        _folder.Delete(recursive: true);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("Bearer ")]
    [InlineData("Bearer open-sesam")]
    [InlineData("Bearer OPEN-SESAME")]
    [InlineData(Key)]
    [InlineData("Basic !")]
    public async Task OnlyHealthAnswersWithoutTheKey(string? authorization)
    {
        await using var server = await TestServer.StartAsync(new() { ApiKey = Key });
        Metadata headers = authorization is null ? [] : [new("authorization", authorization)];
        using var watch = server.Client.Watch(new(), headers);
        using var series = server.Client.OptimizeSeries(headers);
        using var reflection = new ServerReflectionClient(server.Channel).ServerReflectionInfo(headers);
        Task[] calls =
        [
            server.Client.OptimizeAsync(new() { Network = Small }, headers).ResponseAsync,
            server.Client.GetServerInfoAsync(new(), headers).ResponseAsync,
            watch.ResponseStream.MoveNext(),
            series.ResponseStream.MoveNext(),
            reflection.ResponseStream.MoveNext(),
        ];

        foreach (var call in calls)
        {
            await Refused(StatusCode.Unauthenticated, "The key is missing or wrong", call);
        }

        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, await server.HealthAsync());
    }

    [Fact]
    public async Task TlsAndTheKeyCarryACallAndThePage()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate =
            request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        SocketsHttpHandler Trusting() => new()
        {
            UseProxy = false,
            SslOptions =
            {
                CertificateChainPolicy = new()
                {
                    TrustMode = X509ChainTrustMode.CustomRootTrust,
                    CustomTrustStore = { certificate },
                    RevocationMode = X509RevocationMode.NoCheck,
                },
            },
        };
        await using var server = await TestServer.StartAsync(new()
        {
            ApiKey = Key,
            MonitorPort = 0,
            TlsCertificateFile = Write("cert.pem", certificate.ExportCertificatePem()),
            TlsKeyFile = Write("key.pem", key.ExportPkcs8PrivateKeyPem()),
        });
        Metadata headers = [new("authorization", $"Bearer {Key}")];

        var client = new RisService.RisServiceClient(server.Connect(Trusting(), "https"));
        Assert.Equal(
            0.5, (await client.OptimizeAsync(new() { Network = OneLink }, headers)).Result.Evaluation.TotalLoad, 1e-4);
        await Assert.ThrowsAsync<RpcException>(() => server.Client.GetServerInfoAsync(new(), headers).ResponseAsync);

        using var browser =
            new HttpClient(Trusting()) { DefaultRequestHeaders = { Authorization = new("Bearer", Key) } };
        Assert.Equal("https", server.Server.MonitorUrl!.Scheme);
        Assert.Contains("RisGrpc monitor", await browser.GetStringAsync(server.Server.MonitorUrl));
    }

    [Theory]
    [InlineData("GET", "/", null, $"anyone:{Key}", HttpStatusCode.OK)]
    [InlineData("GET", "/events", "localhost:80", $":{Key}", HttpStatusCode.OK)]
    [InlineData("GET", "/", null, null, HttpStatusCode.Unauthorized)]
    [InlineData("GET", "/events", null, $"{Key}:wrong", HttpStatusCode.Unauthorized)]
    [InlineData("GET", "/events", "elsewhere.example", $":{Key}", HttpStatusCode.BadRequest)]
    [InlineData("POST", "/", null, $":{Key}", HttpStatusCode.MethodNotAllowed)]
    [InlineData("GET", "/risgrpc.v1.RisService/Watch", null, $":{Key}", HttpStatusCode.NotFound)]
    public async Task ThePageChecksHostKeyAndMethod(
        string method, string path, string? host, string? login, HttpStatusCode status)
    {
        await using var server = await TestServer.StartAsync(new() { ApiKey = Key, MonitorPort = 0 });
        using var request = new HttpRequestMessage(new(method), new Uri(server.Server.MonitorUrl!, path));
        request.Headers.Host = host;
        request.Headers.Authorization =
            login is null ? null : new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));

        using var response = await _browser.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);

        Assert.Equal(status, response.StatusCode);
    }

    [Fact]
    public void OtherMachinesAreLetInOnlyOnPurpose()
    {
        Assert.True(IPAddress.IsLoopback(new ServerSettings().ListenAddress));
        var error = Assert.Throws<ArgumentException>(() => SettingsCheck.Run(new() { Host = "0.0.0.0" }));
        Assert.Contains("--allow-unauthenticated", error.Message);

        SettingsCheck.Run(new() { Host = "0.0.0.0", ApiKey = Key });
        SettingsCheck.Run(new() { Host = "::", AllowUnauthenticated = true });
        Assert.DoesNotContain(Key, new ServerSettings { ApiKey = Key }.ToString());
    }

    [Fact]
    public async Task AFileThatIsNoCertificateIsNamedByItsFlag()
    {
        var settings = new ServerSettings { Port = 0, TlsCertificateFile = Write("cert.pem", "no certificate") };
        Assert.StartsWith(
            "--tls-cert", (await Assert.ThrowsAsync<ArgumentException>(() => RisServer.StartAsync(settings))).Message);
    }

    private string Write(string name, string text)
    {
        var path = Path.Combine(_folder.FullName, name);
        File.WriteAllText(path, text);
        return path;
    }
}
