using System.CommandLine;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Arrays;

/// <summary>
/// Gives a flag's value from the command line, or else from the variable that stands for it: max_streams for
/// --max-streams, and in a group, rate_gap_db or rate.gap_db for --gap-db.
/// </summary>
internal sealed class Settings(ParseResult parsed, Catalog catalog, bool readsFiles = true)
{
    /// <summary>The group of the flags that say how to solve, whose plain names are common in users' files.</summary>
    public const string Solve = "solve";

    private readonly HashSet<string> asked = [];

    /// <summary>The files are the positions of an axis, so a setting of one is not meant for the others.</summary>
    public bool AreStacked { get; init; }

    /// <summary>The flags that variables have set so far, each with its values.</summary>
    public SortedSet<string> FromFiles { get; } = new(StringComparer.Ordinal);

    public bool IsTyped(Option flag) => parsed.GetResult(flag) is { Implicit: false };

    /// <summary>The same, but the variables are only noted as replaced.</summary>
    public Settings TypedOnly() => new(parsed, catalog, readsFiles: false);

    /// <summary>The default of <typeparamref name="T"/> if neither the command line nor a file sets it.</summary>
    public T? Get<T>(Option<T> flag, string? group = null)
    {
        string name = flag.Name[2..].Replace('-', '_');
        string[] names = group is null ? [name] : [$"{group}_{name}", $"{group}.{name}"];
        asked.UnionWith(names);
        bool takesNumbers = flag is not (Option<string> or Option<string[]>) || flag is SourceFlag;
        var variables = Find(names, variable => takesNumbers || variable.Numbers is null);
        if (IsTyped(flag) || !readsFiles)
        {
            // Whoever names one more conjugate hardly means to undo the file's, and no shape would show it.
            string lead = name == "conjugate" ? $"{Notes.Warning}{flag.Name}" : "The command line";
            catalog.Notes.Add(variables is [var replaced, ..] ? $"{lead} replaces {replaced}." : null);
            return parsed.GetValue(flag);
        }

        if (variables is not [var found, ..])
        {
            catalog.Notes.Add(Find(names, _ => true) is [var other, ..]
                ? $"{other} holds numbers, so it is not taken for {flag.Name}."
                : null);
            Array.ForEach(names, missing => catalog.NearNames.AddMissing(missing, takesNumbers || name == "conjugate"));
            return default;
        }

        if (AreStacked && catalog.Searched.Except(variables.Select(one => one.File)).FirstOrDefault() is { } lacking)
        {
            throw new InputException($"--stack: {lacking.Path} has no {found.Variable.Name}, as {found.File.Path} has. "
                + $"Choose for all files with {flag.Name}.");
        }

        // The flag's own parser reads the variable, so both follow one set of rules.
        string[] values = ValuesOf(flag, variables);
        string[] words = [.. values.SelectMany(value => new[] { flag.Name, value })];
        var result = new Command("file") { flag }
            .Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
        catalog.Notes.Add($"{found.Variable.Name} in the file sets {flag.Name} {string.Join("; ", values)}.");
        FromFiles.Add($"{flag.Name} {string.Join("; ", values)}");
        return result.Errors is [var fault, ..]
            ? throw new InputException($"{found}: is no value for {flag.Name}. {fault.Message}")
            : result.GetValue(flag);
    }

    /// <summary>The source of an optional array. Null also for "none".</summary>
    public string? SourceOf(SourceFlag flag, string group)
    {
        string? source = Get(flag, group);
        return source == Catalog.None ? null : source;
    }

    /// <summary>The source of a network's array, from its flag or from a text variable such as 'none'.</summary>
    public string? SourceOf(SourceFlag flag)
    {
        if (IsTyped(flag))
        {
            return parsed.GetValue(flag);
        }

        // A column of text is no such variable. It holds numbers that cannot be read, and is refused as that.
        static bool IsSource(Found found) =>
            found.Variable.Text is not null && (found.File.Table is null || found.Variable.Shape is [1]);

        return catalog.Matches(flag.Field.Name, catalog.Searched).Any(IsSource) ? Get(flag) : null;
    }

    /// <summary>Warns of a field of the group's struct that stands for no flag. Call it after the last Get.</summary>
    public void CheckGroup(string group)
    {
        foreach (var file in catalog.Searched)
        {
            foreach (var variable in file.Variables)
            {
                if (variable.Name.Split('.') is [.., var owner, var name] && owner == group
                    && !asked.Contains($"{group}.{name.Replace(RawArray.AxesSuffix, "")}"))
                {
                    catalog.Notes.Add($"{Notes.Warning}{variable.Name} in the file is not used as a setting.");
                }
            }
        }
    }

    private static string[] ValuesOf(Option flag, Found[] variables)
    {
        string[] values = ValuesOf(flag, variables[0]);
        return Array.Find(variables[1..], other => !ValuesOf(flag, other).SequenceEqual(values)) is { } odd
            ? throw new InputException($"{variables[0]} and {odd} differ. Choose with {flag.Name}.")
            : values;
    }

    private static string[] ValuesOf(Option flag, Found found)
    {
        if (found.Variable.Numbers is null)
        {
            return Array.ConvertAll(found.File.Text(found.Variable), line => line.Trim());
        }

        if (flag is SourceFlag)
        {
            return [found.Variable.Name];
        }

        return found.File.Numbers(found.Variable).ToArray() switch
        {
            [{ Real: 0 or 1, Imaginary: 0 } truth] when flag.ValueType == typeof(bool) => [$"{truth == 1}"],
            [{ Imaginary: 0, Real: double.PositiveInfinity }] => ["inf"],
            [{ Imaginary: 0, Real: var real }] => [double.IsInteger(real) ? $"{real:F0}" : $"{real:R}"],
            _ => throw new InputException($"{found}: expected one real number, for {flag.Name}."),
        };
    }

    // MATLAB writes [] for "not set".
    private Found[] Find(string[] names, Predicate<Variable> isWanted) =>
    [
        .. names.SelectMany(name =>
            catalog.Matches(name, catalog.Searched, variable => !variable.Shape.Contains(0) && isWanted(variable))),
    ];
}
