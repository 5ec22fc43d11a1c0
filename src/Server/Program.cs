namespace RisGrpc.Server;

internal static class Program
{
    private static int Main(string[] args) => ServeCommand.Create().Parse(args).Invoke();
}
