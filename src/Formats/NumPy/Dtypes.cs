using System.Text;
using System.Text.RegularExpressions;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.NumPy;

/// <summary>Reads NumPy's names for types.</summary>
internal static partial class Dtypes
{
    /// <summary>A simple type such as '&lt;c16', or a list of named ones. Objects and other types give null.</summary>
    public static ItemType? Parse(string text)
    {
        if (Structured().Match(text) is not { Success: true, Groups: var fields })
        {
            return Simple(text.Trim('\'', '"'));
        }

        var members = new List<ItemType.Member>();
        int size = 0;
        foreach (var (index, name) in fields["name"].Captures.Index())
        {
            var lengths = Digits().Matches(fields["shape"].Captures[index].Value);
            long[] shape = [.. lengths.Select(length => long.Parse(length.Value, provider: null))];
            var element = Simple(fields["type"].Captures[index].Value);
            var bytes = Shapes.CountOf(shape) * (element?.Size ?? 0);
            if (element is null || size + bytes > Array.MaxLength || shape.Contains(0))
            {
                return null;
            }

            // Padding has no name.
            if (name.Length > 0)
            {
                var type = shape is [] ? element : new ItemType.Block((int)bytes, shape, element);
                members.Add(new ItemType.Member(name.Value, size, type));
            }

            size += (int)bytes;
        }

        return new ItemType.Compound(size, [.. members]);
    }

    private static ItemType? Simple(string text)
    {
        if (SimpleType().Match(text) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        bool bigEndian = parts[1].Value == ">";
        char code = parts[2].Value[0];
        var size = int.Parse(parts[3].Value, provider: null);
        return code switch
        {
            'U' => new ItemType.Text(4 * size, new UTF32Encoding(bigEndian, false)),
            'S' => new ItemType.Text(size, Encoding.UTF8),
            'c' when size is 8 or 16 => ItemType.ComplexOf(ItemType.Of(new NumberFormat('f', size / 2, bigEndian))),
            'f' or 'i' or 'u' or 'b' => ItemType.Of(new NumberFormat(code == 'b' ? 'u' : code, size, bigEndian)),
            _ => new ItemType.Other(size, $"dtype {text}"),
        };
    }

    [GeneratedRegex(@"^([<>|=]?)([a-zA-NP-Z])([1-9][0-9]{0,5})(?:\[\w+\])?$")]
    private static partial Regex SimpleType();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    // As in [('x', '<f8'), ('h', '<c16', (3, 4))].
    [GeneratedRegex(@"^\[(?>\('(?<name>[^']*)', '(?<type>[^']*)'"
        + @"(?<shape>(?:, \((?:[0-9]{1,9}(?:, ?|(?=\))))*\))?)\)(?:, )?)+\]$")]
    private static partial Regex Structured();
}
