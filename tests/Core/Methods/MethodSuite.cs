using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Core.Tests;

/// <summary>What must hold for every method in every domain that it takes.</summary>
public class MethodSuite
{
    public static TheoryData<Method, string> Cases()
    {
        var cases = new TheoryData<Method, string>();
        foreach (var method in Enum.GetValues<Method>())
        {
            string[] domains = method switch
            {
                Method.Exhaustive or Method.IcaExhaustive => ["1bit", "3 levels", "codebook"],
                Method.Ica or Method.Decomposition1 or Method.Decomposition2 => ["ideal", "continuous", "1bit", "2bit"],
                _ => ["ideal", "continuous", "1bit", "2bit", "codebook"],
            };
            Array.ForEach(domains, domain => cases.Add(method, domain));
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void OrdinaryNetworksGetTrueLoadsOfCoefficientsInTheDomain(Method method, string domain)
    {
        Sample[] samples =
        [
            new(),
            new() { Cells = 1 },
            new() { Cells = 4, Users = 3, Surfaces = 4, Elements = 2 },
            new() { Surfaces = 1 },
            new() { Surfaces = 0 },
            new() { IsReal = true, Seed = 2, Demand = 0.02 },
            new() { IsCascaded = true },
            new() { Precision = Precision.Complex64 },
            new() { Demand = 0 },
            new() { DirectGain = 0, Demand = 0.002 },
        ];
        foreach (var sample in samples.Where(sample => sample.DirectGain > 0 || method != Method.NoRis))
        {
            var result = sample.Solve(Options(method, domain));

            // Cells that answer each other exactly can cycle.
            Assert.True(
                result.Termination == Termination.Converged ||
                    (method, result.Iterations) is (Method.IcaExhaustive, 100));
            Expect.Close(sample.Loads(result.Coefficients), result.Evaluation.Loads, 1e-11);
            Expect.Close(sample.Loads(new Complex[sample.Count]).Sum(), result.Evaluation.NoRisTotalLoad, 1e-11);
            Expect.Close(result.Total(), result.Evaluation.UserShares.Sum(), 1e-13);
            AssertInDomain(result, method == Method.NoRis ? "zero" : domain);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void TheSameRequestGivesTheSameBitsWhetherWatchedOrNot(Method method, string domain)
    {
        var iterations = new List<double[]>();
        var quiet = new Sample().Solve(Options(method, domain), new() { MaxThreads = 1 });
        var watched =
            new Sample().Solve(Options(method, domain), Fixtures.Recording(iterations) with { MaxThreads = 64 });

        Assert.Equal(quiet.Coefficients, watched.Coefficients);
        Assert.Equal(quiet.Evaluation.Loads, watched.Evaluation.Loads);
        Assert.Equal(quiet.Iterations, iterations.Count);
        Assert.Equal(
            quiet.Evaluation.Loads,
            Solver.Evaluate(new Sample().Network(), new Sample().Coefficients(quiet.Coefficients)).Loads);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void UnitsAndTheCascadedFormDoNotMatter(Method method, string domain)
    {
        var sample = new Sample();
        var expected = sample.Solve(Options(method, domain)).Total();
        Expect.Close(expected, (sample with { IsCascaded = true }).Solve(Options(method, domain)).Total(), 1e-4);
        foreach (var (gain, incident) in new[] { (1e-10, 1e-4), (1e-120, 1e-20), (1e30, 1e-30) })
        {
            var scaled = sample with
            {
                DirectGain = sample.DirectGain * gain,
                ReflectedGain = sample.ReflectedGain * gain / incident,
            };
            var channels = new Channels(
                scaled.DirectTensor,
                sample.Tensor([3, 3, 3], at => incident * sample.Incident(0, 0, at[0], (3 * at[1]) + at[2])),
                scaled.ReflectedTensor,
                null);
            var parameters = sample.Parameters with
            {
                NoisePower = [.. sample.Parameters.NoisePower.Select(watts => watts * gain * gain)],
            };
            Expect.Close(expected, Solver.Optimize(new(channels, parameters), Options(method, domain)).Total(), 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void PaddingAndHeldSurfacesStayAsTheyAre(Method method, string domain)
    {
        var sample = new Sample();
        Complex[] held = [0.3, new(0, 0.7), -1.02];
        var options = Options(method, domain) with
        {
            Domains = [Fixtures.Named(domain), new Domain.Fixed(ComplexTensor.Of(held, 3)), Fixtures.Named(domain)],
        };

        var result = Solver.Optimize(sample.Network(sample.Parameters with { SurfaceSizes = [2, 3, 1] }), options);

        Assert.Equal(
            [0, .. method == Method.NoRis ? new Complex[3] : held, 0, 0],
            [.. result.Coefficients[2..6], .. result.Coefficients[7..]]);
        Expect.Close(sample.Loads(result.Coefficients), result.Evaluation.Loads, 1e-11);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void ImpossibleDemandIsSaidSo(Method method, string domain)
    {
        var result = new Sample { Demand = 1e4, Crosstalk = 1 }.Solve(Options(method, domain));

        Assert.Equal((Termination.DemandUnreachable, double.PositiveInfinity), (result.Termination, result.Total()));
        AssertInDomain(result, method == Method.NoRis ? "zero" : domain);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void AStopGivesAUsablePointAndACancellationNone(Method method, string domain)
    {
        var sample = new Sample();
        var ended = new CancellationToken(canceled: true);

        var stopped = sample.Solve(Options(method, domain), new() { Stop = ended });
        var late = sample.Solve(Options(method, domain) with { TimeLimitSeconds = 1e-12 });

        var takesTime = method is not (Method.NoRis or Method.Random);
        Assert.Equal(takesTime ? Termination.Stopped : Termination.Converged, stopped.Termination);
        Assert.Equal(takesTime ? Termination.TimeLimit : Termination.Converged, late.Termination);
        Expect.Close(sample.Loads(stopped.Coefficients), stopped.Evaluation.Loads, 1e-11);
        AssertInDomain(stopped, method == Method.NoRis ? "zero" : domain);
        Assert.Throws<OperationCanceledException>(
            () => sample.Solve(Options(method, domain), new() { Cancel = ended }));
    }

    [Theory]
    [InlineData(Method.Joint)]
    [InlineData(Method.Ica)]
    public void ThreadsDoNotChangeALargeSolve(Method method)
    {
        var network = new Scenario { Cells = 19, SurfacesPerCell = 3, Demand = 0.2e6 }.Network();
        var options = new SolveOptions { Method = method, MaxIterations = 3 };

        var one = Solver.Optimize(network, options, new() { MaxThreads = 1 });
        var many = Solver.Optimize(network, options, new() { MaxThreads = 50 });

        Assert.Equal((Termination.IterationLimit, 3), (one.Termination, one.Iterations));
        Assert.Equal(one.Coefficients, many.Coefficients);
    }

    private static SolveOptions Options(Method method, string domain) =>
        new() { Method = method, Domains = [Fixtures.Named(domain)] };

    private static void AssertInDomain(SolveResult result, string domain)
    {
        var levels = (Fixtures.Named(domain) as Domain.Discrete)?.Levels;
        Assert.Equal(
            levels is null && domain != "codebook" ? 0 : result.Coefficients.Length, result.StateIndices.Length);
        Assert.All(result.Coefficients, (value, element) => Expect.AtMost(1e-14, domain switch
        {
            "zero" => value.Magnitude,
            "ideal" => value.Magnitude - 1,
            "continuous" => Math.Abs(value.Magnitude - 1),
            "codebook" => (value - Fixtures.LossyStates[result.StateIndices[element]]).Magnitude,
            _ =>
                (value - Complex.FromPolarCoordinates(1, 2 * Math.PI * result.StateIndices[element] / levels!.Value))
                    .Magnitude,
        }));
    }
}
