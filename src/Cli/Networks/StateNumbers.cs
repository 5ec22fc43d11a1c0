using System.Numerics;
using RisGrpc.Cli.Arrays;
using RisGrpc.Cli.Layout;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Networks;

/// <summary>Turns the number of each element's state, as hardware tools save it, into its coefficient.</summary>
internal sealed class StateNumbers
{
    private readonly Drops drops;
    private readonly SurfaceDomain[] domains;
    private readonly DropValues indices;
    private readonly int first;

    /// <param name="drops">The networks.</param>
    /// <param name="source">Where the numbers are.</param>
    /// <param name="domains">Of each surface.</param>
    /// <param name="indexBase">What --index-base says, if anything.</param>
    public StateNumbers(Drops drops, string source, SurfaceDomain[] domains, int? indexBase)
    {
        if (Array.Find(domains, domain => domain is { StateCount: 0, Held: null }) is { } stateless)
        {
            throw new InputException($"state_indices: the domain {stateless.Name} has no numbered states. Name the "
                + "states, as in --domain 1bit or --codebook states.csv.");
        }

        this.drops = drops;
        this.domains = domains;
        indices = drops.Read(Field.StateIndices, source)!;
        first = FirstNumber(drops.Inputs[^1].Source, indexBase);
        drops.SetIndexBase(Field.StateIndices, first);
    }

    /// <summary>The line to print if coefficients look like the numbers of states.</summary>
    public static string? Warning(InputArray input)
    {
        if (!input.Field.IsTheta || input.Source.File is { IsResult: true })
        {
            return null;
        }

        var view = input.Diagonal().View;
        var values = view.Numbers();
        if (!Array.TrueForAll(values, value => value is { Imaginary: 0, Real: >= 0 } && double.IsInteger(value.Real)))
        {
            return null;
        }

        // Elements that are on or off are 1 or 0 too. Saved as complex numbers, they are surely meant so.
        bool mayBeBits = !input.Source.Array.IsComplex && values.Contains(0) && values.Contains(1);
        if (!mayBeBits && !values.Any(value => value.Real > 1))
        {
            return null;
        }

        return $"{Notes.Warning}{input.Field.Name}: {input.Source.Origin} holds only whole numbers, which are taken as "
            + "amplitudes. If they number states, evaluate takes them with --state-indices, and --domain or "
            + "--codebook.";
    }

    /// <summary>With the axes surface and element, and 0 in padding.</summary>
    public ComplexTensor Coefficients(int drop)
    {
        int width = drops.Length(Axis.Element);
        var coefficients = new Complex[domains.Length * width];
        foreach (var (surface, domain) in domains.Index())
        {
            int size = drops.SizeOf(surface, drop);
            var row = domain.Held?.Row(drop, surface, size)
                ?? domain.States(drop, NumbersOf(drop, surface).Select(number => number - first));
            for (int element = 0; element < size; element++)
            {
                coefficients[(surface * width) + element] = row[row.Length == 1 ? 0 : element];
            }
        }

        return new ComplexTensor(coefficients, domains.Length, width);
    }

    private IEnumerable<int> NumbersOf(int drop, int surface) =>
        indices.Row(drop, surface, drops.SizeOf(surface, drop)).Select(number => (int)number.Real);

    /// <summary>0 or 1: as the file says, or else as the numbers allow, or else as the flag says.</summary>
    private int FirstNumber(RawArray source, int? flag)
    {
        // The flag may be meant for the cells alone, so it only settles a tie.
        bool trustsFile = flag is null || source.File is { IsResult: true };
        int? saved = trustsFile ? source.Variables.Select(IndexBase.Saved).FirstOrDefault() : null;
        int[] allowed = saved is { } stated ? [stated] : [0, 1];
        int[] fitting = [.. allowed.Where(candidate => Misfit(candidate) is null)];
        switch (fitting)
        {
            case []:
                throw new InputException($"state_indices: {string.Join(" And ", allowed.Select(Misfit))}");
            case [var only]:
                drops.Notes.Add($"state_indices: counted from {only}.");
                return only;
            default:
                return flag ?? throw new InputException("state_indices: the numbers fit states that count from 0 or "
                    + "from 1. Say which with --index-base, or with a variable "
                    + $"{FileMarks.IndexBaseName} in their file.");
        }
    }

    /// <summary>Why the states cannot count from this number, or null.</summary>
    private string? Misfit(int candidate)
    {
        for (int drop = 0; drop < drops.Count; drop++)
        {
            foreach (var (surface, domain) in domains.Index().Where(surface => surface.Item.Held is null))
            {
                int last = candidate + domain.StateCount - 1;
                foreach (int number in NumbersOf(drop, surface))
                {
                    if (number < candidate || number > last)
                    {
                        return $"counted from {candidate}, {domain.Name} has the states {candidate} to {last}, "
                            + $"but not {number}.";
                    }
                }
            }
        }

        return null;
    }
}
