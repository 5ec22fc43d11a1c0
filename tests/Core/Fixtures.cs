namespace RisGrpc.Core.Tests;

internal static class Fixtures
{
    public static readonly Complex[] LossyStates =
    [
        Complex.FromPolarCoordinates(0.954, double.DegreesToRadians(92.6)),
        Complex.FromPolarCoordinates(0.897, double.DegreesToRadians(-89.2)),
    ];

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
