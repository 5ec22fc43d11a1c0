namespace RisGrpc.Formats;

/// <summary>Input that is refused. The message is for the user, and says what to do.</summary>
public sealed class InputException(string message) : Exception(message);
