using System.Numerics;
using BenchmarkDotNet.Attributes;
using RisGrpc.Core;

namespace RisGrpc.Benchmarks;

/// <summary>
/// The channel product on one core, with the weighting by the coefficients that zgemm leaves to its caller.
/// </summary>
public class Products
{
    private IDisposable[] _owned = [];
    private ChannelProduct _product = null!;
    private Complex[] _coefficients = [], _channel = [], _gradient = [];

    [Params(7, 61)]
    public int Cells { get; set; }

    [Params("double", "single")]
    public string Precision { get; set; } = "";

    [GlobalSetup]
    public void SetUp()
    {
        var drop = new Core.Scenario { Cells = Cells }.Generate();
        var (channels, cores) = (new Channels(drop.Direct, drop.BsToRis, drop.RisToUe, null), new Cores(1, default));
        _product = ChannelProduct.Create(channels, Precision == "single", cores);
        _owned = [_product, cores, channels];
        _coefficients = [.. Enumerable.Range(0, channels.Dimensions.Elements).Select(
            turn => Complex.FromPolarCoordinates(1, turn))];
        (_channel, _gradient) = (new Complex[channels.Dimensions.Links], new Complex[_coefficients.Length]);
        Forward();
    }

    [Benchmark]
    public void Forward() => _product.Forward(_coefficients, _channel);

    [Benchmark]
    public void Adjoint() => _product.Adjoint(_channel, _gradient);

    [GlobalCleanup]
    public void CleanUp() => Array.ForEach(_owned, owned => owned.Dispose());
}
