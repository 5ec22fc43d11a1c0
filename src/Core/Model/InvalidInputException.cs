namespace RisGrpc.Core.Model;

/// <summary>One fault of an input: the field, under its name in the contract, and what is wrong with it.</summary>
public sealed record Violation(string Field, string Description);

/// <summary>An input is wrong, or past one of the <see cref="Limits"/>.</summary>
public sealed class InvalidInputException(IReadOnlyList<Violation> violations, bool tooLarge = false)
    : Exception(string.Join('\n', violations.Select(violation => $"{violation.Field}: {violation.Description}")))
{
    public IReadOnlyList<Violation> Violations => violations;

    public bool TooLarge => tooLarge;

    internal static InvalidInputException Invalid(string field, string description) =>
        new([new Violation(field, description)]);

    internal static void RequireAtMost(string field, double count, long limit, string what)
    {
        if (count > limit)
        {
            var violation = new Violation(field, $"has {count:G15} {what}, and the limit is {limit}");
            throw new InvalidInputException([violation], tooLarge: true);
        }
    }
}
