using static RisGrpc.ClientSdk.Tests.Networks;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>Real surfaces, real channels and caps, each on a case worked by hand.</summary>
public class FeatureTests : ServerFixture
{
    private static readonly Complex I = Complex.ImaginaryOne;

    // Two cells that do not hear each other share one element: +1 serves user 0, and −1 serves user 1.
    private static readonly Network Rivals = new()
    {
        Direct = new Complex[,] { { 1, 0 }, { 0, 4 } },
        Cascaded = new Complex[,,,] { { { { 0.1, 0 } } }, { { { 0, -2 } } } },
        ServingCell = [0, 1],
        RisCell = [0],
        TxPower = [1],
        NoisePower = [1],
        Demand = [0.5, 1.3],
    };

    [Fact]
    public async Task DiscreteStatesComeWithTheirIndices()
    {
        var result = await SolveAsync(OneLink, Domain.Discrete(4));

        Assert.Equal(new[,] { { 3, 2 } }, result.StateIndices);
        Assert.Equal(LoadOf(3), result.TotalLoad, Close);
    }

    [Fact]
    public async Task ACodebookIsSearchedOnItsTrueStates()
    {
        var result = await SolveAsync(OneLink, Domain.Codebook(0.9, -0.5, -0.8 * I));

        Assert.Equal(new[,] { { 2, 1 } }, result.StateIndices);
        Assert.Equal(LoadOf(1 + 0.8 + 0.5), result.TotalLoad, Close);
    }

    [Fact]
    public async Task AGroupSharesOneCoefficient()
    {
        var result = await SolveAsync(OneLink, Domain.Continuous.WithGroups([7, 7]));

        Assert.Equal(result.Coefficients[0, 0], result.Coefficients[0, 1]);
        Assert.Equal(LoadOf(1 + Math.Sqrt(2)), result.TotalLoad, 1e-5);
    }

    [Fact]
    public async Task EachSurfaceHasItsOwnDomainAndSize()
    {
        var network = Random(1) with { SurfaceSizes = [4, 2, 3] };

        var result = await SolveAsync(network, Domain.Discrete(2), Domain.Fixed(0.5, I), Domain.Ideal);

        Assert.Equal([0.5, I, 0, 0], Enumerable.Range(0, 4).Select(element => result.Coefficients[1, element]));
        Assert.Equal(1, Math.Abs(result.Coefficients[0, 0].Real), 1e-15);
        Assert.Equal((0, -1), (result.Coefficients[2, 3], result.StateIndices![2, 0]));
        AssertTrueLoads(network, result.Coefficients, result);
    }

    [Fact]
    public async Task AntennasAddTheirPowerAndSamplesAverageTheRate()
    {
        var antennas = OneLink with { Direct = new Complex[,,] { { { 1 } }, { { 2 } } } };
        var samples = OneLink with { Direct = new Complex[,,,] { { { { 1 } } }, { { { 2 } } } } };

        Assert.Equal(1 / Math.Log2(1 + 9 + 16), (await Client.OptimizeAsync(antennas)).TotalLoad, 1e-5);
        Assert.Equal(2 / (Math.Log2(10) + Math.Log2(17)), (await Client.OptimizeAsync(samples)).TotalLoad, 1e-5);
    }

    [Fact]
    public async Task TheObjectiveAndTheCapsChooseBetweenRivals()
    {
        var options = new SolveOptions { Domains = [Domain.Discrete(2)] };
        double[] forUser0 = [0.5 * LoadOf(1.1), 1.3 * LoadOf(2)];
        double[] forUser1 = [0.5 * LoadOf(0.9), 1.3 * LoadOf(6)];

        var total = await Client.OptimizeAsync(Rivals, options);
        var max = await Client.OptimizeAsync(Rivals, options with { Objective = Objective.Max });
        var capped = await Client.OptimizeAsync(Rivals, options with { MaxLoad = [0.5, double.PositiveInfinity] });
        var hopeless = await Client.OptimizeAsync(Rivals, options with { MaxLoad = [0.1] });

        Assert.Equal(forUser1, total.Loads, Close);
        Assert.Equal(forUser0, max.Loads, Close);
        Assert.Equal(forUser0, capped.Loads, Close);
        Assert.Equal((Termination.Converged, Termination.CapUnreachable), (capped.Termination, hopeless.Termination));
    }

    [Fact]
    public async Task SensitivityGivesHeadroomAndMarginalCost()
    {
        var network = OneLink with { Demand = [4] };

        var result = await Client.OptimizeAsync(network, new() { Domains = [Domain.Discrete(4)], Sensitivity = true });
        var evaluation = await Client.EvaluateAsync(network, result.Coefficients, sensitivity: true);

        foreach (var answer in new[] { result, evaluation })
        {
            Assert.Equal(1 / (4 * LoadOf(3)), answer.Headroom!.Value, 1e-6);
            Assert.Equal([LoadOf(3)], answer.MarginalCost!, Close);
            Assert.Equal([4 * LoadOf(3)], answer.UserShares, Close);
            Assert.Equal([0], answer.OverloadedCells);
        }
    }

    [Fact]
    public async Task ANetworkWithoutSurfacesOrFiniteLoadsIsAResult()
    {
        var network = Rivals with { Direct = new Complex[,] { { 1, 1 }, { 1, 1 } }, Cascaded = null, RisCell = [] };

        var result = await Client.OptimizeAsync(network with { Demand = [5] });

        Assert.Equal((Termination.DemandUnreachable, double.PositiveInfinity), (result.Termination, result.TotalLoad));
        Assert.Empty(result.Coefficients);
    }

    [Fact]
    public async Task ThePapersMethodsRefuseWhatTheyCannotDo()
    {
        var error = await Assert.ThrowsAsync<InvalidInputException>(
            () => Client.OptimizeAsync(Rivals, new() { Method = Method.Ica, Objective = Objective.Max }));

        Assert.Contains("joint", error.Message);
    }

    private Task<Result> SolveAsync(Network network, params Domain[] domains) =>
        Client.OptimizeAsync(network, new() { Domains = domains });
}
