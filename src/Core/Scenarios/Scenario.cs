using System.Runtime.InteropServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Scenarios;

/// <summary>A drawn network. Positions are complex numbers: east and north, in metres.</summary>
public sealed record Drop(
    ComplexTensor Direct,
    ComplexTensor BsToRis,
    ComplexTensor RisToUe,
    NetworkParameters Parameters,
    Complex[] CellPositions,
    Complex[] RisPositions,
    Complex[] UserPositions)
{
    public int UserAntennas => Direct.Shape[^1] / UserPositions.Length;
}

/// <summary>The paper's hexagonal network, with the meanings and defaults of scenario.proto.</summary>
public sealed record Scenario
{
    private enum Stream : ulong
    {
        Users = 1,
        Direct,
        BsToRis,
        RisToUe,
    }

    public ulong Seed { get; init; }

    public int Cells { get; init; } = 7;

    public int UsersPerCell { get; init; } = 10;

    public int SurfacesPerCell { get; init; } = 7;

    public int ElementsPerSurface { get; init; } = 20;

    public double CellRadius { get; init; } = 500;

    public double? RisDistance { get; init; }

    public double MinDistance { get; init; } = 10;

    public double DirectExponent { get; init; } = 3.5;

    public double BsToRisExponent { get; init; } = 2.2;

    public double RisToUeExponent { get; init; } = 2.2;

    public double CarrierFrequency { get; init; } = 2e9;

    public double Bandwidth { get; init; } = 20e6;

    public double TxPower { get; init; } = 1;

    public double NoiseDensityDbm { get; init; } = -174;

    public double Demand { get; init; } = 0.4e6;

    public double RicianFactor { get; init; }

    public int Antennas { get; init; } = 1;

    public int UserAntennas { get; init; } = 1;

    private int Users => Cells * UsersPerCell;

    private int Surfaces => Cells * SurfacesPerCell;

    private int[] DirectShape => [.. AntennaAxis, Cells, Users * UserAntennas];

    private int[] BsToRisShape => [.. AntennaAxis, Cells, Surfaces, ElementsPerSurface];

    private int[] RisToUeShape => [Surfaces, ElementsPerSurface, Users * UserAntennas];

    private int[] AntennaAxis => Antennas > 1 ? [Antennas] : [];

    /// <summary>Checks the parameters and the limits, and tells the size of the drop without drawing it.</summary>
    public Dimensions Check()
    {
        CheckRanges();
        var elements = (double)Cells * Math.Max(SurfacesPerCell, 1) * ElementsPerSurface;
        InvalidInputException.RequireAtMost(
            "users_per_cell", (double)Cells * UsersPerCell, Limits.MaxUsers, "users in all");
        InvalidInputException.RequireAtMost("elements_per_surface", elements, Limits.MaxElements, "elements in all");
        return Dimensions.Of(
            ComplexTensor.Of([], DirectShape),
            ComplexTensor.Of([], BsToRisShape),
            ComplexTensor.Of([], RisToUeShape),
            null,
            UserAntennas);
    }

    public Drop Generate(CancellationToken cancel = default) => Generate(bytes => new byte[bytes], cancel);

    /// <param name="allocate">Gives a tensor's memory: exactly that many bytes, which may hold anything.</param>
    /// <param name="cancel">Stops the drawing.</param>
    public Drop Generate(Func<int, Memory<byte>> allocate, CancellationToken cancel)
    {
        Check();
        var layout = new HexagonalLayout(Cells, CellRadius);
        var placement = new SeededRandom(Seed, (ulong)Stream.Users);
        var servingCell = Enumerable.Range(0, Users).Select(user => user / UsersPerCell).ToArray();
        var sites = LinearArrays.Northward(layout.Sites, Antennas);
        var userPositions = Array.ConvertAll(servingCell, cell => layout.Sites[cell] + layout.DrawOffset(placement));
        var users = LinearArrays.Northward(userPositions, UserAntennas);
        var surfaces = PlaceSurfaces(layout.Sites);

        var direct = new Fading(this, layout, sites, users, DirectExponent, ricianFactor: 0);
        var incident = new Fading(this, layout, sites, surfaces, BsToRisExponent, RicianFactor);
        var reflected = new Fading(this, layout, surfaces, users, RisToUeExponent, RicianFactor);
        return new Drop(
            Tensor(DirectShape, allocate, gains => DrawFromSites(Stream.Direct, direct, UserAntennas, gains, cancel)),
            Tensor(BsToRisShape, allocate, gains => DrawFromSites(Stream.BsToRis, incident, 1, gains, cancel)),
            Tensor(RisToUeShape, allocate, gains => DrawFromSurfaces(reflected, gains, cancel)),
            Parameters(servingCell),
            sites.Positions,
            surfaces.Positions,
            users.Positions);
    }

    private static ComplexTensor Tensor(int[] shape, Func<int, Memory<byte>> allocate, Action<Span<Complex>> draw)
    {
        const int BytesPerNumber = 2 * sizeof(double);
        var bytes = allocate(BytesPerNumber * (int)ComplexTensor.Product(shape));
        draw(MemoryMarshal.Cast<byte, Complex>(bytes.Span));
        return new ComplexTensor(shape, Precision.Complex128, bytes);
    }

    private void CheckRanges()
    {
        var faults = new Faults();
        void Within(string field, double value, double least, double most)
        {
            if (!(value >= least && value <= most))
            {
                faults.Add(field, $"is {value}; expected a number from {least:G4} to {most:G4}");
            }
        }

        if (!HexagonalLayout.CellCounts.Contains(Cells))
        {
            faults.Add("cells", $"is {Cells}; expected one of {string.Join(", ", HexagonalLayout.CellCounts)}");
        }

        Within("users_per_cell", UsersPerCell, 1, int.MaxValue);
        Within("surfaces_per_cell", SurfacesPerCell, 0, int.MaxValue);
        Within("elements_per_surface", ElementsPerSurface, 1, int.MaxValue);
        Within("cell_radius", CellRadius, 1e-3, 1e9);
        Within("ris_distance", RisDistance ?? 0, 0, 1e9);
        Within("min_distance", MinDistance, 1e-3, 1e9);
        Within("direct_exponent", DirectExponent, 0, 10);
        Within("bs_to_ris_exponent", BsToRisExponent, 0, 10);
        Within("ris_to_ue_exponent", RisToUeExponent, 0, 10);
        Within("carrier_frequency", CarrierFrequency, 1e3, 1e15);
        Within("bandwidth", Bandwidth, 1e-3, 1e15);
        Within("tx_power", TxPower, 1e-15, 1e15);
        Within("noise_density_dbm", NoiseDensityDbm, -300, 100);
        Within("demand", Demand, 0, 1e18);
        Within("rician_factor", RicianFactor, 0, double.PositiveInfinity);
        Within("antennas", Antennas, 1, Limits.MaxAntennas);
        Within("user_antennas", UserAntennas, 1, Limits.MaxUserAntennas);
        faults.ThrowIfAny();
    }

    private NetworkParameters Parameters(int[] servingCell) => new()
    {
        ServingCell = servingCell,
        RisCell = [.. Enumerable.Range(0, Surfaces).Select(surface => surface / SurfacesPerCell)],
        TxPower = VectorMath.Filled(Cells, TxPower),
        NoisePower = [Math.Pow(10, (NoiseDensityDbm - 30) / 10) * Bandwidth],
        Demand = VectorMath.Filled(Users, Demand),
        Bandwidth = Bandwidth,
    };

    /// <summary>As [antenna, cell, array, place in the array].</summary>
    private void DrawFromSites(
        Stream stream, Fading fading, int receiveAntennas, Span<Complex> gains, CancellationToken cancel)
    {
        var length = gains.Length / (Antennas * Cells);
        for (var antenna = 0; antenna < Antennas; antenna++)
        {
            var sources = Sources(stream, antenna, receiveAntennas);
            for (var cell = 0; cell < Cells; cell++)
            {
                cancel.ThrowIfCancellationRequested();
                var row = (antenna * Cells) + cell;
                fading.Draw(fading.RaysFrom(cell), antenna, sources, gains.Slice(row * length, length));
            }
        }
    }

    /// <summary>As [surface, element, user, user antenna].</summary>
    private void DrawFromSurfaces(Fading fading, Span<Complex> gains, CancellationToken cancel)
    {
        var length = Users * UserAntennas;
        var sources = Sources(Stream.RisToUe, 0, UserAntennas);
        for (var surface = 0; surface < Surfaces; surface++)
        {
            var rays = fading.RaysFrom(surface);
            for (var element = 0; element < ElementsPerSurface; element++)
            {
                cancel.ThrowIfCancellationRequested();
                var row = (surface * ElementsPerSurface) + element;
                fading.Draw(rays, element, sources, gains.Slice(row * length, length));
            }
        }
    }

    /// <summary>Evenly on a circle around each site. Each lies along the circle, so it faces its site.</summary>
    private LinearArrays PlaceSurfaces(Complex[] sites)
    {
        var positions = new Complex[Surfaces];
        var axes = new Complex[Surfaces];
        for (var surface = 0; surface < Surfaces; surface++)
        {
            var bearing = 2 * Math.PI * (surface % SurfacesPerCell) / SurfacesPerCell;
            var offset = Complex.FromPolarCoordinates(RisDistance ?? (CellRadius / 2), bearing);
            positions[surface] = sites[surface / SurfacesPerCell] + offset;
            axes[surface] = Complex.FromPolarCoordinates(1, bearing + (Math.PI / 2));
        }

        return new LinearArrays(positions, axes, ElementsPerSurface);
    }

    /// <summary>Each pair of antennas has its own random numbers, so more antennas change none of the others.</summary>
    private Random[] Sources(Stream stream, int antenna, int receiveAntennas)
    {
        var sources = new Random[receiveAntennas];
        for (var receiver = 0; receiver < sources.Length; receiver++)
        {
            // Each of the three numbers fits in 16 bits, so no two streams are the same.
            var number = (ulong)stream + ((ulong)antenna << 16) + ((ulong)receiver << 32);
            sources[receiver] = new SeededRandom(Seed, number);
        }

        return sources;
    }
}
