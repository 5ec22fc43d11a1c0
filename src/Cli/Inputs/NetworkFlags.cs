using System.CommandLine;
using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>The arguments and flags that say where a network is, and how to read it.</summary>
internal sealed class NetworkFlags
{
    private readonly Argument<string[]> files = new("file")
    {
        Description = "One or more .npz, .npy, .mat or HDF5 files, with variables named as the flags (bs_to_ris). "
            + "A flag's <source> takes their place: numbers, VARIABLE, FILE:VARIABLE or FILE.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Dictionary<Field, Option<string>> sources = Field.OfNetwork.ToDictionary(field => field, For);

    private readonly Option<double?> noiseFigure = Literal.Flag(
        "--noise-figure", "In place of noise_power: thermal noise over the bandwidth, raised by this many dB.");

    private readonly Option<string[]> axes = new("--axes")
    {
        HelpName = "name=axes",
        Description = "An array's own axes, as in ris_to_ue=\"element user drop\", out of cell, surface, element, "
            + "user, antenna, sample and drop. Repeat it for each array.",
    };

    private readonly Option<string[]> conjugate = new("--conjugate")
    {
        HelpName = "names",
        Description = "The arrays that are saved as their conjugates, as in direct,ris_to_ue.",
    };

    private readonly Option<string[]> select = new("--select")
    {
        HelpName = "axis=positions",
        Description = "Keep part of an axis, counted from 0: antenna=0 is the first, drop=0:10 the first ten.",
    };

    private readonly Option<string> structName = new("--struct")
    {
        HelpName = "name",
        Description = "The struct or group that holds the variables, where there are several.",
    };

    private readonly Option<int?> indexBase = new("--index-base")
    {
        Description = "The number of the first cell. Default: what the values allow.",
    };

    public NetworkFlags(Command command)
    {
        indexBase.AcceptOnlyFromAmong("0", "1");

        // Otherwise a mistyped flag would be taken for a file.
        files.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value is ['-', '-', ..]) is { } flag)
            {
                result.AddError($"There is no flag '{flag.Value}'.");
            }
        });
        command.Arguments.Add(files);
        List<Option> all = [.. sources.Values, noiseFigure, axes, conjugate, select, structName, indexBase];
        all.ForEach(command.Options.Add);
    }

    /// <summary>The flag that names a field's source.</summary>
    public static Option<string> For(Field field) =>
        new(field.Flag) { HelpName = "source", Description = field.Description };

    /// <summary>Opens the files and lists their variables.</summary>
    public Sources Open(ParseResult parsed)
    {
        var opened = new Sources(parsed.GetValue(structName));
        try
        {
            opened.Add(parsed.GetRequiredValue(files));
            return opened;
        }
        catch (InputException)
        {
            opened.Dispose();
            throw;
        }
    }

    public Drops Read(ParseResult parsed, Sources opened)
    {
        var layout = new Layout(
            parsed.GetValue(axes) ?? [], parsed.GetValue(conjugate) ?? [], parsed.GetValue(select) ?? []);
        var reader = new InputReader(opened, layout);
        var inputs = reader.ReadNetwork(field => parsed.GetValue(sources[field]), parsed.GetValue(noiseFigure));
        return new Drops(reader, inputs, parsed.GetValue(indexBase));
    }
}
