using RisGrpc.Server.Wire;

namespace RisGrpc.Server.Solving;

/// <summary>An update whose users and shapes fit the series' network. Its tensors need no data yet.</summary>
internal sealed class NetworkUpdate
{
    private const int MostAxesShown = 8;

    public NetworkUpdate(V1.SeriesUpdate message, HeldNetwork network)
    {
        Message = message;
        Tensors = new ChannelSet(message);
        CheckUsers([.. message.Users], network.Size.Users);
        var antennas = network.Size.UserAntennas;
        Receivers = [.. message.Users.SelectMany(user => Enumerable.Range(user * antennas, antennas))];
        foreach (var name in Tensors.Given)
        {
            CheckShape(name, network);
        }
    }

    public V1.SeriesUpdate Message { get; }

    public ChannelSet Tensors { get; }

    /// <summary>The places on the user axis that it replaces. Empty: all, in order.</summary>
    public int[] Receivers { get; }

    private void CheckUsers(int[] users, int count)
    {
        if (users.Length > 0 && !Tensors.Given.Any())
        {
            throw Refusals.Invalid(
                "users", "chooses whose channels to replace, but there is no direct, ris_to_ue or cascaded");
        }

        HashSet<int> seen = [];
        foreach (var user in users)
        {
            var isNew = seen.Add(user);
            if (user < 0 || user >= count || !isNew)
            {
                throw Refusals.Invalid("users", $"holds {user}; expected distinct users from 0 to {count - 1}");
            }
        }
    }

    private void CheckShape(string name, HeldNetwork network)
    {
        if (!network.Tensors.Has(name))
        {
            throw Refusals.Invalid(name, "is not one of the tensors that the series was opened with");
        }

        var receivers = Receivers.Length > 0 ? Receivers.Length : network.Size.Receivers;
        int[] expected = [.. network.Tensors[name].Shape[..^1], receivers];
        if (!Tensors[name].Shape.SequenceEqual(expected))
        {
            throw Refusals.Invalid(
                name,
                $"has shape ({string.Join(", ", Tensors[name].Shape.Take(MostAxesShown))}); expected " +
                $"({string.Join(", ", expected)}): the series' own, with the last axis running over users");
        }
    }
}
