using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>The factorisation that proves the bound's dual step.</summary>
public class CholeskyTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(37)]
    public void TheInverseFormMatchesShermanAndMorrison(int order)
    {
        double[] u = [.. Enumerable.Range(1, order).Select(index => Math.Sin(index))];
        double[] w = [.. Enumerable.Range(1, order).Select(index => 1.0 / index)];
        var norm = u.Sum(entry => entry * entry);
        var overlap = u.Zip(w, (left, right) => left * right).Sum();

        // tI − uuᵀ is positive definite exactly when t > |u|².
        double? Form(double t)
        {
            double[] matrix = [.. u.SelectMany(left => u.Select(right => -left * right))];
            for (var index = 0; index < order; index++)
            {
                matrix[(index * order) + index] += t;
            }

            return Cholesky.InverseForm(matrix, w, CancellationToken.None);
        }

        var expected = (w.Sum(entry => entry * entry) + (overlap * overlap / (0.01 * norm))) / (1.01 * norm);
        Expect.Close(expected, Form(1.01 * norm)!.Value, 1e-10);
        Assert.Null(Form(0.999 * norm));
    }

    [Fact]
    public void TheBoundLeavesMathNetsThreadsAlone()
    {
        var result = new Sample().Solve(new SolveOptions { Bound = true });

        Assert.True(result.LowerBound > 0);
        Assert.Equal(Environment.ProcessorCount, MathNet.Numerics.Control.MaxDegreeOfParallelism);
    }
}
