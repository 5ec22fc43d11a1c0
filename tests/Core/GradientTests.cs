using RisGrpc.Core.Goals;
using RisGrpc.Core.Links;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Methods.Joint;
using RisGrpc.Core.Methods.Paper;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>
/// Taylor tests: with the right gradient, the error of the linear model falls with the square of the step.
/// </summary>
public class GradientTests
{
    [Fact]
    public void AnglesToValues()
    {
        Domain[] domains = [Fixtures.Codebook([0.1, new(0.8, 0.3)]), new Domain.Ideal(), new Domain.Continuous()];
        var controls = new Controls(new Sample().Network(), domains, default);
        var values = Draws(9, 1);
        var byValue = Draws(9, 2);
        Complex[] inside = values[3..6];
        var angles = new Angles(controls, controls.All, values, byValue);
        angles.Write(angles.Initial);
        Assert.All(inside, (value, index) => Expect.AtMost(1e-14, (values[3 + index] - value).Magnitude));

        double[] direction = [.. angles.Initial.Select((_, index) => Math.Sin(index + 1))];
        double[] At(double step) => [.. angles.Initial.Zip(direction, (start, way) => start + ((1 + step) * way))];
        double Value(double step)
        {
            angles.Write(At(step));
            return values.Zip(byValue, VectorMath.Dot).Sum();
        }

        var gradient = new double[direction.Length];
        Value(0);
        angles.Adjoint(At(0), gradient, new double[direction.Length]);

        Expect.Slope(Value, VectorMath.Dot(gradient, direction));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ValuesToChannels(bool isCascaded)
    {
        var sample = new Sample { Samples = 2, Antennas = 2, UserAntennas = 2, IsCascaded = isCascaded };
        Domain[] domains =
            [new Domain.Ideal { Groups = [4, 1, 4] }, new Domain.Fixed(ComplexTensor.Of([0.5], 1)), new Domain.Ideal()];
        using var problem = Problem(sample.Network(), new() { Domains = domains, Tolerance = 0 });
        using var search = new Search(problem);
        Complex[] point = Draws(5, 1);
        Complex[] direction = Draws(5, 2);
        var gradient = new Complex[5];
        Complex[] Channel(double step) =>
            search.Map.Forward(problem.Controls.Coefficients(Along(point, direction, step)));

        // The gradient of half the squared norm is the channel itself.
        search.AdjointOfChannels([.. Channel(0)], gradient);

        Expect.Slope(step => Channel(step).Sum(VectorMath.Power) / 2, gradient.Zip(direction, VectorMath.Dot).Sum());
    }

    [Theory]
    [InlineData(1, 1, 1, "shannon")]
    [InlineData(3, 2, 1, "gap")]
    [InlineData(2, 1, 1, "cap")]
    [InlineData(2, 1, 1, "steps")]
    [InlineData(1, 1, 3, "shannon")]
    [InlineData(2, 4, 2, "shannon")]
    [InlineData(1, 3, 4, "curve")]
    [InlineData(1, 3, 3, "one stream")]
    public void ChannelsPowersAndActivitiesToRates(int samples, int antennas, int userAntennas, string link)
    {
        var sample = new Sample { Samples = samples, Antennas = antennas, UserAntennas = userAntennas };
        var network = sample.Network(sample.Linked(link));
        var links = LinkRates.Of(network, network.Curve.Smoothed, default);
        Complex[] channel = Draws(network.Dimensions.Links, 1);
        Complex[] direction = Draws(channel.Length, 2);
        double[] byRate = [.. Draws(sample.Users, 3).Select(draw => draw.Real)];
        double[] change = [0.3, -0.2, 0.5];
        double[] Moved(double step) => [.. change.Select(way => (2 + way) * (1 + (step * way)))];
        double Value(double ofChannel, double ofPower, double ofActivity)
        {
            links.SetChannel(Along(channel, direction, ofChannel));
            links.SetPower([.. Moved(ofPower).Select(power => 4 * power)]);
            links.Compute(Moved(ofActivity));
            return VectorMath.Dot(links.Rates, byRate);
        }

        Value(0, 0, 0);
        var byChannel = new Complex[channel.Length];
        var byActivity = new double[3];
        var byPower = 0.0;
        links.Adjoint(byRate, Moved(0), channel, byChannel);
        for (var user = 0; user < sample.Users; user++)
        {
            links.AddActivitySlopes(user, byRate[user], byActivity);
            byPower += byRate[user] * links.PowerSlope(user) * change[network.ServingCell[user]];
        }

        Expect.Slope(step => Value(step, 0, 0), byChannel.Zip(direction, VectorMath.Dot).Sum());
        Expect.Slope(step => Value(0, step, 0), byPower);
        Expect.Slope(
            step => Value(0, 0, step), byActivity.Zip(change, (slope, way) => slope * way * (2 + way)).Sum());
    }

    [Theory]
    [InlineData(Objective.Total, "shannon", 1, 0)]
    [InlineData(Objective.Total, "full", 1, 0)]
    [InlineData(Objective.Total, "curve", 2, 0.05)]
    [InlineData(Objective.Max, "shannon", 1, 0)]
    [InlineData(Objective.SumRate, "shannon", 2, 0)]
    [InlineData(Objective.ProportionalFair, "gap", 1, 0)]
    [InlineData(Objective.MinRate, "shannon", 2, 0.7)]
    [InlineData(Objective.Energy, "shannon", 1, 0)]
    [InlineData(Objective.Energy, "full", 2, 0.6)]
    [InlineData(Objective.Energy, "gap", 2, 0.05)]
    public void ChannelsToTheMeritOfEachGoal(Objective objective, string link, int antennas, double cap)
    {
        var sample = new Sample { Samples = 2, Antennas = antennas, UserAntennas = antennas, Demand = 0.04 };
        var options = new SolveOptions
        {
            Objective = objective,
            MaxLoad = cap > 0 ? [cap, cap / 2, 1] : [],
            Weights = objective is Objective.SumRate or Objective.ProportionalFair ? [1, 2, 0, 3, 1, 1, 2] : [],
        };
        using var problem = Problem(sample.Network(sample.Linked(link)), options);
        var point = problem.Target.CreateIterate(isExact: false);
        Complex[] channel = problem.Map.Forward(sample.RandomPhases());
        Complex[] direction = Draws(channel.Length, 2);
        var merit = Merit.Of(point.Goal, new Accuracy(1e-5));
        var gradient = new Complex[channel.Length];
        double Value(double step)
        {
            point.MoveTo(Along(channel, direction, step));
            Assert.True(point.IsFinite);
            return point.Value(merit);
        }

        Value(0);
        merit.UpdateMultipliers(point.Goal.Costs);
        point.Gradient(merit, gradient);

        Expect.Slope(Value, gradient.Zip(direction, VectorMath.Dot).Sum());
    }

    [Theory]
    [InlineData(1, "shannon")]
    [InlineData(2, "cap")]
    [InlineData(2, "full")]
    [InlineData(1, "curve")]
    public void EvaluateGivesTheGradientOfThePlainModel(int antennas, string link)
    {
        var sample = new Sample { Antennas = antennas, UserAntennas = antennas, Demand = 0.05 };
        var point = sample.RandomPhases(1);
        var direction = sample.RandomPhases(2);
        var parameters = sample.Linked(link);

        var gradient = Solver.Evaluate(sample.Network(parameters), sample.Coefficients(point), gradient: true).Gradient;

        Expect.Slope(
            step => sample.Loads(Along(point, direction, step), parameters).Sum(),
            gradient!.Zip(direction, VectorMath.Dot).Sum());
    }

    [Fact]
    public void TheGradientIsZeroForPaddingAndNaNWithoutFiniteLoads()
    {
        var sample = new Sample { Crosstalk = 1 };
        Complex[] Gradient(double demand) => Solver.Evaluate(
            sample.Network(sample.Parameters with { SurfaceSizes = [3, 3, 2], Demand = [demand] }),
            coefficients: null,
            gradient: true).Gradient!;

        Assert.Equal(8, Array.IndexOf(Gradient(0.01), Complex.Zero));
        Assert.Equal(8, Gradient(1e4).Count(Complex.IsNaN));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void MajorantLiesAboveTheLoadAndHasItsGradient(bool isDecomposed)
    {
        var sample = new Sample { Surfaces = 1, Elements = 6 };
        var around = sample.RandomPhases(1);
        var direction = sample.RandomPhases(2);
        using var problem = Problem(sample.Network(), new());
        using var cell = new CellProblem(problem, 0, problem.Controls.All);
        var channel = new Complex[cell.Links];
        var byChannel = new Complex[cell.Links];
        var gradient = new Complex[6];
        var loads = problem.Evaluate(around).Goal.Loads.ToArray();
        cell.Hold(problem.Exact.Channel, around, loads);
        cell.Channel(around, channel);
        if (isDecomposed)
        {
            cell.FreezeInterference(channel);
        }

        var majorant = new Majorant(cell, isDecomposed);
        majorant.BuildAround(channel);
        double Value(double step)
        {
            cell.Channel([.. around.Zip(direction, (start, way) => start + ((0.05 + step) * way))], channel);
            var value = majorant.Value(channel, byChannel);
            Expect.AtMost(value * (1 + 1e-12), cell.Load(channel));
            return value;
        }

        Expect.Close(loads[0], Value(-0.05), 1e-12);
        Value(0);
        cell.Gradient(byChannel, gradient);

        Expect.Slope(Value, gradient.Zip(direction, VectorMath.Dot).Sum());
    }

    private static Problem Problem(Network network, SolveOptions options) =>
        new(network, options, JointMethod.Spec, new SolveControl());

    private static Complex[] Along(Complex[] point, Complex[] direction, double step) =>
        [.. point.Zip(direction, (start, way) => start + (step * way))];

    private static Complex[] Draws(int count, ulong seed)
    {
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, count).Select(_ => ValueSet.Disc.Draw(random))];
    }
}
