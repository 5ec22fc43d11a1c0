using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;
using static RisGrpc.Core.Model.InvalidInputException;

namespace RisGrpc.Core.Methods;

/// <summary>
/// What a method may choose. A control sets one element, or a group of them. Held surfaces and padding have none.
/// </summary>
internal sealed class Controls
{
    private const int None = -1;

    private readonly CancellationToken _cancel;
    private readonly int[] _controlOf;
    private readonly Complex[] _held;
    private readonly List<(ValueSet Set, int Cell)> _controls;

    // The elements of control c are _members[_firstMember[c].._firstMember[c + 1]].
    private readonly int[] _members;
    private readonly int[] _firstMember;

    public Controls(Network network, Domain[] domains, CancellationToken cancel)
    {
        var size = network.Dimensions;
        if (domains.Length > 1 && domains.Length != size.Surfaces)
        {
            throw Invalid(
                "domains",
                $"has {domains.Length} entries; expected one for each surface ({size.Surfaces}), or one for all");
        }

        _cancel = cancel;
        _controlOf = new int[size.Elements];
        _held = new Complex[size.Elements];
        _controls = new List<(ValueSet, int)>(size.Elements);
        Array.Fill(_controlOf, None);
        var sets = new Dictionary<Domain, ValueSet>();
        for (var surface = 0; surface < size.Surfaces; surface++)
        {
            cancel.ThrowIfCancellationRequested();
            var domain = domains.Length == 0 ? new Domain.Continuous() : domains[surface % domains.Length];
            if (domain is Domain.Fixed held)
            {
                Hold(network, surface, held.Coefficients);
                continue;
            }

            var kind = domain with { Groups = [] };
            if (!sets.TryGetValue(kind, out var set))
            {
                set = SetOf(kind);
                sets.Add(kind, set);
            }

            AddSurface(network, surface, domain.Groups, set);
        }

        All = [.. Enumerable.Range(0, Count)];
        Sets = [.. _controls.Select(control => control.Set).Distinct()];
        HasStates = Sets.Any(set => set.IsFinite);
        HasDiscs = Sets.Contains(ValueSet.Disc);
        (_members, _firstMember) = ListMembers();
    }

    public int Count => _controls.Count;

    public int[] All { get; }

    /// <summary>The distinct sets of all controls.</summary>
    public ValueSet[] Sets { get; }

    public bool HasStates { get; }

    public bool HasDiscs { get; }

    /// <summary>The stage of a method that moves within the domain.</summary>
    public Stage Stage => HasStates ? Stage.Discrete : Stage.Continuous;

    public bool HasGroups => _members.Length > Count;

    public ValueSet Set(int control) => _controls[control].Set;

    public int Cell(int control) => _controls[control].Cell;

    public ReadOnlySpan<int> Members(int control) => _members.AsSpan(_firstMember[control].._firstMember[control + 1]);

    public int[] Where(Func<int, bool> wanted) => VectorMath.Indices(Count, wanted);

    public Complex[] Values(Func<int, Complex> valueOf)
    {
        var values = new Complex[Count];
        for (var control = 0; control < values.Length; control++)
        {
            _cancel.ThrowIfCancellationRequested();
            values[control] = valueOf(control);
        }

        return values;
    }

    /// <summary>The values of the domain that lie nearest to some coefficients.</summary>
    public Complex[] Nearest(Complex[] coefficients)
    {
        var sums = new Complex[Count];
        Gather(coefficients, sums);
        return Values(control => Set(control).Nearest(sums[control].Times(1.0 / Members(control).Length)));
    }

    public Complex[] Rounded(Complex[] values) => Values(control => Set(control).Nearest(values[control]));

    public Complex[] Coefficients(Complex[] values)
    {
        var coefficients = new Complex[_held.Length];
        Spread(values, coefficients);
        return coefficients;
    }

    /// <summary>The stage from values to coefficients. A mere change of the values leaves out the held ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(Complex[] values, Complex[] coefficients, bool isChange = false)
    {
        var controlOf = _controlOf;
        var held = _held;
        if (values.Length == coefficients.Length)
        {
            values.CopyTo(coefficients, 0);
            return;
        }

        for (var element = 0; element < controlOf.Length; element++)
        {
            var control = controlOf[element];
            var unchosen = isChange ? Complex.Zero : held[element];
            coefficients[element] = control == None ? unchosen : values[control];
        }
    }

    /// <summary>The adjoint of <see cref="Spread"/>: sums over the elements of each control.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(Complex[] byElement, Complex[] byControl)
    {
        if (byControl.Length == byElement.Length)
        {
            byElement.CopyTo(byControl, 0);
            return;
        }

        Array.Clear(byControl);
        var controlOf = _controlOf;
        for (var element = 0; element < controlOf.Length; element++)
        {
            if (controlOf[element] != None)
            {
                byControl[controlOf[element]] += byElement[element];
            }
        }
    }

    /// <summary>For each element its state, or -1; empty if none has one.</summary>
    public int[] StateIndices(Complex[] coefficients)
    {
        var states = new int[HasStates ? coefficients.Length : 0];
        for (var element = 0; element < states.Length; element++)
        {
            _cancel.ThrowIfCancellationRequested();
            var control = _controlOf[element];
            var hasState = control != None && Set(control).IsFinite;
            states[element] = hasState ? Set(control).NearestState(coefficients[element]) : None;
        }

        return states;
    }

    private static ValueSet SetOf(Domain domain)
    {
        switch (domain)
        {
            case Domain.Discrete { Levels: var levels }:
                RequireAtMost("levels", levels, Limits.MaxStates, "states");
                return levels >= 2
                    ? ValueSet.Phases(levels)
                    : throw Invalid("levels", $"is {levels}; expected at least 2 phases (2 for 1 bit, 4 for 2 bits)");
            case Domain.Codebook { States: var states }:
                if (states.Shape is not [>= 1 and var count])
                {
                    throw Invalid(
                        "codebook", $"has shape {Faults.Show(states.Shape)}; expected one axis of at least one state");
                }

                RequireAtMost("codebook", count, Limits.MaxStates, "states");
                return ValueSet.Codebook(states.ToCoefficients("codebook"));
            default:
                return domain is Domain.Ideal ? ValueSet.Disc : ValueSet.Circle;
        }
    }

    private void Hold(Network network, int surface, ComplexTensor tensor)
    {
        var size = network.SurfaceSizes[surface];
        var axis = network.Dimensions.ElementsPerSurface;
        if (tensor.Shape is not [var length] || (length != 1 && length != size && length != axis))
        {
            throw Invalid(
                "fixed",
                $"has shape {Faults.Show(tensor.Shape)}; expected a value for each element of surface {surface} " +
                $"({size}), or one for all");
        }

        var coefficients = tensor.ToCoefficients("fixed");
        for (var element = 0; element < size; element++)
        {
            _held[(surface * axis) + element] = coefficients[element % length];
        }
    }

    private void AddSurface(Network network, int surface, int[] groups, ValueSet set)
    {
        var size = network.SurfaceSizes[surface];
        var axis = network.Dimensions.ElementsPerSurface;
        if (groups.Length != 0 && groups.Length != size && groups.Length != axis)
        {
            throw Invalid(
                "groups", $"has {groups.Length} labels; expected one for each element of surface {surface} ({size})");
        }

        var cell = network.RisCell?[surface] ?? None;
        var controlOf = _controlOf.AsSpan(surface * axis, size);
        if (groups.Length == 0)
        {
            for (var element = 0; element < size; element++)
            {
                controlOf[element] = AddControl(set, cell);
            }

            return;
        }

        var controlOfLabel = new Dictionary<int, int>();
        for (var element = 0; element < size; element++)
        {
            var label = groups[element];
            if (label < 0)
            {
                throw Invalid("groups", $"is {label} for element {element}; expected a label of at least 0");
            }

            if (!controlOfLabel.TryGetValue(label, out controlOf[element]))
            {
                controlOf[element] = AddControl(set, cell);
                controlOfLabel.Add(label, controlOf[element]);
            }
        }
    }

    private int AddControl(ValueSet set, int cell)
    {
        _controls.Add((set, cell));
        return Count - 1;
    }

    private (int[] Members, int[] FirstMember) ListMembers()
    {
        // A counting sort, in which first[c + 1] runs from the start of control c to its end.
        var first = new int[Count + 2];
        foreach (var control in _controlOf)
        {
            first[control + 2] += control == None ? 0 : 1;
        }

        for (var index = 2; index < first.Length; index++)
        {
            first[index] += first[index - 1];
        }

        var members = new int[first[^1]];
        for (var element = 0; element < _controlOf.Length; element++)
        {
            if (_controlOf[element] != None)
            {
                ref var next = ref first[_controlOf[element] + 1];
                members[next] = element;
                next++;
            }
        }

        return (members, first);
    }
}
