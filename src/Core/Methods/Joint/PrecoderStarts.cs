using RisGrpc.Core.Numerics;
using RisGrpc.Core.Precoding;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>The precoders that a descent begins with, for the search's channels.</summary>
internal static class PrecoderStarts
{
    // A beam with this price times the user's SNR leaks nothing that counts, and its inverse keeps half its digits.
    private const double LargestWeightedSnr = 1e8;

    // A user counts as left out under this share of its cell's highest rate, and is put far below that.
    private const double LeftOutShare = 0.01;
    private const double LogOfOff = -14;

    /// <summary>Regularised zero-forcing at full power, with ln of each power and price scattered by so much.</summary>
    public static void Set(Search search, SeededRandom random, double scatter)
    {
        var problem = search.Problem;
        if (!problem.Network.IsSpatial)
        {
            return;
        }

        var layout = new PrecoderLayout(problem.Size);
        var variables = search.Precoding;
        var snrs = MeanSnrs(search);
        var cells = UsersByCell(problem);

        // Samples that start alike serve the same users. Those that do not can take turns.
        var toss = random.Next(2);
        var areAlike = toss == 0 && scatter > SearchSettings.Nudge;
        Array.Clear(variables);
        for (var sample = 0; sample < problem.Size.Samples; sample++)
        {
            if (areAlike && sample > 0)
            {
                variables.AsSpan(0, layout.Power(1, 0)).CopyTo(variables.AsSpan(layout.Power(sample, 0)));
                continue;
            }

            foreach (var users in cells)
            {
                SetCell(search, sample, users, snrs, () => scatter * ((2 * random.NextDouble()) - 1));
            }
        }

        search.Evaluate();
    }

    /// <summary>Leaves each cell its most valuable users, one for each antenna.</summary>
    public static void KeepBest(Search search)
    {
        var worth = Worth(search);
        foreach (var users in UsersByCell(search.Problem))
        {
            int[] ranked = [.. users.OrderByDescending(user => worth[user])];
            foreach (var user in ranked.Skip(search.Problem.Size.Antennas))
            {
                Follow(search, user, ranked[0], LogOfOff);
            }
        }
    }

    /// <summary>
    /// In one cell and on all samples: a user of little worth goes, one of much worth comes, or both. Each is the
    /// likelier of two that are drawn.
    /// </summary>
    public static void Exchange(Search search, SeededRandom random)
    {
        var worth = Worth(search);
        var rates = search.Point.Goal.Links.Rates.ToArray();
        var cells = UsersByCell(search.Problem);
        var users = cells[random.Next(cells.Length)];
        var strongest = users.MaxBy(user => rates[user]);
        var off = Array.FindAll(users, user => rates[user] < LeftOutShare * rates[strongest]);
        int[] on = [.. users.Except(off)];
        int[] TwoOf(int[] among) => [among[random.Next(among.Length)], among[random.Next(among.Length)]];

        var arrival = random.NextDouble();
        var departure = random.NextDouble();
        var comes = off.Length > 0 && arrival < SearchSettings.ChanceOfArrival;
        var goes = comes ? departure < SearchSettings.ChanceOfDeparture : on.Length > 1;
        if (comes)
        {
            Follow(search, TwoOf(off).MaxBy(user => worth[user]), strongest, logFactor: 0);
        }

        if (goes)
        {
            Follow(search, TwoOf(on).MinBy(user => worth[user]), strongest, LogOfOff);
        }
    }

    private static void SetCell(Search search, int sample, int[] users, double[] snrs, Func<double> scatter)
    {
        var problem = search.Problem;
        var layout = new PrecoderLayout(problem.Size);
        var variables = search.Precoding;
        var hasDemands = problem.Target.Weights.Length == 0;
        foreach (var user in users)
        {
            var offset = scatter();
            var price = Math.Min(1.0 / users.Length, LargestWeightedSnr / snrs[user]);

            // Under demands, equal SNRs are close to the balance.
            variables[layout.Power(sample, user)] = hasDemands ? offset - Math.Log(snrs[user]) : offset;
            variables[layout.Price(sample, user)] = offset + Math.Log(price);
        }

        // One cell on one sample never gains by sending less, unless its goal scales the power anyway.
        var backoff = problem.Size is { Cells: 1, Samples: 1 } ? 0 : SearchSettings.Backoff;
        var cell = problem.Network.ServingCell[users[0]];
        variables[layout.OtherPrices(sample, cell)] = scatter();
        variables[layout.Backoff(sample, cell)] = backoff * Math.Exp(scatter());
    }

    private static int[][] UsersByCell(Problem problem) =>
    [
        .. problem.Target.ServedUsers
            .GroupBy(user => problem.Network.ServingCell[user])
            .Select(users => users.ToArray()),
    ];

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

    /// <summary>Each user's weighted rate, if it were served alone.</summary>
    private static double[] Worth(Search search) =>
        [.. search.Problem.Target.Weights.Zip(MeanSnrs(search), (weight, snr) => weight * VectorMath.Log1P(snr))];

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
