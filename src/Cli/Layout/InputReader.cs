using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Layout;

/// <summary>Finds the arrays that a command takes, and names their axes.</summary>
/// <param name="catalog">The files.</param>
/// <param name="layout">What the user says about the arrays.</param>
/// <param name="fileAxis">The axis along which the files are stacked, if they are.</param>
internal sealed class InputReader(Catalog catalog, UserLayout layout, string? fileAxis)
{
    public Catalog Catalog => catalog;

    public UserLayout Layout => layout;

    public string? FileAxis => fileAxis;

    /// <summary>Whether a variable has the field's own name. Of a result, only what it chose counts.</summary>
    public bool Has(Field field)
    {
        bool isThere = catalog.Matches(field.Name, catalog.Searched)
            .Any(found => !found.File.IsResult
                || field == Field.Coefficients || field == Field.StateIndices || field == Field.Precoders);
        if (!isThere)
        {
            catalog.NearNames.AddMissing(field.Name);
        }

        return isThere;
    }

    /// <summary>A field from the source that a flag names.</summary>
    /// <param name="field">What is read.</param>
    /// <param name="text">The source.</param>
    /// <param name="axesOfShape">The axes where the user names none. Default: the field's plain ones.</param>
    public InputArray Read(Field field, string text, Func<int[], string[]>? axesOfShape = null)
    {
        InputArray Named(RawArray found) => Name(field, found, axesOfShape);
        var unit = field.Kind == FieldKind.Power ? Literal.PowerUnit(text) : null;
        string source = unit?.Source ?? text;
        var input = fileAxis is not null && IsVariable(source, catalog.Searched)
            ? Stack([.. catalog.Searched.Select(file => Named(ResolveIn(file, field, source)))], fileAxis)
            : Named(catalog.Resolve(field, source, catalog.Searched));
        if (unit is null)
        {
            return input;
        }

        if (input.Source.Variables.Any(found => found.Variable.Quantity is not null))
        {
            throw new InputException($"{field.Name}: the header of {input.Source.Origin} has a unit. Give no other.");
        }

        return input.Converted(unit.Value.ToWatts);
    }

    private static bool HaveOneShape(InputArray one, InputArray other)
    {
        var sizes = one.SurfaceSizes?.Source.Array.ToArray();
        var otherSizes = other.SurfaceSizes?.Source.Array.ToArray();

        // A shorter impulse response is padded with zeros, which changes no subcarrier.
        static bool MustAgree((string Name, int Length) axis) => axis.Name != Axis.Tap;
        return one.Axes.SequenceEqual(other.Axes) && sizes.SequenceEqual(otherSizes)
            && one.Shape!.Where(MustAgree).SequenceEqual(other.Shape!.Where(MustAgree));
    }

    private bool IsVariable(string text, IReadOnlyList<InputFile> files) =>
        catalog.Matches(Catalog.Items(text)[0], files) is not [];

    /// <summary>The arrays of the files as one, whose first axis runs over the files.</summary>
    private InputArray Stack(InputArray[] inputs, string axis)
    {
        var first = inputs[0];
        var field = inputs[0].Field;
        Array.ForEach(inputs, input => ShapeCheck.CheckRanks([input]));
        if (first.Axes.Contains(axis))
        {
            throw new InputException($"--stack: {field.Name} has an axis {axis} already. Join the two with "
                + $"--stack file --merge \"{axis}=file {axis}\".");
        }

        if (Array.Find(inputs, other => !HaveOneShape(first, other)) is { } odd)
        {
            throw new InputException($"--stack: {field.Name} must have one shape in all files.\n{first}\n{odd}");
        }

        // What every file repeats, such as the noise, stays one array, since it may not be able to have the axis.
        string meaning = layout.Merges.FirstOrDefault(merge => merge.Value.Contains(axis)).Key ?? axis;
        bool takesAxis = field.IsChannel && (field.Axes.Contains(meaning) || !Axis.All.Contains(meaning));
        var parts = Array.ConvertAll(inputs, input => input.Source with { Array = input.Fitted()! });
        if (!takesAxis && parts.All(part => part.Array.ToArray().SequenceEqual(parts[0].Array.ToArray())))
        {
            Found[] all = [.. parts.SelectMany(part => part.Variables)];
            return first with { Source = first.Source with { Variables = all } };
        }

        var stack = RawArray.Stack($"{first.Source.Origin} and the same in {inputs.Length - 1} more files", parts);
        return first with { Source = stack, Axes = [axis, .. first.Axes] };
    }

    private RawArray ResolveIn(InputFile file, Field field, string text) =>
        IsVariable(text, [file]) ? catalog.Resolve(field, text, [file]) : throw new InputException(
            $"--stack: {file.Path} has no variable {text}, as other files have. A file that all drops share does not "
            + $"belong among the stacked ones: name it with its flag, as in {field.Flag} FILE.");

    /// <summary>From a NAME_axes that is not beside its array: under the field's name, or in another struct.</summary>
    private string[]? AxesElsewhere(Field field, RawArray source)
    {
        if (source.Variables is not [var (file, variable), ..])
        {
            return null;
        }

        static bool LacksArray(Found axes) => axes.File.Find(axes.Variable.Name[..^RawArray.AxesSuffix.Length]) is null;
        IReadOnlyList<InputFile>[] scopes = [[file], catalog.Searched];
        string[] names = [variable.Name.Split('.')[^1], field.Name];
        var found = scopes.SelectMany(scope => names.Select(name => catalog.Matches(name + RawArray.AxesSuffix, scope)))
            .Select(matches => Array.FindAll(matches, LacksArray)).FirstOrDefault(matches => matches is not [], []);
        return found.Select(axes => string.Join(' ', axes.File.Text(axes.Variable))).Distinct().ToArray() switch
        {
            [] => null,
            [var text] => Field.Words(text),
            _ => throw new InputException($"{field.Name}: {found[0]} and {found[^1]} differ. Choose with --axes."),
        };
    }

    private InputArray Name(Field field, RawArray source, Func<int[], string[]>? axesOfShape)
    {
        string[]? axes = layout.Axes.GetValueOrDefault(field) ?? source.SavedAxes ?? AxesElsewhere(field, source);
        if (axes is null)
        {
            catalog.NearNames.AddMissing(field.Name + RawArray.AxesSuffix, takesNumbers: false);
            axes = axesOfShape?.Invoke(source.Array.Shape) ?? field.PlainAxes;
        }

        var input = new InputArray(field, source, axes, layout.Conjugates.Contains(field));
        input.Check();
        if (field == Field.Codebook && source is { File.Table.HasHeader: false, Array.Shape: [_, 2] })
        {
            throw new InputException($"codebook: the two columns of {source.File.Path} have no header, so their "
                + "meaning is unknown. Add one, such as \"amplitude,phase (deg)\" or \"real,imag\".");
        }

        CheckAxesThatAddUp(input);
        foreach (var found in source.Variables.Where(found => found.Variable.Warning is not null))
        {
            catalog.Notes.Add($"{Notes.Warning}{field.Name}: in {found.File.Path}, {found.Variable.Warning}");
        }

        return input with { SurfaceSizes = UnequalCells.SurfaceSizes(input, layout) };
    }

    /// <summary>Taps and paths add up in each subcarrier. As samples they would give a wrong load.</summary>
    private void CheckAxesThatAddUp(InputArray input)
    {
        // Clusters of users, cells or surfaces are no paths, and a merge tells them apart.
        string[] nodes = [Axis.Cell, Axis.Surface, Axis.User];
        var ofNodes = nodes.SelectMany(axis => layout.Merges.GetValueOrDefault(axis, []));
        foreach (var (name, length) in input.Shape?.Where(axis => axis.Length > 1) ?? [])
        {
            string lead = $"{input.Field.Name}: '{name}' runs over";
            bool isSelected = layout.Selections.ContainsKey(name);
            if (name == Axis.Tap && input.Field.IsChannel && !layout.IsPart(name) && !isSelected)
            {
                continue;
            }

            if (Axis.IsDelay(name))
            {
                RefuseUnlessOneIsSelected(name, "tap", $"{lead} the {length} taps of an impulse response. Take an FFT "
                    + "along it, and name the subcarriers 'sample'.");
            }
            else if (Axis.IsPath(name) && input.Field.IsChannel && !ofNodes.Contains(name))
            {
                RefuseUnlessOneIsSelected(name, "path", $"{lead} {length} paths, which add up. With each path's delay "
                    + "in seconds, the channel at f Hz from the carrier is the sum of gain * exp(-2j * pi * f * delay) "
                    + "along that axis. Save that for each subcarrier, as the axis 'sample'. A narrow band has f = 0.");
            }
        }
    }

    private void RefuseUnlessOneIsSelected(string axis, string thing, string advice)
    {
        if (layout.Selections.GetValueOrDefault(axis) is not { IsSingle: true })
        {
            throw new InputException($"{advice} Only if position t has the delay t / bandwidth, name the axis 'tap' "
                + $"instead, and give --subcarriers. Merged or selected {thing}s give wrong loads.");
        }

        catalog.Notes.Add($"{Notes.Warning}{advice} Only one {thing} is used now.");
    }
}
