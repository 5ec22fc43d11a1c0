using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

internal static class Fixtures
{
    public static readonly Complex[] LossyStates =
    [
        Complex.FromPolarCoordinates(0.954, double.DegreesToRadians(92.6)),
        Complex.FromPolarCoordinates(0.897, double.DegreesToRadians(-89.2)),
    ];

    /// <summary>Made up, with uneven steps.</summary>
    public static readonly Rate.Table Steps = new([-5, -1, 1, 4.5, 6, 10, 13], [0.2, 0.4, 0.7, 1.1, 1.6, 2.4, 3]);

    /// <summary>The sample's parameters with one of the link models.</summary>
    public static NetworkParameters Linked(this Sample sample, string link) => sample.Parameters with
    {
        Rate = link switch
        {
            "gap" => new Rate.Shannon(3, 0.8),
            "cap" => new Rate.Shannon(0, 0.6, 1.3),
            "steps" => Steps,
            "curve" => Steps with { Interpolate = true },
            _ => null,
        },
        FullInterference = link == "full",
        MaxStreams = link == "one stream" ? 1 : null,
    };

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
        return new(new(drop.Direct, drop.BsToRis, drop.RisToUe, null, drop.UserAntennas), drop.Parameters);
    }

    /// <summary>Joint enumerates tiny problems, unless few iterations are allowed.</summary>
    public static SolveOptions WithoutEnumeration(this SolveOptions options) => options with { MaxIterations = 99 };

    /// <summary>The network with the rates, powers and cells of a result.</summary>
    public static NetworkParameters At(this NetworkParameters given, Evaluation chosen) => given with
    {
        Demand = chosen.UserRates,
        TxPower = chosen.TxPower,
        ServingCell = chosen.ServingCell,
        StrongestCell = false,
    };

    public static double Total(this SolveResult result) => result.Evaluation.TotalLoad;

    /// <summary>A control that keeps the loads of each iteration.</summary>
    public static SolveControl Recording(List<double[]> iterations) =>
        new() { ExactIterations = true, OnIteration = (in iteration) => iterations.Add(iteration.Loads.ToArray()) };
}
