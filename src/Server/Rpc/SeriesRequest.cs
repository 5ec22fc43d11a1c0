using Grpc.Core;
using RisGrpc.Server.Solving;
using RisGrpc.V1;

namespace RisGrpc.Server.Rpc;

/// <summary>A request that is due an answer: an update with its chunks, another message, or a refusal.</summary>
internal sealed record SeriesRequest(
    MemoryLease Memory,
    NetworkUpdate? Update = null,
    OptimizeSeriesRequest? Message = null,
    RpcException? Refusal = null,
    CancellationToken Stop = default);
