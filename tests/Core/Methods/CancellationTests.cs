using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Tests;

/// <summary>The set-up of a solve has work whose size a request sets.</summary>
public class CancellationTests
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void TheSearchForPathsCanBeCancelled(bool skipsUnreachable, bool takesStrongest)
    {
        var sample = new Sample { DirectGain = 0, ReflectedGain = 0, Demand = 0 };
        var given = sample.Parameters with { SkipUnreachable = skipsUnreachable, StrongestCell = takesStrongest };
        using Channels channels = sample.Channels();

        Assert.Throws<OperationCanceledException>(
            () => new Network(channels, takesStrongest ? given with { ServingCell = [] } : given, Cancelled));
    }

    [Fact]
    public void TheSetUpOfCodebooksCanBeCancelled() => Assert.Throws<OperationCanceledException>(
        () => new Controls(new Sample().Network(), [Fixtures.Named("codebook")], Cancelled));
}
