using System.CommandLine;
using RisGrpc.Cli.Networks;
using RisGrpc.Cli.Results;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>A flag that names a .png file to draw.</summary>
internal sealed class PictureFlag
{
    private readonly Option<string> flag;

    private PictureFlag(Command command, string name, string description)
    {
        flag = new Option<string>(name) { HelpName = "file", Description = description };
        command.Options.Add(flag);
    }

    public static PictureFlag Plot(Command command) => new(
        command, "--plot", "Draw the goal at each iteration and the load of each cell in a .png file.");

    public static PictureFlag Map(Command command) => new(
        command, "--map", "Draw the cells by load, before and after, in a .png file. Needs cell_positions.");

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(flag) is not null;

    /// <summary>Fails now, before any work is done, if the picture could not be saved.</summary>
    public Destination? Read(ParseResult parsed, Drops drops, Destinations outputs)
    {
        if (parsed.GetValue(flag) is not { } path)
        {
            return null;
        }

        if (!path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"cannot draw '{path}': give a name that ends in .png");
        }

        drops.CheckSingle($"{flag.Name} draws");
        return outputs.Add(flag.Name, path);
    }
}
