using RisGrpc.Core.Methods.Joint;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

public class LbfgsTests
{
    [Fact]
    public void FindsTheMinimumOfRosenbrocksFunction()
    {
        var function = new Function(
            x => Math.Pow(1 - x[0], 2) + (100 * Math.Pow(x[1] - (x[0] * x[0]), 2)),
            x => [(-2 * (1 - x[0])) - (400 * x[0] * (x[1] - (x[0] * x[0]))), 200 * (x[1] - (x[0] * x[0]))]);
        double[] point = [-1.2, 1];
        var lbfgs = new Lbfgs(function, point);
        var values = new List<double>();

        var reason = lbfgs.Minimise(1e-12, () => null, () => values.Add(function.Last));

        Assert.Equal(StopReason.Tolerance, reason);
        Expect.Close([1, 1], point, 1e-5);
        Expect.AtMost(1e-4, lbfgs.GradientNorm);
        Assert.Equal(values.OrderDescending(), values);
    }

    [Fact]
    public void ASlowDescentEndsWithLittleMoreThanTheToleranceLeft()
    {
        // A chain of springs has a condition number of 4e4, and no diagonal helps.
        const int Count = 300;
        static double At(double[] x, int index) => index is >= 0 and < Count ? x[index] : 0;
        var function = new Function(
            x => Enumerable.Range(0, Count + 1).Sum(index => Math.Pow(At(x, index) - At(x, index - 1), 2)) / 2,
            x => [.. x.Select((value, index) => (2 * value) - At(x, index - 1) - At(x, index + 1))]);

        new Lbfgs(function, VectorMath.Filled(Count, 1)).Minimise(1e-5, () => null);

        // A threshold that ignored how slow the descent is would leave more than 1e-4.
        Expect.AtMost(8e-5, function.Last);
    }

    [Fact]
    public void LearnsTheScalesThatTheFunctionDoesNotTell()
    {
        double[] scales = [.. Enumerable.Range(0, 100).Select(index => Math.Pow(10, index / 16.0))];
        var function = new Function(
            x => x.Zip(scales, (value, scale) => scale * value * value / 2).Sum(),
            x => [.. x.Zip(scales, (value, scale) => scale * value)]);
        var steps = 0;

        StopReason? Limit()
        {
            steps++;
            return steps > 600 ? StopReason.Stopped : null;
        }

        new Lbfgs(function, VectorMath.Filled(100, 1)).Minimise(1e-9, Limit);

        Expect.AtMost(1e-7, function.Last);
    }

    [Fact]
    public void BacksOffFromInfinityAndTellsWhyItEnds()
    {
        var walled = new Function(
            x => x[0] > 0 ? (9 * x[0]) - Math.Log(x[0]) : double.PositiveInfinity, x => [9 - (1 / x[0])]);
        var lying = new Function(x => x[0] * x[0], x => [-x[0]]);
        double[] inside = [1];
        double[] stuck = [1];

        Assert.Equal(StopReason.TimeLimit, new Lbfgs(walled, inside).Minimise(1e-12, () => StopReason.TimeLimit));
        Assert.Equal(StopReason.Tolerance, new Lbfgs(walled, inside).Minimise(1e-12, () => null));
        Assert.Equal(StopReason.LineSearchFailed, new Lbfgs(lying, stuck).Minimise(1e-12, () => null));

        Expect.Close([1 / 9.0, 1, 1], [inside[0], stuck[0], lying.Last], 1e-5);
    }

    private sealed class Function(Func<double[], double> value, Func<double[], double[]> slope) : ISmoothFunction
    {
        private double[] _point = [];

        public double Last => value(_point);

        public double Value(double[] x)
        {
            _point = [.. x];
            return value(_point);
        }

        public void Gradient(double[] gradient, double[] inverseCurvature)
        {
            slope(_point).CopyTo(gradient, 0);
            Array.Fill(inverseCurvature, 1);
        }
    }
}
