using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Tests;

/// <summary>A small problem with features drawn at random, and often at an edge.</summary>
internal sealed class Combination
{
    private readonly SeededRandom _random;

    public Combination(int seed)
    {
        _random = new SeededRandom((ulong)seed, 77);
        var isSpatial = Chance(0.25);
        Sample = DrawSample(seed, isSpatial);
        Link = Pick("shannon", "shannon", "gap", "cap", "cap", "steps", "curve", "full", "one stream");
        var idle = Pick(0, 0.1, 0.1, 0.8);
        Parameters = Sample.Linked(Link) with
        {
            SpatialAccess = isSpatial,
            WaterFilling = !isSpatial && Link is not ("cap" or "steps" or "curve") && Chance(0.4),
            Demand = [.. Sample.Parameters.Demand.Select((demand, user) => user > 0 && Chance(idle) ? 0 : demand)],
        };
        Options = DrawOptions(isSpatial);
        if (Chance(0.5))
        {
            MoveDemandToAnEdge();
        }
    }

    public Sample Sample { get; }

    public string Link { get; }

    public NetworkParameters Parameters { get; private set; }

    public SolveOptions Options { get; }

    public Network Network => Sample.Network(Parameters);

    public bool UsesWeights => Options.Objective is Objective.SumRate or Objective.ProportionalFair;

    /// <summary>Infinity where a cell has none.</summary>
    public double[] Caps => Options.MaxLoad.Length > 0 ? Options.MaxLoad : VectorMath.Filled(Sample.Cells, DefaultCap);

    private double DefaultCap => Options.Objective is Objective.Total or Objective.Max ? double.PositiveInfinity : 1;

    /// <summary>Coefficients of the domain.</summary>
    public Complex[] DrawSetting()
    {
        var controls = new Controls(Network, Options.Domains, default);
        return controls.Coefficients(controls.Values(control => controls.Set(control).Draw(_random)));
    }

    /// <summary>The same problem with the surfaces held, and the network's own cells.</summary>
    public SolveOptions Holding(Complex[] setting) => Options with
    {
        Domains =
            [.. setting.Chunk(Sample.Elements).Select(held => new Domain.Fixed(ComplexTensor.Of(held, held.Length)))],
        Initial = null,
        Reassociate = false,
    };

    public override string ToString() =>
        $"{Options.Objective}, {Link}, spatial {Parameters.SpatialAccess}, water {Parameters.WaterFilling}, " +
        $"{string.Join('+', Options.Domains.Select(domain => domain.GetType().Name))}, " +
        $"caps {Options.MaxLoad.Length > 0}, " +
        $"warm {Options.Initial is not null}, reassociate {Options.Reassociate}, " +
        $"{Sample.Cells} cells, {Sample.Users} users, " +
        $"{Sample.Count} elements, {Sample.Samples} samples, {Sample.Antennas} x {Sample.UserAntennas} antennas";

    private bool Chance(double chance) => _random.NextDouble() < chance;

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private Sample DrawSample(int seed, bool isSpatial)
    {
        var cells = Pick(1, 1, 2, 2, 3, 3, 3, 8);
        var surfaces = Pick(0, 1, 1, 2, 2, 3);
        return new Sample
        {
            Seed = seed,
            Cells = cells,
            Users = Pick(1, cells, cells + 1, 2 * cells, 4),
            Surfaces = surfaces,
            Elements = Pick(1, 2, 3, 6),
            Samples = Pick(1, 1, 1, 3),
            Antennas = isSpatial ? Pick(1, 2, 3, 4) : Pick(1, 1, 2),
            UserAntennas = isSpatial ? 1 : Pick(1, 1, 1, 2),
            Crosstalk = Pick(0.1, 0.4, 0.9),
            DirectGain = surfaces > 0 ? Pick(0, 2, 2, 2, 30) : 2,
            ReflectedGain = Pick(0.1, 0.5, 2),
            Demand = Pick(0.003, 0.05, 0.15, 0.5),
            IsReal = Chance(0.05),
            IsCascaded = Chance(0.3),
        };
    }

    private SolveOptions DrawOptions(bool isSpatial)
    {
        var objective = Pick(Enum.GetValues<Objective>());
        var usesWeights = objective is Objective.SumRate or Objective.ProportionalFair;
        var domains = Enumerable.Range(0, Chance(0.25) ? Sample.Surfaces : 1).Select(_ => DrawDomain());
        var weights = Enumerable.Range(0, Sample.Users).Select(user => user == 0 ? 1 : Pick(0, 0.5, 1, 1, 3));
        var caps = Enumerable.Range(0, Sample.Cells).Select(_ => Pick(0.3, 0.8, 1));
        return new SolveOptions
        {
            Objective = objective,
            Domains = [.. domains],
            Weights = usesWeights ? [.. weights] : [],
            MaxLoad = !usesWeights && Chance(0.4) ? [.. caps] : [],
            Initial = Sample.Count > 0 && Chance(0.25) ? Sample.Coefficients(Sample.RandomPhases()) : null,
            Reassociate = !isSpatial && Chance(0.3),
            Seed = (ulong)_random.Next(3),
        };
    }

    private Domain DrawDomain()
    {
        var domain = Fixtures.Named(Pick("continuous", "continuous", "ideal", "1bit", "2bit", "codebook"));
        int[] pairs = [.. Enumerable.Range(0, Sample.Elements).Select(element => element / 2)];
        return Chance(0.1) ? domain with { Groups = pairs } : domain;
    }

    /// <summary>Close to the most that some setting carries under the caps, from either side.</summary>
    private void MoveDemandToAnEdge()
    {
        var options = Holding(DrawSetting()) with { Objective = Objective.MinRate, Weights = [] };
        var factor = Solver.Optimize(Network, options).ObjectiveValue * Pick(0.7, 0.98, 0.98, 1.02, 1.5);
        if (factor > 0)
        {
            Parameters = Parameters with { Demand = [.. Parameters.Demand.Select(demand => demand * factor)] };
        }
    }
}
