using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using RisGrpc.Cli.Networks;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Runs;

/// <summary>A hash of what decides a run's numbers, so that --resume continues only the same run.</summary>
/// <param name="typedFlags">The flags of the command line that decide the numbers, each with its values.</param>
/// <param name="drops">The networks, and all else that was read.</param>
internal sealed class Fingerprint(string[] typedFlags, Drops drops)
{
    // Releases 1.0 and 1.1 hashed the text of their notes. These are parts of those notes, and of no later one.
    private static readonly string[] NotesOfRelease11 =
    [
        "There is no ", "There are no coefficients", ": counted from 1, since the values reach", "Selected ",
        " replaces ", " holds numbers, so it is not taken", " in the file sets ", " is not used as a setting.",
        " is the rate table.", " has a negative amplitude.", " taps of an impulse response.",
        " is the result of other drops.", "the column max_load is not used.", "The variable weights is not used.",
        "The weights are ", "the coefficients are not used", " also chose ",
    ];

    // Those releases did not have these flags, and so made no note of a variable with such a name.
    private static readonly string[] LaterFlags = ["--access", "--power-allocation"];

    public string Value => field ??= Hash([.. drops.Settings.FromFiles, .. drops.IndexBases]);

    public bool Matches(string saved)
    {
        var oldNotes = drops.Notes.Lines.Where(line => NotesOfRelease11.Any(line.Contains));
        bool isPossibleIn11 = drops.Link is { Access: Access.Orthogonal, PowerAllocation: PowerAllocation.Equal };
        return saved == Value
            || (isPossibleIn11 && saved == Hash(oldNotes.Where(line => !LaterFlags.Any(line.Contains))));
    }

    private string Hash(IEnumerable<string> settings)
    {
        var layouts = drops.Inputs.Select(input =>
            $"{input.Field.Name} {Shapes.Format(input.Source.Array.Shape)} {string.Join(' ', input.Axes)}");
        var hash = new XxHash128();
        hash.Append(Encoding.UTF8.GetBytes(string.Join('\n', typedFlags.Concat(layouts).Concat(settings))));

        var ofLink = drops.Link.Variables().Select(variable => variable.Numbers?.Invoke()).OfType<NdArray>();
        foreach (var array in drops.Inputs.Select(input => input.Source.Array).Concat(ofLink))
        {
            hash.Append(MemoryMarshal.AsBytes(array.Storage));
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}
