using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that say how a channel becomes a rate.</summary>
internal sealed class LinkFlags
{
    private const string Group = "rate";

    private static readonly Field Table = new("rate", "", FieldKind.Real, "");

    private readonly Option<string> curve = new(Table.Flag)
    {
        HelpName = "curve",
        Description = "shannon (default), tr36942, or a table of SINR in dB and bit/s/Hz: a CSV file, or two columns.",
    };

    private readonly SourceFlag sinrDb =
        new(new Field(RateTable.SinrName, "", FieldKind.Real, "A rate table's SINRs, in dB."));

    private readonly SourceFlag rates =
        new(new Field(RateTable.RatesName, "", FieldKind.Real, "Its rates, in bit/s/Hz."));

    private readonly FlagTable<LinkSettings> ofCurve;
    private readonly FlagTable<LinkSettings> others;

    public LinkFlags(Command command)
    {
        new List<Option> { curve, sinrDb, rates }.ForEach(command.Options.Add);
        ofCurve = new FlagTable<LinkSettings>(command, Group);
        others = new FlagTable<LinkSettings>(command);
        ofCurve.Switch(
            "--interpolate",
            "Join the table's rows by lines, as for a measured curve. Default: steps, as in an MCS table.",
            link => link with { Interpolate = true });
        ofCurve.Number("--gap-db", "Shannon's rate with this SINR gap.", (link, db) => link with { GapDb = db });
        ofCurve.Number("--efficiency", "Shannon's rate times this.", (link, share) => link with { Efficiency = share });
        ofCurve.Number("--max-rate", "Caps Shannon's rate, in bit/s/Hz.", (link, cap) => link with { MaxRate = cap });
        others.Choice<Interference>(
            "--interference",
            "Other cells interfere in proportion to their load (default), or always.",
            (link, kind) => link with { Interference = kind });
        others.Choice<Access>(
            "--access",
            "A cell serves its users in turn (default), or all at once with precoders.",
            (link, access) => link with { Access = access });
        others.Choice<PowerAllocation>(
            "--power-allocation",
            "Over each user's streams and samples. Default: equal.",
            (link, allocation) => link with { PowerAllocation = allocation });
        others.Count(
            "--max-streams", "The most layers for one user.", (link, count) => link with { MaxStreams = count });
        others.Switch(
            "--skip-unreachable",
            "A user with no path counts as having no demand, and is listed.",
            link => link with { SkipUnreachable = true });
    }

    public LinkSettings Read(Settings settings, Catalog catalog)
    {
        string? named = settings.Get(curve);
        var link = others.Read(new LinkSettings { Curve = named?.ToLowerInvariant() }, settings);

        // A curve on the command line replaces the whole curve of the file.
        var scope = settings.IsTyped(curve) ? settings.TypedOnly() : settings;
        link = ofCurve.Read(link, scope);
        string? sinrSource = scope.Get(sinrDb, Group);
        string? rateSource = scope.Get(rates, Group);
        scope.CheckGroup(Group);
        var table = (named, sinrSource, rateSource) switch
        {
            (null, null, null) => TableAmongFiles(catalog),
            (_, null, null) when link.Curve is LinkSettings.Shannon or LinkSettings.Tr36942 => null,
            (not null, null, null) => ReadTable(named, catalog),
            (null, not null, not null) =>
                new RateTable(Column(sinrDb.Field, sinrSource, catalog), Column(rates.Field, rateSource, catalog)),
            _ => throw new InputException("rate: give a table with --rate, or with both --sinr-db and --rates."),
        };
        link = link with { Table = table };
        Check(link);
        return link;
    }

    private static void Check(LinkSettings link)
    {
        bool isShannon = link is { Table: null, Curve: null or LinkSettings.Shannon };
        if (link.ChangesShannon && !isShannon)
        {
            throw new InputException("rate: --gap-db, --efficiency and --max-rate are for Shannon's rate. "
                + "Leave them out, or add --rate shannon.");
        }

        if (link is { Interpolate: true, Table: null })
        {
            throw new InputException("rate: --interpolate needs a table. Give it with --rate.");
        }
    }

    private static RateTable? TableAmongFiles(Catalog catalog)
    {
        var tables = catalog.Searched
            .Where(file => file.Table is not null && file.Find(RateTable.SinrName) is not null);
        switch (tables.ToArray())
        {
            case [var first, var second, ..]:
                throw new InputException($"rate: could be {first.Path} or {second.Path}. Choose with --rate.");
            case [var only]:
                catalog.Notes.Add($"{only.Path} is the rate table.");
                return RateTable.Read(only);
            default:
                return null;
        }
    }

    private static RateTable ReadTable(string text, Catalog catalog)
    {
        var file = File.Exists(text) ? catalog.Open(text) : null;
        if (file is { Table.HasHeader: true } or { Variables.Count: > 1 })
        {
            return RateTable.Read(file);
        }

        if (file is null && !text.Contains(':') && catalog.Matches(text, catalog.Searched) is [])
        {
            throw new InputException(
                $"rate: '{text}' is not {LinkSettings.Shannon}, {LinkSettings.Tr36942}, a variable or a file.");
        }

        var source = catalog.Resolve(Table, text, catalog.Searched);
        double[][] rows = [.. Reals(Table, source).Chunk(2)];
        if (source.Array.Shape is not [_, 2])
        {
            throw new InputException("rate: expected two columns, SINR in dB and bit/s/Hz, but "
                + $"{source.Origin} has the shape {Shapes.Format(source.Array.Shape)}.");
        }

        return new RateTable([.. rows.Select(row => row[0])], [.. rows.Select(row => row[1])]);
    }

    private static double[] Column(Field field, string text, Catalog catalog)
    {
        // Stacked files each hold the table, which must then be the same.
        var copies = catalog.Matches(text, catalog.Searched);
        bool agree = copies is [var first, _, ..]
            && copies.All(copy => Reals(field, RawArray.Of(copy)).SequenceEqual(Reals(field, RawArray.Of(first))));
        var source = agree ? RawArray.Of(copies[0]) : catalog.Resolve(field, text, catalog.Searched);
        return source.Array.Shape.Count(length => length != 1) <= 1
            ? Reals(field, source)
            : throw new InputException($"{field.Name}: expected a vector, but {source.Origin} is not one.");
    }

    private static double[] Reals(Field field, RawArray source)
    {
        new InputArray(field, source, field.PlainAxes, Conjugate: false).Check();
        return source.CellShapes.All(shape => shape.SequenceEqual(source.CellShapes[0]))
            ? Array.ConvertAll(source.Array.ToArray(), value => value.Real)
            : throw new InputException($"{field.Name}: the cells of {source.Origin} differ in size.");
    }
}
