using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>What the server tells of itself.</summary>
internal static class ServerInfo
{
    public const int MaxLabelLength = 256;
    public const int MaxCallsPerConnection = 2048;
    public const string VersionHeader = "risgrpc-version";

    public static string Version { get; } = typeof(ServerInfo).Assembly.GetName().Version!.ToString(3);

    public static GetServerInfoResponse Describe(ServerSettings settings) => new()
    {
        Version = Version,
        Cores = Environment.ProcessorCount,
        VectorBits = Core.Solver.VectorBits,
        Limits = new()
        {
            MaxMessageBytes = settings.MaxMessageBytes,
            MaxChannelBytes = Core.Model.Limits.MaxChannelBytes,
            MemoryBudgetBytes = settings.MemoryBudgetBytes,
            MaxCells = Core.Model.Limits.MaxCells,
            MaxUsers = Core.Model.Limits.MaxUsers,
            MaxElements = Core.Model.Limits.MaxElements,
            MaxAntennas = Core.Model.Limits.MaxAntennas,
            MaxSamples = Core.Model.Limits.MaxSamples,
            MaxLinks = Core.Model.Limits.MaxLinks,
            MaxStates = Core.Model.Limits.MaxStates,
            MaxRestarts = Core.Model.Limits.MaxRestarts,
            MaxIterations = Core.Model.Limits.MaxIterations,
            MaxExhaustiveSettings = Core.Model.Limits.MaxExhaustiveSettings,
            MaxLabelLength = MaxLabelLength,
            MaxIdleSeconds = settings.MaxIdle.TotalSeconds,
            MaxConcurrentSolves = settings.MaxConcurrentSolves,
            MaxQueuedSolves = settings.MaxQueuedSolves,
            MaxWatchers = RunRegistry.MaxWatchers,
            MaxExhaustiveLinks = Core.Model.Limits.MaxExhaustiveLinks,
            MaxBatchSize = Batch.MaxSize,
            MaxUserAntennas = Core.Model.Limits.MaxUserAntennas,
            MaxRateRows = Core.Model.Limits.MaxRateRows,
            MaxBoundSize = Core.Model.Limits.MaxBoundSize,
            MaxAmplitude = Core.Model.Limits.MaxAmplitude,
            MaxParsedBytes = BorrowingParser.MaxObjectBytes,
            MaxCallsPerConnection = MaxCallsPerConnection,
        },
    };
}
