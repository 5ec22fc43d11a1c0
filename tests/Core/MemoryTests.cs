using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Tests;

/// <summary>These run alone, since the heap and the pool belong to the whole process.</summary>
[CollectionDefinition(nameof(MemoryTests), DisableParallelization = true)]
[Collection(nameof(MemoryTests))]
public class MemoryTests
{
    [Theory]
    [InlineData("many elements", Objective.Total, "continuous")]
    [InlineData("many elements", Objective.Max, "2bit")]
    [InlineData("many samples", Objective.SumRate, "ideal")]
    [InlineData("many cells", Objective.MinRate, "continuous")]
    [InlineData("user antennas", Objective.Total, "1bit")]
    [InlineData("precoded samples", Objective.Total, "continuous")]
    [InlineData("precoded cells", Objective.Energy, "continuous")]
    public void TheEstimateCoversWhatASolveHoldsAndIsNotFarAboveIt(string shape, Objective objective, string domain)
    {
        var sample = ShapeOf(shape) with { Demand = 1e-4, Crosstalk = 0.05 };
        var isSpatial = shape.StartsWith("precoded", StringComparison.Ordinal);
        var network = sample.Network(
            sample.Parameters with { Rate = new Rate.Shannon(MaxRate: 30), SpatialAccess = isSpatial });
        var options = new SolveOptions
        {
            Objective = objective,
            Domains = [Fixtures.Named(domain)],
            MaxIterations = 6,
            Restarts = 0,
        };
        var before = BytesInUse();
        var held = 0L;
        var control = new SolveControl
        {
            ExactIterations = true,
            OnIteration = (in _) => held = Math.Max(held, BytesInUse() - before),
        };

        Solver.Optimize(network, options, control);

        var estimate = Solver.WorkspaceBytes(network.Dimensions, spatial: isSpatial);
        Assert.InRange(estimate, held, 8 * held);
    }

    [Fact]
    public void ThePoolKeepsALargeBlockForTheNextSolveAndThenGivesItBack()
    {
        const long Large = 2 * BufferPool.ReserveBytes;

        new PooledBuffer<byte>(Large).Dispose();

        Assert.InRange(BufferPool.IdleBytes, Large, long.MaxValue);
        Assert.True(SpinWait.SpinUntil(() => BufferPool.IdleBytes <= BufferPool.ReserveBytes, TimeSpan.FromMinutes(1)));
    }

    private static long BytesInUse() => GC.GetTotalMemory(forceFullCollection: true) + BufferPool.RentedBytes;

    private static Sample ShapeOf(string shape) => shape switch
    {
        "many elements" => new Sample { Cells = 2, Users = 2, Surfaces = 2, Elements = 10_000 },
        "many samples" => new Sample { Cells = 1, Users = 10, Samples = 2000, Surfaces = 1, Elements = 2 },
        "many cells" => new Sample { Cells = 100, Users = 200, Surfaces = 1, Elements = 8 },
        "user antennas" => new Sample { Users = 20, Samples = 50, Antennas = 2, UserAntennas = 4, Elements = 1 },
        "precoded samples" => new Sample { Cells = 1, Users = 4, Antennas = 4, Samples = 500, Elements = 1 },
        _ => new Sample { Cells = 20, Users = 60, Antennas = 16, Elements = 1 },
    };
}
