using System.Text.RegularExpressions;

namespace RisGrpc;

/// <summary>A call failed. Every error of this library is one of these; a cancelled call is not an error.</summary>
public class RisException : Exception
{
    internal RisException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}

/// <summary>The input was refused. The message has a line "field: what is wrong" for each fault.</summary>
public partial class InvalidInputException : RisException
{
    internal InvalidInputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>The fields at fault, under their names in the gRPC contract, such as <c>bs_to_ris</c>.</summary>
    public IReadOnlyList<string> Fields => [.. FieldName().Matches(Message).Select(match => match.Value).Distinct()];

    [GeneratedRegex(@"^[^\s:]+(?=: )", RegexOptions.Multiline)]
    private static partial Regex FieldName();
}

/// <summary>The input is past the <see cref="ServerLimits"/>, or a proxy's. Repeating it will not help.</summary>
public sealed class TooLargeException : InvalidInputException
{
    internal TooLargeException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}

/// <summary>The call uses a feature that the server's release does not have. Update the server.</summary>
public sealed class ServerTooOldException : InvalidInputException
{
    internal ServerTooOldException(string message)
        : base(message)
    {
    }
}

/// <summary>The server stayed busy for the whole of <see cref="ClientOptions.BusyTimeout"/>.</summary>
public sealed class ServerBusyException : RisException
{
    internal ServerBusyException(string message, TimeSpan retryAfter, Exception? cause = null)
        : base(message, cause) => RetryAfter = retryAfter;

    internal TimeSpan RetryAfter { get; }
}

/// <summary>No server could be reached, or a series lost its server.</summary>
public sealed class ServerUnavailableException : RisException
{
    internal ServerUnavailableException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    /// <summary>The call was ended on its way, most likely by a proxy's timeout.</summary>
    internal bool WasCutOff { get; init; }
}

/// <summary>The server wants an API key, or another one.</summary>
public sealed class UnauthenticatedException : RisException
{
    internal UnauthenticatedException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
