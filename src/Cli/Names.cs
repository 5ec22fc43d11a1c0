using System.Text.RegularExpressions;
using RisGrpc.Formats;

namespace RisGrpc.Cli;

/// <summary>The words that users type and read for methods, domains and the like.</summary>
internal static partial class Names
{
    public const string Domains = "ideal, continuous, 1bit, 2bit and so on, or a number of phases as in 3levels";

    /// <summary>Method.Decomposition1 is "decomposition-1", and Termination.TimeLimit is "time-limit".</summary>
    public static string Of<T>(T value)
        where T : struct, Enum => Words(value.ToString(), "-");

    public static string All<T>()
        where T : struct, Enum => string.Join(", ", Enum.GetValues<T>().Select(Of));

    public static T Parse<T>(string name)
        where T : struct, Enum
    {
        var matches = Enum.GetValues<T>().Where(value => Of(value).Equals(name, StringComparison.OrdinalIgnoreCase));
        return matches.ToArray() is [var match]
            ? match
            : throw new InputException($"{Words(typeof(T).Name, "_")}: '{name}' is not one of {All<T>()}");
    }

    public static Domain ParseDomain(string name) => name.ToLowerInvariant() switch
    {
        "ideal" => Domain.Ideal,
        "continuous" => Domain.Continuous,
        _ => Domain.Discrete(Levels(name) ?? throw new InputException($"domain: '{name}' is not one of {Domains}")),
    };

    /// <summary>The number of phases that a name such as 2bit or 3levels gives. Null for any other name.</summary>
    public static int? Levels(string name)
    {
        var parts = Discrete().Match(name.ToLowerInvariant()).Groups;
        if (!int.TryParse(parts[1].Value, out int count))
        {
            return null;
        }

        if (parts[2].Value == "levels")
        {
            return count;
        }

        return count is >= 1 and <= 30 ? 1 << count : null;
    }

    private static string Words(string identifier, string separator) =>
        WordStart().Replace(identifier, separator).ToLowerInvariant();

    [GeneratedRegex("(?<=[a-z])(?=[A-Z0-9])")]
    private static partial Regex WordStart();

    [GeneratedRegex("^([0-9]+)[- ]?(bit|levels)$")]
    private static partial Regex Discrete();
}
