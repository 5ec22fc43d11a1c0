using RisGrpc.Core.Coupling;
using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// The precoders that a descent begins with, for the search's channels: regularised zero-forcing. By the duality of
/// uplink and downlink, a user's price is about its share of the power.
/// </summary>
internal static class PrecoderStarts
{
    // A beam with this price times the user's SNR leaks nothing that counts, and its inverse keeps half its digits.
    private const double LargestWeightedSnr = 1e8;

    // A user counts as left out under this share of its cell's highest rate, and is put far below that.
    private const double LeftOutShare = 0.01;
    private const double LogOfOff = -14;

    /// <summary>With a source of random numbers, the powers and prices are scattered.</summary>
    public static void Set(Search search, SeededRandom? random = null)
    {
        var problem = search.Problem;
        if (!problem.Network.IsSpatial)
        {
            return;
        }

        var size = problem.Size;
        var layout = new PrecoderLayout(size);
        var variables = search.Precoding;
        var snrs = MeanSnrs(search);
        double Scatter() => random is null ? 0 : SearchSettings.PrecoderScatter * ((2 * random.NextDouble()) - 1);

        // One cell on one sample never gains by sending less, unless its goal scales the power anyway.
        var backoff = size is { Cells: 1, Samples: 1 } ? 0 : SearchSettings.Backoff;
        foreach (var cell in problem.Target.ServedUsers.GroupBy(user => problem.Network.ServingCell[user]))
        {
            int[] users = [.. cell];
            var shares = problem.Target.Weights.Length > 0
                ? VectorMath.Filled(users.Length, 1.0 / users.Length)
                : SharesForDemands(search, users, snrs);
            foreach (var (user, share) in users.Zip(shares))
            {
                var scatter = Scatter();
                var price = Math.Min(share, LargestWeightedSnr / snrs[user]);
                for (var sample = 0; sample < size.Samples; sample++)
                {
                    variables[layout.Power(sample, user)] = LogOf(share) + scatter;
                    variables[layout.Price(sample, user)] = LogOf(price) + scatter;
                }
            }

            var otherPrices = Scatter();
            for (var sample = 0; sample < size.Samples; sample++)
            {
                variables[layout.OwnPrices(sample, cell.Key)] = 0;
                variables[layout.OtherPrices(sample, cell.Key)] = otherPrices;
                variables[layout.Backoff(sample, cell.Key)] = backoff;
            }
        }

        variables.AsSpan(layout.FreeLength).Clear();
        search.Evaluate();
    }

    /// <summary>
    /// In one cell and on all samples: a user with little rate goes, one with a high weight comes, or both. Each is the
    /// likelier of two that are drawn.
    /// </summary>
    public static void Exchange(Search search, SeededRandom random)
    {
        var problem = search.Problem;
        var weights = problem.Target.Weights;
        var served = problem.Target.ServedUsers;
        var rates = search.Point.Goal.Links.Rates.ToArray();
        var snrs = MeanSnrs(search);
        var cell = problem.Network.ServingCell[served[random.Next(served.Length)]];
        var users = Array.FindAll(served, user => problem.Network.ServingCell[user] == cell);
        var leastRate = LeftOutShare * users.Max(user => rates[user]);
        var on = Array.FindAll(users, user => rates[user] >= leastRate);
        int[] off = [.. users.Except(on)];
        int LikelierOfTwo(int[] among, Func<int, double> worth) =>
            new[] { among[random.Next(among.Length)], among[random.Next(among.Length)] }.MaxBy(worth);

        var comes = off.Length > 0 && random.NextDouble() < SearchSettings.ChanceOfArrival;
        var goes = on.Length > 1 && (!comes || random.NextDouble() < SearchSettings.ChanceOfDeparture);
        var strongest = on.MaxBy(user => rates[user]);
        if (comes)
        {
            Follow(search, LikelierOfTwo(off, user => weights[user] * Math.Log(1 + snrs[user])), strongest, 0);
        }

        if (goes)
        {
            Follow(search, LikelierOfTwo(on, user => -weights[user] * Math.Log(1 + snrs[user])), strongest, LogOfOff);
        }
    }

    /// <summary>Gives a user the power and the price of another, times a factor.</summary>
    private static void Follow(Search search, int user, int other, double logFactor)
    {
        var layout = new PrecoderLayout(search.Problem.Size);
        var variables = search.Precoding;
        for (var sample = 0; sample < search.Problem.Size.Samples; sample++)
        {
            variables[layout.Power(sample, user)] = variables[layout.Power(sample, other)] + logFactor;
            variables[layout.Price(sample, user)] = variables[layout.Price(sample, other)] + logFactor;
        }
    }

    private static double LogOf(double value) => Math.Log(Math.Max(value, 1e-300));

    /// <summary>
    /// The shares of tx_power that would give rates in proportion to the demands, without interference. They add up to
    /// 1, or to less if the goal chooses the power and less will do.
    /// </summary>
    private static double[] SharesForDemands(Search search, int[] users, double[] snrs)
    {
        var network = search.Problem.Network;
        double[] SharesAt(double factor) =>
            Array.ConvertAll(users, user => VectorMath.ExpM1(factor * network.Nats[user]) / snrs[user]);
        var factor = Bisection.LargestFactor(factor => VectorMath.Sum(SharesAt(factor)) <= 1, precision: 0.01);
        if (search.Point.Goal.ChoosesPower)
        {
            factor = Math.Min(factor, 1 / search.Problem.Target.Caps[network.ServingCell[users[0]]]);
        }

        return double.IsFinite(factor) ? SharesAt(factor) : VectorMath.Filled(users.Length, 1.0 / users.Length);
    }

    /// <summary>Each user's SNR with its cell's whole power to itself, as the mean over the samples. Above 0.</summary>
    private static double[] MeanSnrs(Search search)
    {
        var network = search.Problem.Network;
        var size = network.Dimensions;
        var snrs = VectorMath.Filled(size.Users, 1e-100);
        for (var pair = 0; pair < size.Samples * size.Users; pair++)
        {
            var user = pair % size.Users;
            var cell = network.ServingCell[user];
            var scale = network.RowAmplitude[cell] * network.UserAmplitude[user];
            for (var row = cell; row < size.Rows; row += size.Cells)
            {
                snrs[user] += search.Point.Channel[(pair * size.Rows) + row].Times(scale).Power() / size.Samples;
            }
        }

        return snrs;
    }
}
