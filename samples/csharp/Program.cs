// A street with two cells, each with a 2-bit surface, through one day of traffic.
// Start `risgrpc serve`, then: dotnet run --project samples/csharp [-- HOST:PORT]
using System.Numerics;
using RisGrpc;

const int Elements = 256;
const double Bandwidth = 20e6;

// Positions, in metres along the street.
double[] stations = [0, 600];
double[] surfaces = [200, 400];
double[] users = [170, 220, 260, 340, 380, 430];
var random = new Random(1);

var direct = new Complex[stations.Length, users.Length];
var bsToRis = new Complex[stations.Length, surfaces.Length, Elements];
var risToUe = new Complex[surfaces.Length, Elements, users.Length];
foreach (var (cell, station) in stations.Index())
{
    foreach (var (user, position) in users.Index())
    {
        direct[cell, user] = Rayleigh(position - station, exponent: 3.8);
    }
}

foreach (var (surface, wall) in surfaces.Index())
{
    for (int element = 0; element < Elements; element++)
    {
        foreach (var (cell, station) in stations.Index())
        {
            bsToRis[cell, surface, element] = Rayleigh(wall - station, exponent: 2.2);
        }

        foreach (var (user, position) in users.Index())
        {
            risToUe[surface, element, user] = Rayleigh(position - wall, exponent: 2.2);
        }
    }
}

var network = new Network
{
    Direct = direct,
    BsToRis = bsToRis,
    RisToUe = risToUe,
    ServingCell = [0, 0, 0, 1, 1, 1],
    RisCell = [0, 1],
    TxPower = [Units.DbmToWatts(30)],
    NoisePower = [Units.NoisePower(Bandwidth)],
    Demand = [1e6],
    Bandwidth = Bandwidth,
};

using var client = new RisClient(args is [var address] ? address : "127.0.0.1:50051");
await using var series = await client.OpenSeriesAsync(network); // The channels go up once.
var options = new SolveOptions { Domains = [Domain.Discrete(4)], Label = "street" };
foreach (var (hour, demand) in new[] { (4, 1e6), (9, 4e6), (14, 6e6), (20, 9e6) })
{
    await series.UpdateAsync(new NetworkUpdate { Demand = [demand] });
    var result = await series.OptimizeAsync(options);
    Console.WriteLine($"{hour:00}:00  total load {result.TotalLoad:F4}  without surfaces {result.NoRisTotalLoad:F4}");
    options = options with { Initial = result.Coefficients };
}

// An amplitude gain at 2 GHz: 38.5 dB of loss in the first metre, and fading with a mean power of 1.
Complex Rayleigh(double metres, double exponent)
{
    double pathGain = Math.Pow(10, -3.85) * Math.Pow(Math.Abs(metres), -exponent);
    double fading = -Math.Log(1 - random.NextDouble());
    return Complex.FromPolarCoordinates(Math.Sqrt(pathGain * fading), Math.Tau * random.NextDouble());
}
