using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using RisGrpc.Server;
using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

public sealed class SecurityTests : ServerFixture, IDisposable
{
    private const string Key = "a-key-that-is-long-enough";
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("risgrpc-");

    protected override ServerSettings Settings => new() { ApiKey = Key };

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("", "RISGRPC_API_KEY")]
    [InlineData("another-key", "refused")]
    public async Task EveryCallNeedsTheKey(string key, string hint)
    {
        var client = Connect(Server.Address, new() { ApiKey = key });

        var error = await Assert.ThrowsAsync<UnauthenticatedException>(() => client.OptimizeAsync(OneLink));
        await Assert.ThrowsAsync<UnauthenticatedException>(() => client.OpenSeriesAsync(OneLink));
        await Assert.ThrowsAsync<UnauthenticatedException>(async () => await client.WatchAsync().AnyAsync());

        Assert.Contains(hint, error.Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task TlsTrustsTheGivenRootAndNoOther(int replicas)
    {
        var settings = WithCertificate("ours", IPAddress.Loopback);
        var servers = new List<string>();
        while (servers.Count < replicas)
        {
            servers.Add($"https://{(await StartAsync(settings)).Address}");
        }

        RisClient Trusting(string? root) =>
            Connect(string.Join(',', servers), new() { ApiKey = $"{Key}\n", RootCertificate = root });

        Assert.Equal(1, (await Trusting(settings.TlsCertificateFile).EvaluateAsync(OneLink)).TotalLoad, 1e-10);
        foreach (string? root in new[] { null, WithCertificate("theirs", IPAddress.Loopback).TlsCertificateFile })
        {
            var error = await Assert.ThrowsAsync<ServerUnavailableException>(
                () => Trusting(root).EvaluateAsync(OneLink));
            Assert.Contains("root certificate", error.Message);
        }
    }

    [Fact]
    public async Task ACertificateForAnotherHostIsRefused()
    {
        var settings = WithCertificate("elsewhere", IPAddress.IPv6Loopback);
        var client = Connect(
            $"https://{(await StartAsync(settings)).Address}",
            new() { ApiKey = Key, RootCertificate = settings.TlsCertificateFile });

        var error = await Assert.ThrowsAsync<ServerUnavailableException>(() => client.GetServerInfoAsync());

        Assert.Contains("NameMismatch", error.Message);
    }

    [Fact]
    public async Task ReplicasBehindANameNeedACertificateForThatName()
    {
        var settings = WithCertificate("ris.test", IPAddress.IPv6Loopback);
        int port = IPEndPoint.Parse((await StartAsync(settings)).Address).Port;
        var options = new ClientOptions
        {
            ApiKey = Key,
            RootCertificate = settings.TlsCertificateFile,
            Names = new((_, _) => Task.FromResult(new[] { IPAddress.Loopback }), TimeSpan.FromMinutes(1)),
        };

        Assert.Equal(1, (await Connect($"https://ris.test:{port}", options).EvaluateAsync(OneLink)).TotalLoad, 1e-10);
        await Assert.ThrowsAsync<ServerUnavailableException>(
            () => Connect($"https://other.test:{port}", options).EvaluateAsync(OneLink));
    }

    [Fact]
    public async Task MixingUpTlsAndCleartextIsExplained()
    {
        var secure = await StartAsync(WithCertificate("ours", IPAddress.Loopback));

        foreach (string address in new[] { secure.Address, $"https://{Server.Address}" })
        {
            var error = await Assert.ThrowsAsync<ServerUnavailableException>(
                () => Connect(address).GetServerInfoAsync());
            Assert.Contains("TLS", error.Message);
        }
    }

    [Theory]
    [InlineData("", null, null, "address")]
    [InlineData("127.0.0.1:0", null, null, "address")]
    [InlineData("ftp://{0}", null, null, "address")]
    [InlineData("{0},https://{0}", null, null, "address")]
    [InlineData("{0}", null, "root.pem", "address")]
    [InlineData("https://{0}", null, "missing.pem", "root_certificate")]
    [InlineData("{0}", "two\r\nlines", null, "api_key")]
    public void BadSettingsAreRefusedAtOnce(string address, string? key, string? root, string field)
    {
        var error = Assert.Throws<InvalidInputException>(
            () => Connect(address.Replace("{0}", Server.Address), new() { ApiKey = key, RootCertificate = root }));

        Assert.Equal([field], error.Fields);
    }

    private ServerSettings WithCertificate(string name, IPAddress host)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(host);
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        string path = Path.Combine(folder.FullName, name);
        File.WriteAllText($"{path}.pem", certificate.ExportCertificatePem());
        File.WriteAllText($"{path}.key", key.ExportPkcs8PrivateKeyPem());
        return Settings with { TlsCertificateFile = $"{path}.pem", TlsKeyFile = $"{path}.key" };
    }
}
