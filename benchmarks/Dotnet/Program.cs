using System.Globalization;
using System.Text.Json;
using RisGrpc.Benchmarks;

// The output is JSON, for compare.py.
switch (args)
{
    case ["products", var form, .. var shapes]:
        var timings = Array.ConvertAll(shapes, shape => Measure(shape, form == "cascaded"));
        Console.WriteLine(JsonSerializer.Serialize(timings, JsonSerializerOptions.Web));
        return 0;
    case ["throughput"]:
        var solvesPerSecond = await Throughput.SolvesPerSecondAsync();
        Console.WriteLine(JsonSerializer.Serialize(solvesPerSecond));
        return 0;
    default:
        Console.Error.WriteLine(
            "Expected \"throughput\", or \"products factored|cascaded SAMPLES,TRANSMITTERS,RECEIVERS,ELEMENTS...\".");
        return 2;
}

static Timing[] Measure(string shape, bool isCascaded)
{
    var lengths = Array.ConvertAll(shape.Split(','), length => int.Parse(length, CultureInfo.InvariantCulture));
    using var products = new Products(lengths[0], lengths[1], lengths[2], lengths[3], isCascaded);
    return products.Measure();
}
