namespace RisGrpc.Server;

/// <summary>The release, and the limits that no setting changes.</summary>
internal static class ServerInfo
{
    public const int MaxLabelLength = 256;
    public const int MaxCallsPerConnection = 2048;
    public const string VersionHeader = "risgrpc-version";

    public static string Version { get; } = typeof(ServerInfo).Assembly.GetName().Version!.ToString(3);
}
