namespace RisGrpc.Core.Methods.Joint;

/// <summary>Free real variables that set one part of the search's point, with the adjoint of that map.</summary>
internal interface IVariableBlock
{
    /// <summary>The variables of the part as it is now, padded to whole vectors.</summary>
    double[] Initial { get; }

    void Write(Span<double> variables);

    /// <summary>
    /// From the search's last gradient to that in the variables, with an estimate of 1 / curvature for each.
    /// </summary>
    void Adjoint(Span<double> variables, Span<double> gradient, Span<double> inverseCurvature);
}

/// <summary>The blocks of a descent, one after the other in one vector.</summary>
internal sealed class Variables(IVariableBlock[] blocks)
{
    public double[] Vector { get; } = [.. blocks.SelectMany(block => block.Initial)];

    public Span<double> LastBlock(double[] vector) => vector.AsSpan(^blocks[^1].Initial.Length..);

    public void Write(double[] vector)
    {
        var first = 0;
        foreach (var block in blocks)
        {
            block.Write(vector.AsSpan(first, block.Initial.Length));
            first += block.Initial.Length;
        }
    }

    /// <summary>At <see cref="Vector"/>, which must have been written last.</summary>
    public void Adjoint(double[] gradient, double[] inverseCurvature)
    {
        var first = 0;
        foreach (var block in blocks)
        {
            var range = first..(first + block.Initial.Length);
            block.Adjoint(Vector.AsSpan(range), gradient.AsSpan(range), inverseCurvature.AsSpan(range));
            first += block.Initial.Length;
        }
    }
}
