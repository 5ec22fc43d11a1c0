using RisGrpc.Cli.Files;

namespace RisGrpc.Cli.Inputs;

/// <summary>Numbers as they were typed or saved.</summary>
/// <param name="Origin">Where they are from, for people to read.</param>
/// <param name="Array">In the axes that they were saved with.</param>
internal sealed record Source(string Origin, NdArray Array)
{
    public ArrayFile? File { get; init; }

    public Variable? Variable { get; init; }

    /// <summary>The names of the axes, where the file holds them in a variable NAME_axes.</summary>
    public string[]? SavedAxes { get; init; }
}

/// <summary>The files of a command line, in which the arrays are looked up.</summary>
/// <param name="structName">The struct or group to look in first, if any.</param>
internal sealed class Sources(string? structName) : IDisposable
{
    private readonly Dictionary<string, ArrayFile> opened = [];
    private readonly List<ArrayFile> searched = [];

    /// <summary>The files that were named as arguments.</summary>
    public IReadOnlyList<ArrayFile> Searched => searched;

    /// <summary>Those, and the files that flags named.</summary>
    public IEnumerable<ArrayFile> Opened => opened.Values;

    public void Add(IEnumerable<string> paths)
    {
        searched.AddRange(paths.Select(Open).Distinct());
        if (structName is not null && !Variables(searched).Any(found => IsInStruct(found.Variable)))
        {
            throw new InputException($"--struct: there is no struct or group '{structName}'. {Contents()}");
        }
    }

    /// <summary>The variable that has the field's own name, if there is one.</summary>
    public Source? Find(Field field) => Find(field, field.Name, searched);

    /// <summary>What a flag names: numbers, VARIABLE, FILE:VARIABLE or FILE.</summary>
    public Source Resolve(Field field, string text)
    {
        if (Literal.Parse(text) is { } numbers)
        {
            return new Source("the command line", numbers);
        }

        if (Find(field, text, searched) is { } variable)
        {
            return variable;
        }

        if (File.Exists(text))
        {
            return FromWholeFile(field, Open(text));
        }

        int colon = text.LastIndexOf(':');
        if (colon > 0 && File.Exists(text[..colon]))
        {
            var (file, name) = (Open(text[..colon]), text[(colon + 1)..]);
            return Find(field, name, [file], exactOnly: file.Variables.Any(other => other.Name == name))
                ?? throw new InputException($"{field.Name}: there is no variable '{name}'. {Contents([file])}");
        }

        throw new InputException($"{field.Name}: '{text}' is not a number, a variable or a file. {Contents()}");
    }

    public string Contents() => Contents(searched);

    public void Dispose()
    {
        foreach (var file in opened.Values)
        {
            file.Dispose();
        }
    }

    private static string Contents(List<ArrayFile> files)
    {
        var all = Variables(files).Select(found => $"{found.Variable.Name} {Variable.Format(found.Variable.Shape)}");
        return $"{(files.Count > 1 ? "The files hold" : "The file holds")} {Listed([.. all])}.";
    }

    private static string Listed(string[] items) => items.Length == 0 ? "no variables"
        : string.Join(", ", items.Take(12)) + (items.Length > 12 ? $" and {items.Length - 12} more" : "");

    private static IEnumerable<(ArrayFile File, Variable Variable)> Variables(List<ArrayFile> files) =>
        files.SelectMany(file => file.Variables.Select(variable => (file, variable)));

    private static Source Read(ArrayFile file, Variable variable) => new(Origin(file, variable), file.Numbers(variable))
    {
        File = file,
        Variable = variable,
        SavedAxes = file.Find($"{variable.Name}_axes") is { Text: not null } axes
            ? Field.Words(string.Join(' ', file.Text(axes)))
            : null,
    };

    private static string Origin(ArrayFile file, Variable variable) => $"{file.Path}:{variable.Name}";

    private Source FromWholeFile(Field field, ArrayFile file) => Find(field, field.Name, [file])
        ?? (field == Field.Initial || field == Field.Fixed ? Find(field, Field.Coefficients.Name, [file]) : null)
        ?? (file.Variables is [var only] ? Read(file, only) : throw new InputException(
            $"{field.Name}: name the variable, as in {field.Flag} {file.Path}:NAME. {Contents([file])}"));

    private Source? Find(Field field, string name, List<ArrayFile> files, bool exactOnly = false)
    {
        bool EndsInName(Variable variable) => variable.Name.EndsWith($".{name}", StringComparison.Ordinal);
        Func<Variable, bool>[] tiers =
        [
            variable => !exactOnly && IsInStruct(variable) && EndsInName(variable),
            variable => variable.Name == name,
            variable => structName is null && EndsInName(variable),
        ];
        var matches = tiers.Select(tier => Variables(files).Where(found => tier(found.Variable)).ToArray())
            .FirstOrDefault(tier => tier is not []);
        return matches switch
        {
            null => null,
            [var (file, variable)] => Read(file, variable),
            _ => throw new InputException(
                $"{field.Name}: could be {Listed([.. matches.Select(found => Origin(found.File, found.Variable))])}. "
                + $"Choose one with {field.Flag}{(matches[0].Variable.Name == name ? "" : " or --struct")}."),
        };
    }

    private bool IsInStruct(Variable variable) =>
        structName is not null && variable.Name.StartsWith($"{structName}.", StringComparison.Ordinal);

    private ArrayFile Open(string path)
    {
        string key = path == "" ? throw new InputException("a file's name is empty") : Path.GetFullPath(path);
        return opened.TryGetValue(key, out var file) ? file : opened[key] = ArrayFile.Open(path);
    }
}
