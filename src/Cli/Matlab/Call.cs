using System.Text;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;
using RisGrpc.Formats.Matlab;

namespace RisGrpc.Cli.Matlab;

/// <summary>
/// One command line from MATLAB, as files whose names start with its number N. The other side is
/// src/Matlab/private/exchange.m.
/// <code>
/// N.request  MATLAB  its folder, 1 if it wants iterations, and the arguments, with NUL between them
/// N.ready    MATLAB  empty: the request and the files that it names are complete
/// N.K.mat    worker  the K-th iteration that it heard
/// N.reply    worker  the exit code, a line break, and what the command wrote to standard error
/// N.end      MATLAB  empty: it has the reply or has given up, and every N.* can go
/// </code>
/// </summary>
internal sealed record Call(string Folder, int Number)
{
    private const string Ready = "ready";
    private const string End = "end";

    public bool HasEnded => File.Exists(PathOf(End));

    /// <summary>The first call that is ready, of those numbered above <paramref name="last"/>.</summary>
    public static Call? After(int last, string folder) =>
        With(Ready, folder).Where(call => call.Number > last).MinBy(call => call.Number);

    public static void DeleteEnded(string folder)
    {
        foreach (var call in With(End, folder))
        {
            try
            {
                call.DeleteFiles();
            }
            catch (IOException)
            {
                // On Windows a file may still be open. Its mark stays, so it is tried again.
            }
        }
    }

    public async Task AnswerAsync(CancellationToken cancel)
    {
        string[] words = File.ReadAllText(PathOf("request")).Split('\0');
        Environment.CurrentDirectory = words[0];
        bool wantsIterations = words[1] == "1";
        string[] arguments = words[2..];

        int published = 0;
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error) { OnIteration = wantsIterations ? PublishIteration : null };
        int code = await Program.RunAsync(arguments, terminal, cancel);
        Publish("reply", file => file.Write(Encoding.UTF8.GetBytes($"{code}\n{error}")));

        void PublishIteration(Iteration step)
        {
            published++;
            Publish($"{published}.mat", file => MatWriter.Write(file, Variables(step)));
        }
    }

    private static IEnumerable<Call> With(string suffix, string folder) => Directory.GetFiles(folder, $"*.{suffix}")
        .Select(path => int.TryParse(Path.GetFileNameWithoutExtension(path), out int number) ? number : 0)
        .Select(number => new Call(folder, number));

    private static Variable[] Variables(Iteration step) =>
    [
        ResultVariables.Number("number", step.Number),
        ResultVariables.Vector("loads", step.Loads),
        ResultVariables.Number("total_load", step.TotalLoad),
        ResultVariables.Number("change", step.Change),
        ResultVariables.Number("elapsed_seconds", step.ElapsedSeconds),
        Variable.Of("stage", Names.Of(step.Stage)),
        ResultVariables.Number("start", step.Start),
        ResultVariables.Number("best_total_load", step.BestTotalLoad),
        ResultVariables.Number("objective_value", step.ObjectiveValue),
        ResultVariables.Number("best_objective_value", step.BestObjectiveValue),
        ResultVariables.Number("lower_bound", step.LowerBound ?? double.NaN),
    ];

    private string PathOf(string suffix) => Path.Combine(Folder, $"{Number}.{suffix}");

    private void DeleteFiles()
    {
        string mark = PathOf(End);
        foreach (string path in Directory.GetFiles(Folder, $"{Number}.*").Except([mark]))
        {
            File.Delete(path);
        }

        File.Delete(mark);
    }

    /// <summary>Gives a file its name only once it is complete.</summary>
    private void Publish(string suffix, Action<Stream> write)
    {
        using (var file = File.Open(PathOf("part"), FileMode.CreateNew))
        {
            write(file);
        }

        File.Move(PathOf("part"), PathOf(suffix), overwrite: true);
    }
}
