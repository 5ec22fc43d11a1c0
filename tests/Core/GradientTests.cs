namespace RisGrpc.Core.Tests;

/// <summary>
/// Taylor tests: with the right gradient, the error of the linear model falls with the square of the step.
/// </summary>
public class GradientTests
{
    [Theory]
    [InlineData(1, 1, false, "total")]
    [InlineData(1, 1, true, "total")]
    [InlineData(3, 1, false, "total")]
    [InlineData(1, 4, false, "total")]
    [InlineData(3, 2, true, "total")]
    [InlineData(1, 1, false, "max")]
    [InlineData(2, 2, false, "caps")]
    [InlineData(1, 1, false, "evenness")]
    public void MeritInTheControls(int samples, int antennas, bool isCascaded, string kind)
    {
        var sample = new Sample { Samples = samples, Antennas = antennas, IsCascaded = isCascaded, Crosstalk = 0.6 };
        Domain[] domains =
            [new Domain.Ideal { Groups = [4, 1, 4] }, new Domain.Fixed(ComplexTensor.Of([0.5], 1)), new Domain.Ideal()];
        using var problem = new Problem(sample.Network(), new() { Domains = domains }, new(), 0);
        using var walk = new Walk(problem, single: false);
        double[] caps = kind is "caps" or "evenness" ? [0.05, 0.1, double.PositiveInfinity] : [];
        var goal = new Goal(kind == "max" ? Objective.Max : Objective.Total, caps);
        var merit = kind == "evenness" ? Merit.Evenness(goal) : Merit.Of(goal, sample.Cells);
        Complex[] point = sample.RandomPhases(1)[..5], direction = sample.RandomPhases(2)[..5];
        double Value(double step)
        {
            point.Zip(direction, (start, way) => start + (step * way)).ToArray().CopyTo(walk.Values, 0);
            Assert.True(walk.Evaluate());
            return walk.Measure(merit);
        }

        Value(0);
        merit.Tighten(walk.Coupling.Loads);
        Value(0);
        walk.Differentiate(walk.Model.Channel);

        AssertSecondOrder(Value, walk.Gradient.Zip(direction, VectorMath.Dot).Sum());
    }

    [Fact]
    public void MeritInTheAnglesOfCodebookCircles()
    {
        var sample = new Sample();
        using var problem =
            new Problem(sample.Network(), new() { Domains = [Fixtures.Codebook([0.1, new(0.8, 0.3)])] }, new(), 0);
        using var walk = new Walk(problem, single: false);
        var descent = new PhaseDescent(walk, problem.Controls.Where(_ => true));
        var direction =
            Enumerable.Range(0, VectorMath.Padded(sample.Count)).Select(index => Math.Sin(index + 1)).ToArray();
        double Value(double step) => descent.MoveTo([.. direction.Select((way, index) => index + (step * way))]);
        var gradient = new double[direction.Length];

        Value(0);
        descent.Differentiate(gradient, new double[direction.Length]);

        AssertSecondOrder(Value, VectorMath.Dot(gradient, direction));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void MajorantLiesAboveTheLoadAndHasItsGradient(bool isDecomposed)
    {
        var sample = new Sample { Surfaces = 1, Elements = 6 };
        var (around, direction) = (sample.RandomPhases(1), sample.RandomPhases(2));
        using var problem = new Problem(sample.Network(), new(), new(), 0);
        using var cell = new CellProblem(problem, 0, problem.Controls.Where(_ => true));
        Complex[] channel = new Complex[cell.Links], byChannel = new Complex[cell.Links], gradient = new Complex[6];
        var loads = problem.Loads(around).ToArray();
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

        AssertSecondOrder(Value, gradient.Zip(direction, VectorMath.Dot).Sum());
    }

    private static void AssertSecondOrder(Func<double, double> value, double slope)
    {
        double Error(double step) => Math.Abs(value(step) - value(0) - (step * slope));
        Assert.InRange(Error(1e-3) / Error(1e-4), 90, 110);
        Assert.InRange(Error(1e-4) / Error(1e-5), 90, 110);
    }
}
