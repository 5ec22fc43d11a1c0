using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Results;
using RisGrpc.Cli.Runs;
using RisGrpc.Formats;
using RisGrpc.Server;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that choose a command's server.</summary>
internal sealed class ConnectionFlags
{
    private readonly Option<string[]> servers = new("--server")
    {
        HelpName = "address",
        Description = "host:port or https://host:port; repeat it for replicas. Default: a server inside this command.",
    };

    private readonly Option<string> keyFile = new("--api-key-file")
    {
        HelpName = "file",
        Description = "A file with the server's key. Default: $RISGRPC_API_KEY.",
    };

    private readonly Option<string> rootCertificate = new("--root-cert")
    {
        HelpName = "file",
        Description = "A PEM file with the certificate to trust for https. Default: the system's.",
    };

    /// <summary>Adds the flags. With a default address, the command never starts a server of its own.</summary>
    public ConnectionFlags(Command command, string? defaultAddress = null)
    {
        if (defaultAddress is not null)
        {
            servers.Description = "host:port or https://host:port.";
            servers.DefaultValueFactory = _ => [defaultAddress];
            servers.Arity = ArgumentArity.ExactlyOne;
            servers.CustomParser = result => [result.Tokens[0].Value];
        }

        command.Options.Add(servers);
        command.Options.Add(keyFile);
        command.Options.Add(rootCertificate);
    }

    /// <summary>Closes the command's files. No output may replace them, nor the key or the certificate.</summary>
    public Destinations CloseInputs(ParseResult parsed, Catalog? catalog)
    {
        catalog?.Dispose();
        string?[] own = [parsed.GetValue(keyFile), parsed.GetValue(rootCertificate)];
        var opened = catalog?.Opened.Select(file => file.Path) ?? [];
        return new Destinations([.. opened, .. own.OfType<string>().Where(File.Exists)]);
    }

    public async Task<ServerConnection> ConnectAsync(ParseResult parsed, CancellationToken cancel, bool warmUp = false)
    {
        var keyPath = parsed.GetValue(keyFile);
        var root = parsed.GetValue(rootCertificate);
        if (parsed.GetValue(servers) is [_, ..] addresses)
        {
            string? key = keyPath is null ? null : await File.ReadAllTextAsync(keyPath, cancel);
            if (key?.Trim() is "")
            {
                throw new InputException($"--api-key-file: {keyPath} is empty");
            }

            var options = new ClientOptions { ApiKey = key, RootCertificate = root };
            return new ServerConnection(new RisClient(string.Join(',', addresses), options), null);
        }

        if (keyPath is not null || root is not null)
        {
            throw new InputException("--api-key-file and --root-cert are for a server that --server names");
        }

        if (warmUp)
        {
            await WarmUp.UsualMethodsAsync(cancel);
        }

        var server = new InProcessServer();
        return new ServerConnection(new RisClient(server), server);
    }
}
