using System.Runtime.InteropServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>A small random network.</summary>
internal sealed record Sample
{
    public int Seed { get; init; }
    public int Samples { get; init; } = 1;
    public int Antennas { get; init; } = 1;
    public int UserAntennas { get; init; } = 1;
    public int Cells { get; init; } = 3;
    public int Surfaces { get; init; } = 3;
    public int Elements { get; init; } = 3;
    public int Users { get; init; } = 7;
    public double Demand { get; init; } = 0.15;

    /// <summary>The amplitude of a link that leaves its cell, against one that stays within it.</summary>
    public double Crosstalk { get; init; } = 0.4;
    public double DirectGain { get; init; } = 2;
    public double ReflectedGain { get; init; } = 0.5;
    public bool SurfacesStayInCell { get; init; }
    public bool IsReal { get; init; }
    public bool IsCascaded { get; init; }
    public Precision Precision { get; init; }

    public int Count => Surfaces * Elements;

    public int Receivers => Users * UserAntennas;

    public NetworkParameters Parameters => new()
    {
        ServingCell = [.. Enumerable.Range(0, Users).Select(CellOfUser)],
        RisCell = [.. Enumerable.Range(0, Surfaces).Select(surface => surface % Cells)],
        TxPower = [.. Enumerable.Range(0, Cells).Select(cell => 1 + (0.25 * cell))],
        NoisePower = [.. Enumerable.Range(0, Users).Select(user => 0.5 + (0.1 * (user % 4)))],
        Demand = [.. Enumerable.Range(0, Users).Select(user => Demand * (2 + (user % 3)))],
        Bandwidth = 3,
    };

    public ComplexTensor DirectTensor =>
        Tensor([Samples, Antennas, Cells, Receivers], at => Direct(at[0], at[1], at[2], at[3]));

    public ComplexTensor IncidentTensor => Tensor(
        [Samples, Antennas, Cells, Surfaces, Elements],
        at => Incident(at[0], at[1], at[2], (at[3] * Elements) + at[4]));

    public ComplexTensor ReflectedTensor => Tensor(
        [Samples, Surfaces, Elements, Receivers], at => Reflected(at[0], (at[1] * Elements) + at[2], at[3]));

    public ComplexTensor CascadedTensor => Tensor(
        [Samples, Antennas, Cells, Surfaces, Elements, Receivers],
        at => Path(at[0], at[1], at[2], (at[3] * Elements) + at[4], at[5]));

    public Channels Channels() => IsCascaded
        ? new(DirectTensor, null, null, CascadedTensor, UserAntennas)
        : new(DirectTensor, IncidentTensor, ReflectedTensor, null, UserAntennas);

    public Network Network(NetworkParameters? parameters = null) => new(Channels(), parameters ?? Parameters);

    public SolveResult Solve(SolveOptions? options = null, SolveControl? control = null) =>
        Solver.Optimize(Network(), options ?? new(), control);

    public ComplexTensor Coefficients(Complex[] values) => ComplexTensor.Of(values, Surfaces, Elements);

    public Complex[] RandomPhases(int seed = 0) =>
        [.. Enumerable.Range(0, Count).Select(
            element => Complex.FromPolarCoordinates(1, 7 * Draw(9, seed, element).Real))];

    public Complex Direct(int sample, int antenna, int cell, int receiver) => Stored(
        DirectGain * Reach(cell, CellOfUser(receiver / UserAntennas)) * Draw(1, sample, antenna, cell, receiver));

    public Complex Path(int sample, int antenna, int cell, int element, int user)
    {
        var path = Incident(sample, antenna, cell, element) * Reflected(sample, element, user);
        return IsCascaded ? Stored(path) : path;
    }

    public Complex Channel(Complex[] coefficients, int sample, int antenna, int cell, int user)
    {
        var sum = Direct(sample, antenna, cell, user);
        for (var element = 0; element < Count; element++)
        {
            sum += Path(sample, antenna, cell, element, user) * coefficients[element];
        }

        return sum;
    }

    public PlainModel Model(Complex[] coefficients, NetworkParameters? parameters = null) =>
        new(this, coefficients, parameters ?? Parameters);

    public double[] Loads(Complex[] coefficients, NetworkParameters? parameters = null) =>
        Model(coefficients, parameters).Loads();

    /// <summary>Every setting of the elements over the states.</summary>
    public IEnumerable<Complex[]> Settings(Complex[] states) =>
        Indices([.. Enumerable.Repeat(states.Length, Count)])
            .Select(at => Array.ConvertAll(at, state => states[state]));

    public static IEnumerable<int[]> Indices(int[] shape) => shape.Aggregate(
        (IEnumerable<int[]>)[[]],
        (heads, length) =>
            heads.SelectMany(head => Enumerable.Range(0, length).Select(index => (int[])[.. head, index])));

    public ComplexTensor Tensor(int[] shape, Func<int[], Complex> entry)
    {
        var values = Indices(shape).Select(entry).ToArray();
        var floats = values.SelectMany(value => new[] { (float)value.Real, (float)value.Imaginary }).ToArray();
        return Precision == Precision.Complex128
            ? ComplexTensor.Of(values, shape)
            : new(shape, Precision, MemoryMarshal.AsBytes(floats.AsSpan()).ToArray());
    }

    public Complex Incident(int sample, int antenna, int cell, int element) =>
        Stored(Reach(cell, element / Elements % Cells) * Draw(2, sample, antenna, cell, element));

    public Complex Reflected(int sample, int element, int receiver)
    {
        var from = element / Elements % Cells;
        var to = CellOfUser(receiver / UserAntennas);
        return SurfacesStayInCell && from != to
            ? 0
            : Stored(ReflectedGain * Reach(from, to) * Draw(3, sample, element, receiver));
    }

    // The users of a cell are not next to each other.
    private int CellOfUser(int user) => (Users - 1 - user) % Cells;

    private double Reach(int from, int to) => from == to ? 1 : Crosstalk;

    private Complex Stored(Complex value) =>
        Precision == Precision.Complex64 ? new((float)value.Real, (float)value.Imaginary) : value;

    private Complex Draw(params ReadOnlySpan<int> keys)
    {
        var stream = 0UL;
        foreach (var key in keys)
        {
            stream = (stream * 4099) + (ulong)key;
        }

        var random = new SeededRandom((ulong)Seed, stream);
        var value = Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), random.NextAngle());
        return IsReal ? value.Real : value;
    }
}
