using System.Globalization;
using Spectre.Console;

namespace RisGrpc.Cli;

/// <summary>Results go to standard output, and progress and errors to standard error: pipes stay clean.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error)
{
    public TextWriter Output => output;

    public TextWriter Error => error;

    /// <summary>Set by a program that runs the command and wants every iteration of a single network's solve.</summary>
    public Action<Iteration>? OnIteration { get; init; }

    /// <summary>Standard output, for tables.</summary>
    public IAnsiConsole Results => field ??= Open(output, output == Console.Out && !Console.IsOutputRedirected);

    /// <summary>Standard error, for progress bars.</summary>
    public IAnsiConsole Status => field ??= Open(error, error == Console.Error && !Console.IsErrorRedirected);

    /// <summary>Users' text, with whatever could steer a terminal replaced. Markup must still be escaped.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter =>
        char.GetUnicodeCategory(letter) is UnicodeCategory.Control or UnicodeCategory.Format
            or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator ? '\uFFFD' : letter));

    public static string Load(double load) => double.IsFinite(load) ? $"{load:F4}" : "infinite";

    public static string Duration(double seconds) => seconds < 1 ? $"{1000 * seconds:F1} ms" : $"{seconds:F2} s";

    /// <summary>A table whose first column holds names, and the others numbers.</summary>
    public static Table Table(params string[] headers) => new Table().Border(TableBorder.Simple).AddColumns(
        [.. headers.Select((text, index) => new TableColumn(text) { Alignment = index > 0 ? Justify.Right : null })]);

    /// <summary>Shows a progress bar while <paramref name="work"/> runs and counts its steps.</summary>
    public Task<T> WithProgressAsync<T>(string description, int steps, Func<Action, Task<T>> work) => Status.Progress()
        .Columns(
            new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
        .StartAsync(context =>
        {
            var bar = context.AddTask(Markup.Escape(Printable(description)), maxValue: steps);
            return work(() => bar.Increment(1));
        });

    private static IAnsiConsole Open(TextWriter writer, bool isScreen)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = isScreen ? AnsiSupport.Detect : AnsiSupport.No,
            ColorSystem = isScreen ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
            Interactive = isScreen ? InteractionSupport.Yes : InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!isScreen || console.Profile.Width <= 0)
        {
            console.Profile.Width = 160;
        }

        return console;
    }
}
