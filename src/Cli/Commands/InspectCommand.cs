using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Flags;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Commands;

/// <summary>Lists the variables of some files, and how solve would read them with the same flags.</summary>
internal static class InspectCommand
{
    public static Command Create(Terminal terminal)
    {
        var json = new Option<bool>("--json") { Description = "Print the list as JSON." };
        var command = new Command("inspect", "List a file's variables and how they would be read.") { json };
        var network = new NetworkFlags(command);
        command.SetAction(parsed =>
        {
            using var catalog = network.Open(parsed);
            var (drops, verdict) = Try(() => network.Read(parsed, catalog), catalog);
            if (parsed.GetValue(json))
            {
                Inventory.PrintJson(terminal, catalog.Opened, drops, verdict);
            }
            else
            {
                Inventory.Print(terminal, catalog.Opened, drops, verdict);
            }
        });
        return command;
    }

    private static (Drops? Drops, string[] Verdict) Try(Func<Drops> read, Catalog catalog)
    {
        if (catalog.Searched is [{ IsResult: true } result])
        {
            string precoders = result.Find(Field.Precoders.Name) is null ? "" : ", with the precoders of a solve";
            return (null, [$"A result file{precoders}. Give it to --initial or --coefficients."]);
        }

        try
        {
            var drops = read();
            string[] unused = Unused(drops);
            return (drops, [$"A network of {drops}.", .. drops.Notes.Lines, .. unused]);
        }
        catch (InputException fault)
        {
            return (null, ["Not yet a network:", .. fault.Message.Split('\n').Except([catalog.Contents()])]);
        }
    }

    // Not a fault here, since solve or evaluate may read the array that the flag is for.
    private static string[] Unused(Drops drops)
    {
        try
        {
            drops.FinishReading();
            return [];
        }
        catch (InputException unused)
        {
            return [unused.Message];
        }
    }
}
