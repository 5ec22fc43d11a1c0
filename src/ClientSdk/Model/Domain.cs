using RisGrpc.Transport;
using Kinds = RisGrpc.V1.Domain.Types;

namespace RisGrpc;

/// <summary>The values that a surface's coefficients may take.</summary>
public sealed class Domain
{
    private Domain(V1.Domain message) => Message = message;

    /// <summary>Any phase, and any amplitude from 0 to 1.</summary>
    public static Domain Ideal { get; } = new(new V1.Domain { Ideal = new Kinds.Ideal() });

    /// <summary>Any phase, with amplitude 1.</summary>
    public static Domain Continuous { get; } = new(new V1.Domain { Continuous = new Kinds.Continuous() });

    /// <summary>Whether it has finitely many states, as all have but the ideal and the continuous domain.</summary>
    public bool IsFinite => Message is { Ideal: null, Continuous: null };

    internal V1.Domain Message { get; }

    /// <summary>Evenly spaced phases: state n is exp(2πi·n / levels). One bit is 2 levels, two bits are 4.</summary>
    public static Domain Discrete(int levels) =>
        new(new V1.Domain { Discrete = new Kinds.Discrete { Levels = levels } });

    /// <summary>One of these measured or modelled states, each of amplitude at most 2.</summary>
    public static Domain Codebook(params ReadOnlySpan<Complex> states) =>
        new(new V1.Domain { Codebook = Requests.Tensor(states.ToArray()) });

    /// <summary>The surface is held at these coefficients: one for each element, or one for all.</summary>
    public static Domain Fixed(params ReadOnlySpan<Complex> coefficients) =>
        new(new V1.Domain { Fixed = Requests.Tensor(coefficients.ToArray()) });

    /// <summary>This domain, with a label of at least 0 for each element. Equal labels share a coefficient.</summary>
    public Domain WithGroups(IEnumerable<int> labels)
    {
        var grouped = Message.Clone();
        grouped.Groups.Clear();
        grouped.Groups.Add(labels);
        return new Domain(grouped);
    }

    /// <summary>"ideal", "continuous", "2bit", "3 levels", "codebook" or "fixed".</summary>
    public override string ToString() => Message.Discrete?.Levels switch
    {
        null => Message.KindCase.ToString().ToLowerInvariant(),
        int levels when int.IsPow2(levels) => $"{int.Log2(levels)}bit",
        int levels => $"{levels} levels",
    };
}
