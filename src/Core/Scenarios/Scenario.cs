using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;

namespace RisGrpc.Core;

/// <summary>A drawn network. Positions are complex numbers: east and north, in metres.</summary>
public sealed record Drop(
    ComplexTensor Direct,
    ComplexTensor BsToRis,
    ComplexTensor RisToUe,
    NetworkParameters Parameters,
    Complex[] CellPositions,
    Complex[] RisPositions,
    Complex[] UserPositions);

/// <summary>The paper's hexagonal network, with the meanings and defaults of scenario.proto.</summary>
public sealed record Scenario
{
    private const double SpeedOfLight = 299_792_458;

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

    /// <summary>Checks the parameters and the limits, and tells the size of the drop without drawing it.</summary>
    public Dimensions Check()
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
        faults.ThrowIfAny();

        var elements = (double)Cells * Math.Max(SurfacesPerCell, 1) * ElementsPerSurface;
        InvalidInputException.RequireAtMost(
            "users_per_cell", (double)Cells * UsersPerCell, Limits.MaxUsers, "users in all");
        InvalidInputException.RequireAtMost("elements_per_surface", elements, Limits.MaxElements, "elements in all");
        var (users, surfaces) = (Cells * UsersPerCell, Cells * SurfacesPerCell);
        return Dimensions.Of(
            ComplexTensor.Of([], Cells, users),
            ComplexTensor.Of([], Cells, surfaces, ElementsPerSurface),
            ComplexTensor.Of([], surfaces, ElementsPerSurface, users),
            null);
    }

    public Drop Generate(CancellationToken cancel = default)
    {
        var size = Check();
        var layout = new HexagonalLayout(Cells, CellRadius);
        var placement = new SeededRandom(Seed, (ulong)Stream.Users);
        var sites = layout.Sites;
        var servingCell = Enumerable.Range(0, size.Users).Select(user => user / UsersPerCell).ToArray();
        var risCell = Enumerable.Range(0, size.Surfaces).Select(surface => surface / SurfacesPerCell).ToArray();
        var users = Array.ConvertAll(servingCell, cell => sites[cell] + layout.DrawOffset(placement));
        var surfaces = risCell.Select((cell, surface) => sites[cell] + Complex.FromPolarCoordinates(
            RisDistance ?? (CellRadius / 2), 2 * Math.PI * (surface % SurfacesPerCell) / SurfacesPerCell)).ToArray();

        // Rayleigh fading as [from, repeat before, to, repeat after].
        ComplexTensor Fade(
            Stream stream, double exponent, Complex[] from, int before, Complex[] to, int after, int[] shape)
        {
            var normal = new Normal(0, Math.Sqrt(0.5), new SeededRandom(Seed, (ulong)stream));
            var bytes = new byte[16 * from.Length * before * to.Length * after];
            var gains = MemoryMarshal.Cast<byte, Complex>(bytes.AsSpan());
            var next = 0;
            foreach (var origin in from)
            {
                var amplitudes = Array.ConvertAll(to, end => Amplitude(layout.Distance(origin, end), exponent));
                for (var repeat = 0; repeat < before; repeat++)
                {
                    cancel.ThrowIfCancellationRequested();
                    for (var index = 0; index < to.Length * after; index++)
                    {
                        gains[next++] = amplitudes[index / after] * new Complex(normal.Sample(), normal.Sample());
                    }
                }
            }

            return new(shape, Precision.Complex128, bytes);
        }

        var elements = ElementsPerSurface;
        var parameters = new NetworkParameters
        {
            ServingCell = servingCell,
            RisCell = risCell,
            TxPower = [.. Enumerable.Repeat(TxPower, Cells)],
            NoisePower = [Math.Pow(10, (NoiseDensityDbm - 30) / 10) * Bandwidth],
            Demand = [.. Enumerable.Repeat(Demand, size.Users)],
            Bandwidth = Bandwidth,
        };
        return new(
            Fade(Stream.Direct, DirectExponent, sites, 1, users, 1, [Cells, size.Users]),
            Fade(Stream.BsToRis, BsToRisExponent, sites, 1, surfaces, elements, [Cells, size.Surfaces, elements]),
            Fade(Stream.RisToUe, RisToUeExponent, surfaces, elements, users, 1, [size.Surfaces, elements, size.Users]),
            parameters,
            sites,
            surfaces,
            users);
    }

    /// <summary>Free-space loss at 1 m, and the exponent on the power from there.</summary>
    private double Amplitude(double distance, double exponent) =>
        SpeedOfLight / CarrierFrequency / (4 * Math.PI) * Math.Pow(Math.Max(distance, MinDistance), -exponent / 2);
}
