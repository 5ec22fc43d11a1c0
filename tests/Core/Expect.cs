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

    public static void AtMost(double bound, double actual) => Assert.True(actual <= bound, $"{actual:R} is above {bound:R}");

    /// <summary>The action is refused on behalf of the field, in words that hold the fragment.</summary>
    public static void Refusal(string field, string fragment, Func<object> action, bool tooLarge = false)
    {
        var error = Assert.Throws<InvalidInputException>(action);
        Assert.Equal((field, tooLarge), (error.Violations[0].Field, error.TooLarge));
        Assert.Contains(fragment, error.Violations[0].Description);
    }
}

internal static class Fixtures
{
    public static readonly Complex[] LossyStates =
        [Complex.FromPolarCoordinates(0.954, double.DegreesToRadians(92.6)), Complex.FromPolarCoordinates(0.897, double.DegreesToRadians(-89.2))];

    public static Domain Codebook(Complex[] states) => new Domain.Codebook(ComplexTensor.Of(states, states.Length));

    public static Domain Named(string name) => name switch
    {
        "ideal" => new Domain.Ideal(),
        "continuous" => new Domain.Continuous(),
        "1bit" => new Domain.Discrete(2),
        "3 levels" => new Domain.Discrete(3),
        "2bit" => new Domain.Discrete(4),
        _ => Codebook(LossyStates),
    };

    public static Network Network(this Scenario scenario)
    {
        var drop = scenario.Generate();
        return new(new(drop.Direct, drop.BsToRis, drop.RisToUe, null), drop.Parameters);
    }

    public static double Total(this SolveResult result) => result.Evaluation.TotalLoad;

    /// <summary>A control that keeps the loads of each iteration.</summary>
    public static SolveControl Recording(List<double[]> iterations) =>
        new() { ExactIterations = true, OnIteration = (in iteration) => iterations.Add(iteration.Loads.ToArray()) };
}
