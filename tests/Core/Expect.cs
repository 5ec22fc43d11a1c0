namespace RisGrpc.Core.Tests;

internal static class Expect
{
    public static void Close(double expected, double actual, double relative) => Assert.True(
        expected == actual || Math.Abs(actual - expected) <= relative * Math.Abs(expected) && double.IsFinite(expected),
        $"expected {expected:R}, got {actual:R}");

    public static void Close(double[] expected, double[] actual, double relative)
    {
        Assert.Equal(expected.Length, actual.Length);
        foreach (var (first, second) in expected.Zip(actual))
        {
            Close(first, second, relative);
        }
    }

    public static void AtMost(double bound, double actual) =>
        Assert.True(actual <= bound, $"{actual:R} is above {bound:R}");

    /// <summary>The action is refused on behalf of the field, in words that hold the fragment.</summary>
    public static void Refusal(string field, string fragment, Func<object> action, bool tooLarge = false)
    {
        var error = Assert.Throws<InvalidInputException>(action);
        Assert.Equal((field, tooLarge), (error.Violations[0].Field, error.TooLarge));
        Assert.Contains(fragment, error.Violations[0].Description);
    }
}
