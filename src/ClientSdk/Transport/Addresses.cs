using System.Text.RegularExpressions;

namespace RisGrpc.Transport;

/// <summary>Reads a list of server addresses, by the same rules as the Python client.</summary>
internal static partial class Addresses
{
    private const string DefaultPort = "50051";

    public static Uri[] Parse(string list)
    {
        Uri[] servers = [.. list.Split(',', StringSplitOptions.TrimEntries).Select(ParseOne)];
        return servers.DistinctBy(server => server.Scheme).Count() == 1
            ? servers
            : throw new InvalidInputException("address: write either all or none with https://");
    }

    private static Uri ParseOne(string address)
    {
        var parts = Form().Match(address.ToLowerInvariant()).Groups;
        string scheme = parts["scheme"].Success ? parts["scheme"].Value : Uri.UriSchemeHttp;
        string port = parts["port"].Success ? parts["port"].Value : DefaultPort;
        bool isUri = Uri.TryCreate($"{scheme}://{parts["host"].Value}:{port}", UriKind.Absolute, out var uri);
        if (!parts["host"].Success || !isUri || uri!.Port <= 0)
        {
            throw new InvalidInputException($"address: '{address}' is neither host:port nor https://host:port");
        }

        return uri;
    }

    [GeneratedRegex(@"^((?<scheme>https?)://)?(?<host>\[[\w:.%]+\]|[\w.-]+)(:(?<port>[0-9]{1,5}))?/?$")]
    private static partial Regex Form();
}
