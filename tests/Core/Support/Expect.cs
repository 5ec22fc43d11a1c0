using RisGrpc.Core.Model;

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

    /// <summary>The Taylor test: with the right slope, the linear model's error falls with the step's square.</summary>
    public static void Slope(Func<double, double> value, double slope)
    {
        double Error(double step) => Math.Abs(value(step) - value(0) - (step * slope));
        Assert.InRange(Error(1e-3) / Error(1e-4), 85, 115);
        Assert.InRange(Error(1e-4) / Error(1e-5), 85, 115);
    }

    /// <summary>The action is refused on behalf of the field, in words that hold the fragment.</summary>
    public static void Refusal(string field, string fragment, Func<object> action, bool tooLarge = false)
    {
        var error = Assert.Throws<InvalidInputException>(action);
        Assert.Equal((field, tooLarge), (error.Violations[0].Field, error.TooLarge));
        Assert.Contains(fragment, error.Violations[0].Description);
    }
}
