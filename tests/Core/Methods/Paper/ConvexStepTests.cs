using RisGrpc.Core.Methods;
using RisGrpc.Core.Methods.Paper;
using RisGrpc.Core.Model;

namespace RisGrpc.Core.Tests;

public class ConvexStepTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.01)]
    public void AnMmStepReachesTheOptimumOfAGeneralConvexSolver(double penalty)
    {
        var sample = new Sample { Seed = 1, Surfaces = 1, Elements = 12, Users = 12, Crosstalk = 0.6 };
        var network = sample.Network();
        var around = sample.RandomPhases();
        var users = network.ActiveUsers(0);
        double[] loads = [0.3, 0.5, 0.8];
        double[] Pair(Complex gain, int cell, int user) =>
            [.. new[] { gain.Real, gain.Imaginary }.Select(
                part => part * Math.Sqrt(sample.Parameters.TxPower[cell] / sample.Parameters.NoisePower[user]))];
        var expected = Cvxopt.Solve<double>("cvxopt_step.py", new
        {
            held = users.Select(user => loads.Select((_, cell) => Pair(sample.Direct(0, 0, cell, user), cell, user))),
            paths = users.Select(user => loads.Select((_, cell) =>
                around.Select((_, element) => Pair(sample.Path(0, 0, cell, element, user), cell, user)))),
            around = around.Select(value => new[] { value.Real, value.Imaginary }),
            nats = users.Select(user => sample.Parameters.Demand[user] / sample.Parameters.Bandwidth * Math.Log(2)),
            loads,
            penalty,
        });

        using var problem = new Problem(network, new() { Method = Method.Ica }, Ica.Spec, new());
        using var cell = new CellProblem(problem, 0, problem.Controls.All);
        var channel = new Complex[cell.Links];
        problem.Evaluate(around);
        cell.Hold(problem.Exact.Channel, around, loads);
        cell.Channel(around, channel);
        var before = cell.Load(channel);
        var actual = new ConvexStep(cell, sample.Count, false, problem.Progress)
            .Solve(around, channel, [.. around.Select(_ => penalty)], 1e-9);

        Expect.Close(expected, actual, 1e-7);
        Expect.AtMost(0.9 * before, actual);
    }
}
