using RisGrpc.Core;
using RisGrpc.Core.Model;
using RisGrpc.Server.Monitoring;
using RisGrpc.Server.Solving;
using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Rpc;

/// <summary>The answer to GetServerInfo.</summary>
internal static class ServerDescription
{
    public static V1.GetServerInfoResponse Of(ServerSettings settings) => new()
    {
        Version = ServerInfo.Version,
        Cores = Environment.ProcessorCount,
        VectorBits = Solver.VectorBits,
        Limits = new V1.Limits
        {
            MaxMessageBytes = settings.MaxMessageBytes,
            MaxChannelBytes = Limits.MaxChannelBytes,
            MemoryBudgetBytes = settings.MemoryBudgetBytes,
            MaxCells = Limits.MaxCells,
            MaxUsers = Limits.MaxUsers,
            MaxElements = Limits.MaxElements,
            MaxAntennas = Limits.MaxAntennas,
            MaxSamples = Limits.MaxSamples,
            MaxLinks = Limits.MaxLinks,
            MaxStates = Limits.MaxStates,
            MaxRestarts = Limits.MaxRestarts,
            MaxIterations = Limits.MaxIterations,
            MaxExhaustiveSettings = Limits.MaxExhaustiveSettings,
            MaxLabelLength = ServerInfo.MaxLabelLength,
            MaxIdleSeconds = settings.MaxIdle.TotalSeconds,
            MaxConcurrentSolves = settings.MaxConcurrentSolves,
            MaxQueuedSolves = settings.MaxQueuedSolves,
            MaxWatchers = RunRegistry.MaxWatchers,
            MaxExhaustiveLinks = Limits.MaxExhaustiveLinks,
            MaxBatchSize = Batch.MaxSize,
            MaxUserAntennas = Limits.MaxUserAntennas,
            MaxRateRows = Limits.MaxRateRows,
            MaxBoundSize = Limits.MaxBoundSize,
            MaxAmplitude = Limits.MaxAmplitude,
            MaxParsedBytes = BorrowingParser.MaxObjectBytes,
            MaxCallsPerConnection = ServerInfo.MaxCallsPerConnection,
        },
    };
}
