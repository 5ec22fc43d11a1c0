using System.CommandLine;
using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>The flags that say how a channel becomes a rate.</summary>
internal sealed class LinkFlags
{
    private const string Group = "rate";
    private const string Sinr = Files.Tables.Table.Sinr;

    private static readonly Field Table = new("rate", "", FieldKind.Real, "");

    private readonly Option<string> curve = new(Table.Flag)
    {
        HelpName = "curve",
        Description = "shannon (default), tr36942, or a table of SINR in dB and bit/s/Hz: a CSV file, or two columns.",
    };

    private readonly SourceFlag sinrDb = new(new(Sinr, "", FieldKind.Real, "A rate table's SINRs, in dB."));
    private readonly SourceFlag rates = new(new("rates", "", FieldKind.Real, "Its rates, in bit/s/Hz."));
    private readonly FlagTable<LinkSettings> ofCurve;
    private readonly FlagTable<LinkSettings> others;

    public LinkFlags(Command command)
    {
        new List<Option> { curve, sinrDb, rates }.ForEach(command.Options.Add);
        (ofCurve, others) = (new(command, Group), new(command));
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
        others.Count(
            "--max-streams", "The most layers for one user.", (link, count) => link with { MaxStreams = count });
        others.Switch(
            "--skip-unreachable",
            "A user with no path counts as having no demand, and is listed.",
            link => link with { SkipUnreachable = true });
    }

    public LinkSettings Read(Settings settings, Sources sources)
    {
        string? named = settings.Get(curve);
        var link = others.Read(new LinkSettings { Curve = named?.ToLowerInvariant() }, settings);

        // A curve on the command line replaces the whole curve of the file.
        var scope = settings.IsTyped(curve) ? settings.TypedOnly() : settings;
        link = ofCurve.Read(link, scope);
        var columns = (scope.Get(sinrDb, Group), scope.Get(rates, Group));
        scope.CheckGroup(Group);
        link = link with
        {
            Table = (named, columns) switch
            {
                (null, (null, null)) => TableAmongFiles(sources),
                (_, (null, null)) => link.Curve is LinkSettings.Shannon or LinkSettings.Tr36942
                    ? null
                    : ReadTable(named, sources),
                (null, ({ } first, { } second)) =>
                    (Column(sinrDb.Field, first, sources), Column(rates.Field, second, sources)),
                _ => throw new InputException("rate: give a table with --rate, or with both --sinr-db and --rates."),
            },
        };
        bool isShannon = link is { Table: null, Curve: null or LinkSettings.Shannon };
        string? fault = !isShannon && (link.GapDb ?? link.Efficiency ?? link.MaxRate) is not null
            ? "--gap-db, --efficiency and --max-rate are for Shannon's rate. Leave them out, or add --rate shannon"
            : link is { Interpolate: true, Table: null } ? "--interpolate needs a table. Give it with --rate"
            : null;
        return fault is null ? link : throw new InputException($"rate: {fault}.");
    }

    private static (double[], double[])? TableAmongFiles(Sources sources)
    {
        ArrayFile[] tables = [.. sources.Searched.Where(file => file.Table is not null && file.Find(Sinr) is not null)];
        sources.Notes.Add(tables is [var only] ? $"{only.Path} is the rate table." : null);
        return tables.Length <= 1 ? tables.FirstOrDefault()?.RateTable()
            : throw new InputException($"rate: could be {tables[0].Path} or {tables[1].Path}. Choose with --rate.");
    }

    private static (double[], double[]) ReadTable(string text, Sources sources)
    {
        var file = File.Exists(text) ? sources.Open(text) : null;
        if (file is { Table.HasHeader: true } or { Variables.Count: > 1 })
        {
            return file.RateTable();
        }

        var source = file is not null || text.Contains(':') || sources.Matches(text, sources.Searched) is not []
            ? sources.Resolve(Table, text, sources.Searched)
            : throw new InputException(
                $"rate: '{text}' is not {LinkSettings.Shannon}, {LinkSettings.Tr36942}, a variable or a file.");
        var table = Reals(Table, source);
        return source.Array.Shape is [_, 2]
            ? ([.. table.Where((_, index) => index % 2 == 0)], [.. table.Where((_, index) => index % 2 == 1)])
            : throw new InputException("rate: expected two columns, SINR in dB and bit/s/Hz, but "
                + $"{source.Origin} has the shape {Variable.Format(source.Array.Shape)}.");
    }

    private static double[] Column(Field field, string text, Sources sources)
    {
        // Stacked files each hold the table, which must then be the same.
        var copies = sources.Matches(text, sources.Searched);
        bool agree = copies is [var first, _, ..]
            && copies.All(copy => Reals(field, Source.Of(copy)).SequenceEqual(Reals(field, Source.Of(first))));
        var source = agree ? Source.Of(copies[0]) : sources.Resolve(field, text, sources.Searched);
        return source.Array.Shape.Count(length => length != 1) <= 1
            ? Reals(field, source)
            : throw new InputException($"{field.Name}: expected a vector, but {source.Origin} is not one.");
    }

    private static double[] Reals(Field field, Source source)
    {
        new Input(field, source, field.PlainAxes, Conjugate: false).Check();
        return source.CellShapes.All(shape => shape.SequenceEqual(source.CellShapes[0]))
            ? Array.ConvertAll(source.Array.ToArray(), value => value.Real)
            : throw new InputException($"{field.Name}: the cells of {source.Origin} differ in size.");
    }
}
