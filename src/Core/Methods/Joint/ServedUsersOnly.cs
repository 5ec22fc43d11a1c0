using RisGrpc.Core.Networks;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// A scheduler's slot serves few of the users. The others have no part in the objective, so the search runs on a copy
/// of the network without them.
/// </summary>
internal static class ServedUsersOnly
{
    public static bool Pays(Problem problem)
    {
        var served = problem.Target.ServedUsers.Length;
        var isPlain = !problem.Options.Reassociate && !problem.Network.IsSpatial && !problem.Network.Channels.HasTaps;
        var hasSearch = served > 0 && problem.Controls.Count > 0;
        return isPlain && hasSearch && served <= SearchSettings.FewServed * problem.Size.Users;
    }

    public static Outcome Run(Problem problem)
    {
        var given = problem.Network;
        var users = problem.Target.ServedUsers;
        T[] Served<T>(T[] values) => values.Length > 1 ? Array.ConvertAll(users, user => values[user]) : values;
        var parameters = given.Parameters with
        {
            ServingCell = Served(given.ServingCell),
            StrongestCell = false,
            NoisePower = Served(given.Parameters.NoisePower),
            Demand = Served(given.Parameters.Demand),
        };
        var options = problem.Options with { Weights = Served(problem.Options.Weights) };

        using var channels = given.Channels.OfUsers(users, problem.Cores.Cancel);
        var network = new Network(channels, parameters, problem.Cores.Cancel);
        using var inner = new Problem(network, options, problem.Method, problem.Progress.Control, problem.Cores);
        inner.Progress.StandInFor(problem.Progress);
        var outcome = inner.Method.Run(inner);
        problem.Progress.TakeOver(inner.Progress);
        problem.Offer(inner.Best.Values);
        return outcome;
    }
}
