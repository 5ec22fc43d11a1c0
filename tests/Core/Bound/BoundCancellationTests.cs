using RisGrpc.Core.Bound;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Links;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Tests;

/// <summary>The long loops of the bound and of the link rates end when the call does.</summary>
public class BoundCancellationTests
{
    private static readonly Complex[] Triangle = [new Complex(0.9, 0), new Complex(0, 0.8), new Complex(-0.7, -0.2)];

    [Fact]
    public void EnclosingTheDomainCanBeCancelled()
    {
        var sample = new Sample();
        var controls = new Controls(sample.Network(), [Fixtures.Codebook(Triangle)], default);

        Assert.Throws<OperationCanceledException>(
            () => new Enclosure(controls, sample.Count, () => false, new CancellationToken(true)));
    }

    [Fact]
    public void AnInterruptedEnclosureIsWiderAndStillHoldsEveryState()
    {
        var sample = new Sample();
        var controls = new Controls(sample.Network(), [Fixtures.Codebook(Triangle)], default);

        var finished = new Enclosure(controls, sample.Count, () => false, CancellationToken.None);
        var interrupted = new Enclosure(controls, sample.Count, () => true, CancellationToken.None);

        Assert.True(interrupted.Radii[0] > finished.Radii[0]);
        foreach (var state in Triangle)
        {
            Expect.AtMost(interrupted.Radii[0], (state - interrupted.Centres[0]).Magnitude);
        }
    }

    [Fact]
    public void EachPassOverTheUsersCanBeCancelled()
    {
        using var source = new CancellationTokenSource();
        using var cores = new Cores(1, source.Token);
        var problem = Guide.Problem(new Sample().Network(), new SolveOptions(), cores);
        var minorant = new Minorant(problem, problem.Users);
        double[] ones = [1, 1, 1];

        source.Cancel();

        Assert.Throws<OperationCanceledException>(() => problem.BestCaseLoads(ones));
        Assert.Throws<OperationCanceledException>(() => new ServingChannels(problem, problem.Users));
        Assert.Throws<OperationCanceledException>(() => minorant.Aim(ones, ones, ones));
        Assert.Throws<OperationCanceledException>(() => minorant.MoveTo(new double[problem.Users.Length], null));
    }

    [Fact]
    public void TheRatesOfUsersWithSeveralAntennasCanBeCancelled()
    {
        var network = new Sample { UserAntennas = 2 }.Network();
        var links = new MultiAntennaRates(network, network.Curve, new CancellationToken(true));
        var channel = new Complex[network.Dimensions.Links];
        var byRate = new double[network.Dimensions.Users];
        var activity = new double[network.Dimensions.Cells];

        Assert.Throws<OperationCanceledException>(() => links.SetChannel(channel));
        Assert.Throws<OperationCanceledException>(() => links.Adjoint(byRate, activity, channel, channel));
    }
}
