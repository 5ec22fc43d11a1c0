using System.Diagnostics;

namespace RisGrpc.Server.Solving;

/// <summary>Whom a solve is for.</summary>
/// <param name="Span">The caller's span, from its W3C trace headers.</param>
/// <param name="Cancel">Fires when nobody waits for the result any more.</param>
/// <param name="Stop">Fires when the caller wants the best point so far.</param>
internal readonly record struct Caller(
    ActivityContext Span, CancellationToken Cancel, CancellationToken Stop = default);
