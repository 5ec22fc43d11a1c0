using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The arguments and flags that say where a network is, and how to read it.</summary>
internal sealed class NetworkFlags
{
    private readonly Argument<string[]> files = new("file")
    {
        Description = "One or more .npz, .npy, .mat, HDF5 or CSV files, with variables named as the flags (bs_to_ris). "
            + "A flag's <source> takes their place: numbers, VARIABLE, FILE:VARIABLE, FILE, or a list as in a,b,c.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly SourceFlag[] arrays = Array.ConvertAll(Field.OfNetwork, field => new SourceFlag(field));
    private readonly LinkFlags link;
    private readonly SolveFlags? solving;

    private readonly Option<double?> noiseFigure = Literal.Flag(
        "--noise-figure", "In place of noise_power: thermal noise over the bandwidth, raised by this many dB.");

    private readonly Option<int?> subcarriers = new("--subcarriers")
    {
        HelpName = "count",
        Description = "For channels with the axis tap: the length of the FFT that turns their taps into samples.",
    };

    private readonly Option<string[]> axes = new("--axes")
    {
        HelpName = "name=axes",
        Description = "An array's own axes, as in ris_to_ue=\"element user drop\", out of cell, surface, element, "
            + "user, antenna, user_antenna, sample, tap and drop. Repeat it for each array.",
    };

    private readonly Option<string[]> conjugate = new("--conjugate")
    {
        HelpName = "names",
        Description = "The arrays that are saved as their conjugates, as in direct,ris_to_ue.",
    };

    private readonly Option<string[]> merge = new("--merge")
    {
        HelpName = "axis=parts",
        Description = "Join axes of your own naming into one, the slowest first, as in \"user=home k\".",
    };

    private readonly Option<string> stack = new("--stack")
    {
        HelpName = "axis",
        Description = "Each file is one position of this axis: with drop, one network.",
    };

    private readonly Option<string[]> select = new("--select")
    {
        HelpName = "axis=positions",
        Description = "Keep part of an axis, counted from 0: antenna=0, user=0,2,3, or drop=0:10 for the first ten.",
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

    /// <param name="command">Is given the flags.</param>
    /// <param name="solving">The flags of a command that solves, since some objectives need no demand.</param>
    public NetworkFlags(Command command, SolveFlags? solving = null)
    {
        this.solving = solving;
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
        List<Option> all =
            [.. arrays, noiseFigure, subcarriers, axes, conjugate, merge, stack, select, structName, indexBase];
        all.ForEach(command.Options.Add);
        link = new LinkFlags(command);
    }

    public int? IndexBase(ParseResult parsed) => parsed.GetValue(indexBase);

    /// <summary>Opens the files and lists their variables.</summary>
    public Catalog Open(ParseResult parsed)
    {
        var opened = new Catalog(parsed.GetValue(structName));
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

    public Drops Read(ParseResult parsed, Catalog opened)
    {
        var settings = new Settings(parsed, opened) { AreStacked = parsed.GetValue(stack) is not null };
        string[] Texts(Option<string[]> flag) => [.. settings.Get(flag)?.Where(text => text != Catalog.None) ?? []];
        var layout = new UserLayout(parsed.GetValue(axes) ?? [], Texts(conjugate), Texts(merge), Texts(select));
        var reader = new InputReader(opened, layout, parsed.GetValue(stack));
        var named = arrays.ToDictionary(flag => flag.Field, flag => settings.SourceOf(flag));
        var network = new NetworkArrays(reader, named);

        // A file that has both holds the figure only as the origin of its noise power.
        bool hasNoise = named[Field.NoisePower] is null ? reader.Has(Field.NoisePower)
            : named[Field.NoisePower] != Catalog.None;
        double? figure = hasNoise ? parsed.GetValue(noiseFigure) : settings.Get(noiseFigure);
        var inputs = network.Read(figure, solving?.NeedsDemand(settings) ?? true);
        var links = link.Read(settings, opened) with
        {
            StrongestCell = network.TakesStrongestCell,
            Subcarriers = Taps.Subcarriers(inputs, layout, settings, subcarriers),
        };
        return new Drops(reader, settings, links, inputs, parsed.GetValue(indexBase));
    }
}
