using System.Runtime.CompilerServices;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Bound;

/// <summary>
/// A convex set that holds the domain, in real variables: each control is centre + Σ axis·x, and each block of x has
/// |x| ≤ 1. A disc is one block of two variables, and a segment a block of one. A parallelogram is two segments.
/// </summary>
internal sealed class Enclosure
{
    private readonly Controls _controls;
    private readonly Complex[] _centres;

    public Enclosure(Controls controls, int elements)
    {
        (_controls, _centres, Radii) = (controls, new Complex[controls.Count], new double[elements]);
        var shapes = new Dictionary<ValueSet, Shape>();
        var (variables, blocks) = (new List<(int, Complex)>(), new List<(int, int)>());
        for (var control = 0; control < controls.Count; control++)
        {
            var set = controls.Set(control);
            var shape = shapes.GetValueOrDefault(set) ?? (shapes[set] = Shape.Around(set));
            _centres[control] = shape.Centre;
            foreach (var axes in shape.Blocks)
            {
                blocks.Add((variables.Count, axes.Length));
                foreach (var axis in axes)
                {
                    variables.Add((control, axis));
                }
            }

            foreach (var element in controls.Members(control))
            {
                Radii[element] = shape.Radius;
            }
        }

        (Variables, Blocks, Centres) = ([.. variables], [.. blocks], controls.Coefficients(_centres));
    }

    public (int Control, Complex Axis)[] Variables { get; }

    public (int First, int Size)[] Blocks { get; }

    /// <summary>The coefficients at x = 0.</summary>
    public Complex[] Centres { get; }

    /// <summary>How far each coefficient can lie from its centre.</summary>
    public double[] Radii { get; }

    public ReadOnlySpan<int> Elements(int variable) => _controls.Members(Variables[variable].Control);

    /// <summary>The projections of some coefficients on the axes.</summary>
    public double[] Project(Complex[] coefficients) => [.. Variables.Select((variable, index) =>
        variable.Axis.Dot(coefficients[Elements(index)[0]] - _centres[variable.Control]) / variable.Axis.Power())];

    /// <summary>The coefficients at x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(double[] x, Complex[] coefficients)
    {
        Centres.CopyTo(coefficients, 0);
        for (var variable = 0; variable < x.Length; variable++)
        {
            foreach (var element in Elements(variable))
            {
                coefficients[element] += Variables[variable].Axis.Times(x[variable]);
            }
        }
    }

    /// <summary>The adjoint of <see cref="Spread"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(Complex[] byElement, double[] byVariable)
    {
        for (var variable = 0; variable < byVariable.Length; variable++)
        {
            byVariable[variable] = 0;
            foreach (var element in Elements(variable))
            {
                byVariable[variable] += Variables[variable].Axis.Dot(byElement[element]);
            }
        }
    }

    /// <summary>The support function: the largest slope·x over the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Support(double[] slope)
    {
        var sum = 0.0;
        foreach (var (first, size) in Blocks)
        {
            sum += Math.Sqrt(VectorMath.Dot(slope.AsSpan(first, size), slope.AsSpan(first, size)));
        }

        return sum;
    }

    /// <summary>The enclosure of one control, with the axes of each block.</summary>
    private sealed record Shape(Complex Centre, double Radius, Complex[][] Blocks)
    {
        // The bound's margin for rounding covers a state that lies this far outside, relative to the radius.
        private const double CornerTolerance = 1e-14;

        public static Shape Around(ValueSet set)
        {
            Complex[] states = [.. set.States.Distinct()];
            return states switch
            {
                [var only] => new(only, 0, []),
                [var a, var b] => new((a + b) / 2, (a - b).Magnitude / 2, [[(a - b) / 2]]),
                [var a, var b, var c, var d] when
                    (Parallelogram(a, b, c, d) ?? Parallelogram(a, c, b, d) ?? Parallelogram(a, b, d, c)) is { } shape
                    => shape,
                _ => set.IsFinite && !set.IsEvenlySpaced ? SmallDisc(states) : Disc(0, 1),
            };
        }

        /// <summary>Null unless the states are its corners, in this order.</summary>
        private static Shape? Parallelogram(Complex a, Complex b, Complex c, Complex d)
        {
            var radius = Math.Max((a - c).Magnitude, (b - d).Magnitude) / 2;
            return (a + c - b - d).Magnitude <= CornerTolerance * radius
                ? new((a + c) / 2, radius, [[(a - b) / 2], [(b - c) / 2]])
                : null;
        }

        /// <summary>Bădoiu and Clarkson's iteration towards the centre of the smallest enclosing disc.</summary>
        private static Shape SmallDisc(Complex[] states)
        {
            var centre = states[0];
            Complex Farthest() => states.MaxBy(state => (state - centre).Power());
            for (var step = 2; step <= 1000; step++)
            {
                centre += (Farthest() - centre) / step;
            }

            return Disc(centre, (Farthest() - centre).Magnitude);
        }

        private static Shape Disc(Complex centre, double radius) => new(centre, radius, [[radius, new(0, radius)]]);
    }
}
