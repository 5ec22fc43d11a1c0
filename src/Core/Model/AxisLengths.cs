namespace RisGrpc.Core.Model;

internal enum Axis
{
    Sample,

    /// <summary>In place of the samples. Each tensor has its own length.</summary>
    Tap,
    Antenna,
    Cell,
    Surface,
    Element,
    User,
}

/// <summary>Remembers the first tensor that gave each axis a length, to name it when another disagrees.</summary>
internal sealed class AxisLengths
{
    private readonly (int Length, string? Field, int[] Shape)[] _known = new (int, string?, int[])[(int)Axis.User + 1];

    public Faults Faults { get; } = new();

    /// <summary>0 for an axis that no tensor has.</summary>
    public int this[Axis axis] => _known[(int)axis].Length;

    public string Source(Axis axis) => _known[(int)axis].Field ?? "direct";

    /// <summary>Reads a tensor whose required axes may be led by the last few of the optional ones.</summary>
    public void Read(string field, ComplexTensor? tensor, ReadOnlySpan<Axis> optional, ReadOnlySpan<Axis> required)
    {
        if (tensor is null)
        {
            return;
        }

        var shape = tensor.Shape;
        var extra = shape.Length - required.Length;
        if (extra < 0 || extra > optional.Length)
        {
            Faults.Add(
                field,
                $"has shape {Faults.Show(shape)}; expected axes ({Show(required)}), " +
                $"optionally led by ({Show(optional)})");
            return;
        }

        var leading = optional[^extra..];
        for (var position = 0; position < shape.Length; position++)
        {
            var axis = position < extra ? leading[position] : required[position - extra];
            var broadcasts = position < extra && shape[position] == 1;
            if (broadcasts)
            {
                continue;
            }

            var complaint = ReadLength(field, shape, axis, shape[position]);
            if (complaint is not null)
            {
                Faults.Add(
                    field, $"has shape {Faults.Show(shape)} for axes ({Show([.. leading, .. required])}), {complaint}");
                return;
            }
        }
    }

    private static string Show(params ReadOnlySpan<Axis> axes) => string.Join(", ", axes.ToArray()).ToLowerInvariant();

    /// <summary>Keeps an axis' length if it is the first. Returns what is wrong with it, or null.</summary>
    private string? ReadLength(string field, int[] shape, Axis axis, int length)
    {
        var least = axis is Axis.Surface or Axis.Element ? 0 : 1;
        if (length < least)
        {
            return $"but the {Show(axis)} axis needs a length of at least {least}";
        }

        if (axis == Axis.Tap)
        {
            return null;
        }

        var known = _known[(int)axis];
        if (known.Field is null)
        {
            _known[(int)axis] = (length, field, shape);
            return null;
        }

        return known.Length == length
            ? null
            : $"but the {Show(axis)} axis has length {known.Length} in {known.Field} {Faults.Show(known.Shape)}";
    }
}
