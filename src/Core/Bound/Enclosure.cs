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

    /// <param name="controls">The domain.</param>
    /// <param name="elements">The number of elements on all surfaces.</param>
    /// <param name="isInterrupted">Once it is true, the set may be wider than it need be.</param>
    /// <param name="cancel">Stops the set-up.</param>
    public Enclosure(Controls controls, int elements, Func<bool> isInterrupted, CancellationToken cancel)
    {
        _controls = controls;
        _centres = new Complex[controls.Count];
        Radii = new double[elements];
        var shapes = new Dictionary<ValueSet, Shape>();
        var variables = new List<(int Control, Complex Axis)>();
        var blocks = new List<(int First, int Size)>();
        for (var control = 0; control < controls.Count; control++)
        {
            cancel.ThrowIfCancellationRequested();
            var set = controls.Set(control);
            if (!shapes.TryGetValue(set, out var shape))
            {
                shape = Shape.Around(set, isInterrupted);
                shapes.Add(set, shape);
            }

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

        Variables = [.. variables];
        Blocks = [.. blocks];
        Centres = controls.Coefficients(_centres);
    }

    public (int Control, Complex Axis)[] Variables { get; }

    public (int First, int Size)[] Blocks { get; }

    /// <summary>The coefficients at x = 0.</summary>
    public Complex[] Centres { get; }

    /// <summary>How far each coefficient can lie from its centre.</summary>
    public double[] Radii { get; }

    public ReadOnlySpan<int> Elements(int variable) => _controls.Members(Variables[variable].Control);

    /// <summary>The projections of some coefficients on the axes.</summary>
    public double[] Project(Complex[] coefficients)
    {
        var x = new double[Variables.Length];
        for (var variable = 0; variable < x.Length; variable++)
        {
            var (control, axis) = Variables[variable];
            var offset = coefficients[Elements(variable)[0]] - _centres[control];
            x[variable] = axis.Dot(offset) / axis.Power();
        }

        return x;
    }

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

        // After n steps, the radius is within about 1 / √n of the smallest.
        private const int CentreSteps = 1000;

        public static Shape Around(ValueSet set, Func<bool> isInterrupted)
        {
            Complex[] states = [.. set.States.Distinct()];
            if (Hull(states) is { } hull)
            {
                return hull;
            }

            var isCodebook = set.IsFinite && !set.IsEvenlySpaced;
            return isCodebook ? SmallDisc(states, isInterrupted) : Disc(0, 1);
        }

        /// <summary>The states' convex hull if it is a point, a segment or a parallelogram, and else null.</summary>
        private static Shape? Hull(Complex[] states) => states switch
        {
            [var only] => new Shape(only, 0, []),
            [var a, var b] => new Shape((a + b) / 2, (a - b).Magnitude / 2, [[(a - b) / 2]]),
            [var a, var b, var c, var d] =>
                Parallelogram(a, b, c, d) ?? Parallelogram(a, c, b, d) ?? Parallelogram(a, b, d, c),
            _ => null,
        };

        /// <summary>Null unless the states are its corners, in this order.</summary>
        private static Shape? Parallelogram(Complex a, Complex b, Complex c, Complex d)
        {
            var radius = Math.Max((a - c).Magnitude, (b - d).Magnitude) / 2;
            return (a + c - b - d).Magnitude <= CornerTolerance * radius
                ? new Shape((a + c) / 2, radius, [[(a - b) / 2], [(b - c) / 2]])
                : null;
        }

        /// <summary>
        /// Bădoiu and Clarkson's iteration towards the centre of the smallest enclosing disc. The radius is measured
        /// last, so the disc holds all states wherever the iteration ends.
        /// </summary>
        private static Shape SmallDisc(Complex[] states, Func<bool> isInterrupted)
        {
            var centre = states[0];
            for (var step = 2; step <= CentreSteps && !isInterrupted(); step++)
            {
                centre += (Farthest(states, centre) - centre) / step;
            }

            return Disc(centre, (Farthest(states, centre) - centre).Magnitude);
        }

        private static Complex Farthest(Complex[] states, Complex centre)
        {
            var farthest = states[0];
            var largest = 0.0;
            foreach (var state in states)
            {
                var squaredDistance = (state - centre).Power();
                if (squaredDistance > largest)
                {
                    farthest = state;
                    largest = squaredDistance;
                }
            }

            return farthest;
        }

        private static Shape Disc(Complex centre, double radius)
        {
            Complex[] axes = [new Complex(radius, 0), new Complex(0, radius)];
            return new Shape(centre, radius, [axes]);
        }
    }
}
