using Microsoft.Extensions.Logging;

namespace RisGrpc.Transport;

/// <summary>What the client does by itself, and the caller would not see otherwise.</summary>
internal sealed partial class Log(ILogger logger, string address)
{
    private readonly ILogger logger = logger;

    public void Retry(TimeSpan pause, RisException error) => LogRetry(address, pause.TotalSeconds, new Reason(error));

    public void SplitBatch(int drops, RisException error) => LogSplitBatch(drops, new Reason(error));

    [LoggerMessage(
        EventId = 1,
        EventName = nameof(Retry),
        Level = LogLevel.Information,
        Message = "Trying a call to {Address} again in {Seconds:F2} s, after {Reason}")]
    private partial void LogRetry(string address, double seconds, Reason reason);

    [LoggerMessage(
        EventId = 2,
        EventName = nameof(SplitBatch),
        Level = LogLevel.Information,
        Message = "Sending the {Drops} drops of a batch one by one, after {Reason}")]
    private partial void LogSplitBatch(int drops, Reason reason);

    // On one line, so that a server's words cannot pass for another entry of the log.
    private readonly record struct Reason(RisException Error)
    {
        public override string ToString() => $"{Error.GetType().Name}: {Error.Message.ReplaceLineEndings(" ")}";
    }
}
