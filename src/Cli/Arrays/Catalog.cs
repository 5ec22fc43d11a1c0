using System.Text.RegularExpressions;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Arrays;

/// <summary>The files of a command line, in which the arrays and settings are looked up.</summary>
/// <param name="structName">The struct or group to look in first, if any.</param>
internal sealed partial class Catalog(string? structName) : IDisposable
{
    /// <summary>The source that stands for no array.</summary>
    public const string None = "none";

    private const int MaxListed = 12;

    private readonly Dictionary<string, InputFile> opened = [];
    private readonly List<InputFile> searched = [];

    /// <summary>The files that were named as arguments.</summary>
    public IReadOnlyList<InputFile> Searched => searched;

    /// <summary>Those, and the files that flags named.</summary>
    public IEnumerable<InputFile> Opened => opened.Values;

    public Notes Notes { get; } = new();

    public NearNames NearNames { get; } = new();

    public void Add(IEnumerable<string> paths)
    {
        searched.AddRange(paths.Select(Open).Distinct());
        if (structName is not null && !Variables(searched).Any(found => IsInStruct(found.Variable)))
        {
            throw new InputException($"--struct: there is no struct or group '{structName}'. {Contents()}");
        }
    }

    public InputFile Open(string path)
    {
        if (path == "")
        {
            throw new InputException("a file's name is empty");
        }

        string key = Path.GetFullPath(path);
        if (!opened.TryGetValue(key, out var file))
        {
            file = InputFile.Open(path);
            opened[key] = file;
        }

        return file;
    }

    /// <summary>
    /// The variables of a name, from the first place that has any: the named struct, the top of the files, or any
    /// struct. A result file comes last, since it repeats the powers and cells of its network.
    /// </summary>
    public Found[] Matches(string name, IReadOnlyList<InputFile> files, Predicate<Variable>? isWanted = null)
    {
        string ending = $".{name}";
        if (CellPath.HasSubscript(name) && Items(name) is [_] && files.All(file => file.Find(name) is null))
        {
            var cells = files.Select(file => file.FindCell(name) is { } cell ? new Found(file, cell) : null);
            return [.. cells.OfType<Found>()];
        }

        var named = Variables(files).Where(found => (isWanted?.Invoke(found.Variable) ?? true)
            && (found.Variable.Name == name || found.Variable.Name.EndsWith(ending, StringComparison.Ordinal)));
        int? Place(Variable variable) => variable switch
        {
            _ when variable.Name == name => 1,
            _ when IsInStruct(variable) => 0,
            _ when structName is null => 2,
            _ => null,
        };

        var places = named.GroupBy(found => (IsResult: found.File.IsResult, Place: Place(found.Variable)));
        return places.Where(group => group.Key.Place is not null).MinBy(group => group.Key)?.ToArray() ?? [];
    }

    /// <summary>The variable of a name, if there is one.</summary>
    public RawArray? Find(Field field, string name, IReadOnlyList<InputFile> files) => Matches(name, files) switch
    {
        [] => null,
        [var found] => RawArray.Of(found),
        var matches => throw new InputException(
            $"{field.Name}: could be {Listed([.. matches.Select(found => $"{found}")])}. Choose one with {field.Flag}"
            + (matches[0].Variable.Name == name ? ", or make each file a drop with --stack drop." : " or --struct.")),
    };

    /// <summary>What a flag names: numbers, VARIABLE, FILE, FILE:VARIABLE, or a list of the last three.</summary>
    public RawArray Resolve(Field field, string text, IReadOnlyList<InputFile> files)
    {
        if (Literal.Parse(text) is { } numbers)
        {
            Notes.Add(Literal.Warning(text));
            return new RawArray("the command line", numbers);
        }

        if (Find(field, text, files) is { } variable)
        {
            return variable;
        }

        if (File.Exists(text))
        {
            return FromWholeFile(field, Open(text));
        }

        int colon = text.LastIndexOf(':');
        if (colon > 0 && File.Exists(text[..colon]) && Items(text[colon..]) is [_])
        {
            var file = Open(text[..colon]);
            var name = text[(colon + 1)..];
            name = file.Table is null ? name : NetworkTableRules.NameOf(name);
            return (file.Find(name) is { } exact ? RawArray.Of(new Found(file, exact)) : Find(field, name, [file]))
                ?? throw new InputException($"{field.Name}: there is no variable '{name}'. {Contents([file])}");
        }

        return Items(text) is [_, _, ..] items
            ? List(field, [.. items.Select(item => Resolve(field, item, files))])
            : throw new InputException(
                $"{field.Name}: '{text}' is not a number, a variable or a file. {Contents(files)}");
    }

    /// <summary>The parts of a list. The comma in H{1,2} does not end one.</summary>
    public static string[] Items(string text) => Array.ConvertAll(ListComma().Split(text), item => item.Trim());

    public string Contents() => Contents(searched);

    public void Dispose()
    {
        foreach (var file in opened.Values)
        {
            file.Dispose();
        }
    }

    private static RawArray List(Field field, RawArray[] parts)
    {
        string[]? axes = parts[0].SavedAxes;
        if (Array.Find(parts, part => !part.SavedAxes.AsSpan().SequenceEqual(axes)
            || part.CellShapes.Any(shape => !shape.SequenceEqual(part.CellShapes[0]))) is { } odd)
        {
            throw new InputException($"{field.Name}: {odd.Origin} cannot be in this list. Its parts must have the same "
                + "saved axes, and no cells of unequal size.");
        }

        return RawArray.Stack(Listed([.. parts.Select(part => part.Origin)]), parts) with
        {
            SavedAxes = axes is null ? null : [field.PlainAxes.Except(axes).FirstOrDefault(Axis.Unnamed), .. axes],
        };
    }

    private static string Contents(IReadOnlyList<InputFile> files)
    {
        var all = Variables(files).Select(found => $"{found.Variable.Name} {Shapes.Format(found.Variable.Shape)}");
        return $"{(files.Count > 1 ? "The files hold" : "The file holds")} {Listed([.. all])}.";
    }

    private static string Listed(string[] items) => items.Length switch
    {
        0 => "no variables",
        <= MaxListed => string.Join(", ", items),
        _ => $"{string.Join(", ", items.Take(MaxListed))} and {items.Length - MaxListed} more",
    };

    private static IEnumerable<Found> Variables(IReadOnlyList<InputFile> files) =>
        files.SelectMany(file => file.Variables.Select(variable => new Found(file, variable)));

    private RawArray FromWholeFile(Field field, InputFile file)
    {
        var named = Find(field, field.Name, [file]);
        if (named is null && field.IsTheta)
        {
            named = Find(field, Field.Coefficients.Name, [file]);
        }

        if (named is not null)
        {
            return named;
        }

        if (file.Variables is not [var only])
        {
            throw new InputException(
                $"{field.Name}: name the variable, as in {field.Flag} {file.Path}:NAME. {Contents([file])}");
        }

        return RawArray.Of(new Found(file, only));
    }

    private bool IsInStruct(Variable variable) =>
        structName is not null && variable.Name.StartsWith($"{structName}.", StringComparison.Ordinal);

    [GeneratedRegex(",(?![ 0-9,]*[})])")]
    private static partial Regex ListComma();
}
