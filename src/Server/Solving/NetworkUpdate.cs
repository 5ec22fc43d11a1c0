namespace RisGrpc.Server;

/// <summary>An update whose users and shapes fit the series' network. Its tensors need no data yet.</summary>
internal sealed class NetworkUpdate
{
    public NetworkUpdate(V1.SeriesUpdate message, HeldNetwork network)
    {
        (Message, Tensors, Users) = (message, new(message), [.. message.Users]);
        CheckUsers(network.Size.Users);
        foreach (var name in Tensors.Given)
        {
            int[] expected = network.Tensors.Has(name)
                ? [.. network.Tensors[name].Shape[..^1], Users.Length > 0 ? Users.Length : network.Size.Users]
                : throw Refusals.Invalid(name, "is not one of the tensors that the series was opened with");
            if (!Tensors[name].Shape.SequenceEqual(expected))
            {
                throw Refusals.Invalid(
                    name,
                    $"has shape ({string.Join(", ", Tensors[name].Shape.Take(8))}); expected " +
                    $"({string.Join(", ", expected)}): the series' own, with the last axis running over users");
            }
        }
    }

    public V1.SeriesUpdate Message { get; }

    public ChannelSet Tensors { get; }

    /// <summary>Empty: all users, in order.</summary>
    public int[] Users { get; }

    private void CheckUsers(int count)
    {
        if (Users.Length > 0 && !Tensors.Given.Any())
        {
            throw Refusals.Invalid(
                "users", "chooses whose channels to replace, but there is no direct, ris_to_ue or cascaded");
        }

        HashSet<int> seen = [];
        foreach (var user in Users.Where(user => user < 0 || user >= count || !seen.Add(user)))
        {
            throw Refusals.Invalid("users", $"holds {user}; expected distinct users from 0 to {count - 1}");
        }
    }
}
