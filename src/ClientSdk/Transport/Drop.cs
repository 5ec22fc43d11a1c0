namespace RisGrpc.Transport;

/// <summary>One network among many, and what has become of it so far.</summary>
internal sealed record Drop(int Index, Network Network, SolveOptions? Options)
{
    // The lists of a request are short beside these.
    public long Bytes { get; } = Requests.ChannelBytes(Network)
        + (Network.Rate?.Message.CalculateSize() ?? 0)
        + (Options?.Initial?.Bytes.Length ?? 0)
        + (Options?.Domains.Sum(domain => (long)domain.Message.CalculateSize()) ?? 0);

    public Result? Result { get; set; }

    public RisException? Error { get; set; }

    // A solve that a shutdown cut short is made again. Its best point stands only if no other replica answers.
    // Before a feasible point, only the stop reason tells of the cut; release 1.0 has only the termination.
    public bool IsDone => Error is not null
        || Result is { Termination: not Termination.Stopped, StopReason: not StopReason.Stopped };

    /// <summary>Without the network, since any number of outcomes may wait for one slow drop before them.</summary>
    public Outcome ToOutcome() => new(Index, Result, Result is null ? Error : null);
}
