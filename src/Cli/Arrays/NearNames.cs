using RisGrpc.Formats;

namespace RisGrpc.Cli.Arrays;

/// <summary>Warns of a variable that is passed over although its name is nearly that of a missing input.</summary>
internal sealed class NearNames
{
    // A short name is one letter away from other words: "rate" from "rates", "race" and "rare".
    private const int ShortestWithOneSlip = 5;
    private const int ShortestWithTwoSlips = 11;

    private readonly Dictionary<string, bool> takesNumbersByName = [];

    /// <summary>Notes a name that was looked for, and that neither a variable nor a flag gave.</summary>
    /// <param name="name">As a variable would have it.</param>
    /// <param name="takesNumbers">If not, numbers under a like name are the user's own, as in Interference.</param>
    public void AddMissing(string name, bool takesNumbers = true) => takesNumbersByName[name] = takesNumbers;

    /// <param name="files">The files in which the names were looked for.</param>
    /// <param name="read">Everything that was read.</param>
    public IEnumerable<string> Warnings(IEnumerable<InputFile> files, IEnumerable<Found> read)
    {
        var used = read.Select(found => found.Variable.Name).ToHashSet();

        // Settings stand at the top of a file or beside the arrays. Other structs are the data set's own.
        string[] owners = [.. used.Select(name => name[..(name.LastIndexOf('.') + 1)]).Append("").Distinct()];
        foreach (var file in files.Where(file => !file.IsResult))
        {
            foreach (var variable in file.Variables.Where(variable => !used.Contains(variable.Name)))
            {
                foreach (string owner in owners)
                {
                    if (variable.Name.StartsWith(owner, StringComparison.Ordinal)
                        && Advice(file, variable, variable.Name[owner.Length..]) is { } advice)
                    {
                        yield return $"{variable.Name} in the file is not used. {advice}";
                    }
                }
            }
        }
    }

    /// <summary>Whether two names differ only in case and underscores, or by a slip of the finger.</summary>
    public static bool AreNear(string given, string wanted)
    {
        string typed = Letters(given);
        string meant = Letters(wanted);
        int allowed = meant.Length switch
        {
            >= ShortestWithTwoSlips => 2,
            >= ShortestWithOneSlip => 1,
            _ => 0,
        };

        // Another first letter makes another word, as in heights and weights, or rx_power and tx_power.
        return Math.Abs(typed.Length - meant.Length) <= allowed
            && typed.StartsWith(meant[0])
            && Slips(typed, meant) <= allowed;
    }

    private string? Advice(InputFile file, Variable variable, string name)
    {
        if (variable.Text is not null && name.Split('.') is ["axes" or "axis", .. var fields])
        {
            string array = fields.FirstOrDefault("direct");
            bool isMissing = takesNumbersByName.ContainsKey(array + RawArray.AxesSuffix);
            string advice = $"Name the axes of each array as in {array}{RawArray.AxesSuffix}.";
            return fields is [] || isMissing ? advice : null;
        }

        bool isAxesOfAnother = variable.Name.EndsWith(RawArray.AxesSuffix, StringComparison.Ordinal)
            && file.Find(variable.Name[..^RawArray.AxesSuffix.Length]) is not null;
        if (variable.IsEmpty || isAxesOfAnother || takesNumbersByName.ContainsKey(name))
        {
            return null;
        }

        foreach (var (wanted, takesNumbers) in takesNumbersByName)
        {
            if ((takesNumbers || variable.Text is not null) && AreNear(name, wanted))
            {
                return $"Did you mean {wanted}?";
            }
        }

        return null;
    }

    private static string Letters(string name) => name.Replace("_", "").Replace(".", "").ToLowerInvariant();

    /// <summary>The fewest letters to add, drop, change or swap with a neighbour (optimal string alignment).</summary>
    private static int Slips(string first, string second)
    {
        int[,] slips = new int[first.Length + 1, second.Length + 1];
        for (int i = 0; i <= first.Length; i++)
        {
            for (int j = 0; j <= second.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    slips[i, j] = i + j;
                    continue;
                }

                int changed = slips[i - 1, j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
                int addedOrDropped = Math.Min(slips[i - 1, j], slips[i, j - 1]) + 1;
                slips[i, j] = Math.Min(changed, addedOrDropped);
                if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                {
                    slips[i, j] = Math.Min(slips[i, j], slips[i - 2, j - 2] + 1);
                }
            }
        }

        return slips[first.Length, second.Length];
    }
}
