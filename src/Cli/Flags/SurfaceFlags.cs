using System.CommandLine;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Flags;

/// <summary>The flags that say what each surface can do.</summary>
internal sealed class SurfaceFlags
{
    private const string Codebook = "codebook";
    private const string Fixed = "fixed";

    private readonly Option<string[]> domains = new("--domain")
    {
        HelpName = "domain",
        Description = "ideal, continuous (default), 1bit, 2bit..., 3levels, codebook or fixed. One for all surfaces, "
            + "a list with one for each, or repeated for some, counted from 0: --domain 2bit --domain 0:7=fixed.",
    };

    private readonly SourceFlag codebook = new(Field.Codebook);
    private readonly SourceFlag held = new(Field.Fixed);

    public Option[] Options => [domains, codebook, held];

    /// <summary>The domain of each surface. Surfaces with one domain share an instance.</summary>
    public SurfaceDomain[] Read(Drops drops)
    {
        string? states = drops.Settings.SourceOf(codebook, Settings.Solve);
        string? coefficients = drops.Settings.SourceOf(held, Settings.Solve);
        string[] given = drops.Settings.Get(domains, Settings.Solve) ?? [];
        string[] names = Assign(given, states is null ? "continuous" : Codebook, drops.Length(Axis.Surface));
        CheckUse(Field.Codebook, states, names);
        CheckUse(Field.Fixed, coefficients, names);

        SurfaceDomain Parse(string name) => name.Split(':', 2) switch
        {
            [Fixed] => new SurfaceDomain(name) { Held = drops.Read(Field.Fixed, coefficients) },
            [Codebook] => new SurfaceDomain(name) { Codebook = drops.Read(Field.Codebook, states) },
            [Codebook, var own] => new SurfaceDomain(name) { Codebook = drops.Read(Field.Codebook, own) },
            _ => new SurfaceDomain(name) { Plain = Names.ParseDomain(name) },
        };

        var byName = names.Distinct().ToDictionary(name => name, Parse);
        return Array.ConvertAll(names, name => byName[name]);
    }

    private static string[] Assign(string[] flags, string otherwise, int surfaces)
    {
        string[] names = [.. Enumerable.Repeat(otherwise, Math.Max(surfaces, 1))];
        foreach (var (index, flag) in flags.Index())
        {
            if (flag.Split('=', 2) is [var which, var name] && Positions.Parse(which) is { } some)
            {
                Array.ForEach(some.In(surfaces, "--domain", Axis.Surface), surface => names[surface] = name);
                continue;
            }

            if (index > 0)
            {
                throw new InputException(
                    $"--domain: '{flag}' would replace the ones before it. Name its surfaces, as in 0:7={flag}.");
            }

            string[] list = flag.Contains(':') ? [flag] : flag.Split(',', StringSplitOptions.TrimEntries);
            if (list.Length != 1 && list.Length != surfaces)
            {
                throw new InputException(
                    $"--domain: lists {list.Length} domains for {surfaces} surfaces. Give one, or one for each.");
            }

            names = [.. names.Select((_, surface) => list[list.Length == 1 ? 0 : surface])];
        }

        return names;
    }

    private static void CheckUse(Field field, string? source, string[] names)
    {
        bool isNeeded = names.Contains(field.Name);
        if (isNeeded && source is null)
        {
            throw new InputException($"--domain: {field.Name} needs its values. Give them with {field.Flag}.");
        }

        if (!isNeeded && source is not null)
        {
            throw new InputException(
                $"{field.Flag}: no surface has the domain {field.Name}. Choose some, as in --domain 0={field.Name}.");
        }
    }
}
