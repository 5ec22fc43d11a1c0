namespace RisGrpc.Cli.Files;

internal sealed class InputException(string message) : Exception(message);
