using System.Globalization;
using System.Numerics;
using System.Text;
using RisGrpc.Formats.Binary;

namespace RisGrpc.Formats.Matlab;

/// <summary>Reads Octave's default format: text, in which lines such as "# rows: 3" come before the numbers.</summary>
internal sealed class OctaveTextReader(Stream file)
{
    private const int MaxTagBytes = 4096;

    // Far more than real files have, and far less than would overflow the stack.
    private const int MaxNesting = 64;

    private readonly long length = file.Length;
    private readonly byte[] buffer = new byte[MaxTagBytes];
    private long position;

    /// <summary>The next tag, which was read already.</summary>
    private (string Key, string Value, long Start) tag;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start.StartsWith("# Created by Octave"u8) || start.StartsWith("# name: "u8);

    public IEnumerable<Variable> List()
    {
        Advance();
        while (tag.Key != "")
        {
            foreach (var variable in Describe(Parse(0), null))
            {
                yield return variable;
            }
        }
    }

    private static long Count(string? text) => long.TryParse(text, NumberStyles.None, null, out var count) ? count
        : throw new InvalidDataException("a size is missing");

    private static double CountOf(long[] shape) => shape.Contains(0) ? 0 : Shapes.CountOf(shape);

    private static string[] Words(string line) =>
        line.Split([' ', '(', ',', ')', '\r'], StringSplitOptions.RemoveEmptyEntries);

    private static double Number(string word) => word switch
    {
        "Inf" => double.PositiveInfinity,
        "-Inf" => double.NegativeInfinity,
        "NA" => double.NaN,
        _ => double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value
            : throw new InvalidDataException("a number cannot be read"),
    };

    /// <summary>Moves to the next tag, whose key is empty at the end of the file.</summary>
    private void Advance()
    {
        tag = ("", "", length);
        while (position < length)
        {
            long start = position;
            string[] parts = Line(onlyTags: true).Split(':', 2, StringSplitOptions.TrimEntries);
            if (parts is [['#', ' ', _, ..] key, var value]
                && !key.StartsWith("# Created by", StringComparison.Ordinal))
            {
                tag = (key[2..], value, start);
                return;
            }
        }
    }

    /// <summary>The next line, or its start if it is long. A line without an end was cut.</summary>
    private string Line(bool onlyTags = false)
    {
        file.Position = position;
        var count = 0;
        for (int next = file.ReadByte(); next != '\n'; next = file.ReadByte())
        {
            if (next < 0)
            {
                throw new EndOfStreamException();
            }

            if (count < buffer.Length)
            {
                buffer[count] = (byte)next;
                count++;
            }

            position++;
        }

        position++;
        return onlyTags && buffer[0] != '#' ? "" : Encoding.UTF8.GetString(buffer, 0, count);
    }

    private Entry Parse(int depth)
    {
        var entry = tag.Key == "name" && depth < MaxNesting ? new Entry(tag.Value) : throw new EndOfStreamException();
        for (Advance(); tag.Key is not ("" or "name"); Advance())
        {
            entry.Tags[tag.Key] = tag.Value;
            if (tag.Key == "ndims")
            {
                entry.Axes = [.. Words(Line()).Select(Count)];
            }

            // Text may hold anything, so it is passed by its stated size.
            entry.Start = position;
            if (entry.IsText && tag.Key is "length" or "ndims")
            {
                var size = entry.Axes is { } axes ? CountOf(axes) : Count(tag.Value);
                if (size > length - position)
                {
                    throw new EndOfStreamException();
                }

                entry.Rows.Add((position, (long)size));
                position += (long)size;
            }
        }

        entry.End = tag.Start;
        double children = entry.Type switch
        {
            "cell" => CountOf(entry.Shape),
            "lazy_index" => 1,
            _ when !entry.IsText && entry.Tags.TryGetValue("length", out string? fields) => Count(fields),
            _ => 0,
        };
        while (entry.Children.Count < children)
        {
            entry.Children.Add(Parse(depth + 1));
        }

        return entry.Type == "" ? throw new EndOfStreamException() : entry;
    }

    private IEnumerable<Variable> Describe(Entry entry, string? name)
    {
        name ??= entry.Name;
        var words = entry.Type.Split(' ');
        return words switch
        {
            _ when entry.IsText => [new Variable(name, entry.Shape, "text") { Text = () => ReadText(entry) }],
            ["cell"] => CellArray.Describe(
                name, entry.Shape, matlab: true, () => entry.Children.Select(cell => Describe(cell, name))),

            // Each field of a struct array is a cell array.
            [.., "struct"] => entry.Children
                .SelectMany(field => Describe(
                    words is [_] && field.Children is [var only] ? only : field, $"{name}.{field.Name}"))
                .DefaultIfEmpty(Variable.Empty(name)),

            // What find() gives wraps a matrix.
            ["lazy_index"] => Describe(entry.Children[0], name),
            ["range" or "double_range"] => [Range(entry, name)],
            ["sparse" or "permutation", ..] => [MatFormat.Unreadable(name, [], "sparse")],
            [.., "scalar" or "matrix" or "null_matrix" or "bool"] =>
            [
                new Variable(name, entry.Shape, entry.Type)
                {
                    Numbers = () => ReadNumbers(entry, words),
                    FromMatlab = true,
                },
            ],
            _ => [MatFormat.Unreadable(name, [], entry.Type)],
        };
    }

    private Variable Range(Entry entry, string name)
    {
        double[] numbers = [.. Numbers(entry).Take(3)];
        if (numbers is not [var first, var limit, var step])
        {
            throw new EndOfStreamException();
        }

        // The count allows for rounding in (limit − base) / increment, as Octave's own does.
        double count = step == 0 ? 0 : Math.Floor(((limit - first) / step * (1 + 1e-14)) + 1);
        return MatFormat.Range(name, first, step, count);
    }

    private IEnumerable<double> Numbers(Entry entry)
    {
        file.Position = entry.Start;
        using var lines = new StreamReader(new ForwardStream(file, entry.End - entry.Start));
        while (lines.ReadLine() is { } line)
        {
            foreach (var word in line.StartsWith('#') ? [] : Words(line))
            {
                yield return Number(word);
            }
        }
    }

    private NdArray ReadNumbers(Entry entry, string[] type)
    {
        var (shape, count) = Shapes.Bounded(entry.Shape);
        int parts = type.Contains("complex") ? 2 : 1;
        bool isDiagonal = type.Contains("diagonal") && shape.Length == 2;
        int stored = isDiagonal ? shape.Min() : count;
        int step = isDiagonal ? shape[1] + 1 : 1;
        var values = stored <= entry.End - entry.Start ? new Complex[count] : throw new EndOfStreamException();
        var target = NumberFormat.Parts(values);
        var read = 0;
        foreach (var number in Numbers(entry))
        {
            var (index, part) = Math.DivRem(read, parts);
            read++;
            var at = index < stored ? index * step : throw new InvalidDataException("it has too many numbers");
            target[(2 * at) + part] = type[0] == "float" ? (float)number : number;
        }

        if (read < stored * parts)
        {
            throw new EndOfStreamException();
        }

        // Numbers come row by row after "# rows", and in column-major order after "# ndims".
        var kind = new NumberFormat('f', type[0] == "float" ? 4 : 8, false).Kind(parts == 2);
        return entry.Axes is null ? NdArray.RowMajor(values, kind, shape) : NdArray.ColumnMajor(values, kind, shape);
    }

    private string[] ReadText(Entry entry)
    {
        Shapes.Bounded([entry.Rows.Sum(row => row.Size)], Limits.MaxTextBytes);
        string[] rows = [.. entry.Rows.Select(row =>
        {
            file.Position = row.Start;
            return Encoding.UTF8.GetString(new ForwardStream(file, row.Size).ReadBytes(row.Size)).TrimEnd(' ');
        }).DefaultIfEmpty("")];
        return entry.Axes is [var count, ..] ? MatFormat.Rows(rows[0], count) : rows;
    }

    /// <summary>A variable's tags, where its data lie, and the variables inside it.</summary>
    private sealed class Entry(string name)
    {
        public string Name => name;

        public Dictionary<string, string> Tags { get; } = [];

        public long[]? Axes { get; set; }

        public long Start { get; set; }

        public long End { get; set; }

        public List<(long Start, long Size)> Rows { get; } = [];

        public List<Entry> Children { get; } = [];

        public string Type => Tags.GetValueOrDefault("type", "").Replace("global ", "");

        public bool IsText => Type.EndsWith("string", StringComparison.Ordinal);

        public long[] Shape => Axes ?? MatrixShape();

        private long[] MatrixShape()
        {
            if (Tags.TryGetValue("rows", out string? rows))
            {
                return [Count(rows), Count(Tags.GetValueOrDefault("columns"))];
            }

            return IsText ? [Rows.Count, Rows.FirstOrDefault().Size] : [1, 1];
        }
    }
}
