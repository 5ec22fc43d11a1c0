using System.Runtime.InteropServices;
using Google.Protobuf;

namespace RisGrpc.Server.Tests;

/// <summary>Networks and options for the tests, and small helpers on messages.</summary>
internal static class Samples
{
    public const int Mebibyte = 1 << 20;

    /// <summary>The paper's sizes: 1.2 MB of channels.</summary>
    public static Network Paper => RandomNetwork(cells: 7, users: 70, surfaces: 49, elements: 20);

    public static Network Small => RandomNetwork(cells: 3, users: 5, surfaces: 2, elements: 4);

    /// <summary>
    /// One user, with direct gain 1 and two elements of cascaded gains 2i and -4. Aligned, they give the amplitude 7,
    /// so the SNR is 49 / 7 and the rate 3 bit/s/Hz, of which the user wants half.
    /// </summary>
    public static Network OneLink => new()
    {
        Direct = Tensor([1, 1], 1),
        BsToRis = Tensor([1, 1, 2], 2, 2),
        RisToUe = Tensor([1, 2, 1], Complex.ImaginaryOne, -2),
        TxPower = { 1 },
        NoisePower = { 7 },
        Demand = { 1.5 },
    };

    /// <summary>Keeps a solver busy on <see cref="Paper"/> for far longer than any test.</summary>
    public static Options Endless => new()
    {
        Tolerance = 0,
        Restarts = Core.Model.Limits.MaxRestarts,
        MaxIterations = Core.Model.Limits.MaxIterations,
    };

    public static Network RandomNetwork(int cells, int users, int surfaces, int elements, int seed = 0) => new()
    {
        Direct = RandomTensor(seed, 1, cells, users),
        BsToRis = RandomTensor(seed + 1, 0.1, cells, surfaces, elements),
        RisToUe = RandomTensor(seed + 2, 0.1, surfaces, elements, users),
        ServingCell = { Enumerable.Range(0, users).Select(user => user % cells) },
        RisCell = { Enumerable.Range(0, surfaces).Select(surface => surface % cells) },
        TxPower = { 1 },
        NoisePower = { 0.1 },
        Demand = { 0.02 / users },
    };

    public static Tensor RandomTensor(int seed, double amplitude, params int[] shape)
    {
        var random = new Random(seed);
        var values = new Complex[shape.Aggregate(1, (count, length) => count * length)];
        foreach (ref var value in values.AsSpan())
        {
            value = Complex.FromPolarCoordinates(amplitude * (1 + random.NextDouble()), Math.Tau * random.NextDouble());
        }

        return Tensor(shape, values);
    }

    public static Tensor Tensor(int[] shape, params Complex[] values) =>
        new() { Shape = { shape }, Data = ByteString.CopyFrom(MemoryMarshal.AsBytes(values.AsSpan())) };

    public static Complex[] Values(this Tensor tensor) => tensor.ElementType == ElementType.Complex64
        ? [.. MemoryMarshal.Cast<byte, Vector2>(tensor.Data.Span).ToArray().Select(pair => new Complex(pair.X, pair.Y))]
        : MemoryMarshal.Cast<byte, Complex>(tensor.Data.Span).ToArray();

    public static Tensor AsComplex64(this Tensor tensor) => new()
    {
        Shape = { tensor.Shape },
        ElementType = ElementType.Complex64,
        Data = ByteString.CopyFrom(MemoryMarshal.AsBytes(
            Array.ConvertAll(tensor.Values(), z => new Vector2((float)z.Real, (float)z.Imaginary)).AsSpan())),
    };

    public static Tensor WithoutData(this Tensor tensor) => new(tensor) { Data = ByteString.Empty };

    public static Network WithoutData(this Network network) => new(network)
    {
        Direct = network.Direct.WithoutData(),
        BsToRis = network.BsToRis.WithoutData(),
        RisToUe = network.RisToUe.WithoutData(),
    };

    /// <summary>The result as another solve of the same request must give it, bit for bit.</summary>
    public static Result Untimed(this Result result) => new(result) { SolveSeconds = 0 };

    /// <summary>Asserts the status of a failed call, and how its message starts.</summary>
    public static async Task<RpcException> Refused(StatusCode code, string start, Task call)
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call);
        Assert.StartsWith($"{code} {start}", $"{error.StatusCode} {error.Status.Detail}", StringComparison.Ordinal);
        return error;
    }

    public static async Task<Result> ResultAsync(this AsyncServerStreamingCall<OptimizeStreamResponse> call) =>
        (await call.ResponseStream.ReadAllAsync().LastAsync()).Result;
}
