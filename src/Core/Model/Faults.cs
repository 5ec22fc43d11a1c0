namespace RisGrpc.Core.Model;

/// <summary>Collects the first few faults of an input, so that a caller can mend them in one go.</summary>
internal sealed class Faults
{
    // An error travels in a call's trailers, whose size is limited, so it lists only so many faults and axes.
    private const int MaxViolations = 8;
    private const int MaxShownAxes = 8;

    private readonly List<Violation> _violations = [];

    public static string Show(IReadOnlyList<int> shape)
    {
        var lengths = string.Join(", ", shape.Take(MaxShownAxes));
        return shape.Count > MaxShownAxes ? $"({lengths}, ...)" : $"({lengths})";
    }

    public void Add(string field, string description)
    {
        if (_violations.Count < MaxViolations)
        {
            _violations.Add(new Violation(field, description));
        }
    }

    /// <summary>Checks a list of one value for all, or one for each <paramref name="owner"/>, and expands it.</summary>
    /// <param name="field">The field's name.</param>
    /// <param name="values">What the caller gave.</param>
    /// <param name="count">The number of owners.</param>
    /// <param name="owner">Such as "user".</param>
    /// <param name="complaint">What was expected in place of a value, or null where the value is good.</param>
    public double[] Each(string field, double[] values, int count, string owner, Func<double, string?> complaint)
    {
        if (values.Length != 1 && values.Length != count)
        {
            Add(field, $"has {values.Length} values; expected one for each {owner} ({count}), or one for all");
            return [];
        }

        for (var index = 0; index < values.Length; index++)
        {
            if (complaint(values[index]) is { } expected)
            {
                var place = values.Length > 1 ? $" for {owner} {index}" : "";
                Add(field, $"is {values[index]}{place}; {expected}");
                break;
            }
        }

        return values.Length == count ? values : [.. Enumerable.Repeat(values[0], count)];
    }

    public void ThrowIfAny()
    {
        if (_violations.Count > 0)
        {
            throw new InvalidInputException(_violations);
        }
    }
}
