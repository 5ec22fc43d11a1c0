namespace RisGrpc.ClientSdk.Tests;

/// <summary>Networks with known answers, and a plain reference for the loads of any other.</summary>
internal static class Networks
{
    /// <summary>One user. The best coefficients are (−i, −1), which make the channel 3.</summary>
    public static Network OneLink { get; } = new()
    {
        Direct = new Complex[,] { { 1 } },
        BsToRis = new Complex[,,] { { { Complex.ImaginaryOne, 2 } } },
        RisToUe = new Complex[,,] { { { 1 }, { -0.5 } } },
        TxPower = [1],
        NoisePower = [1],
        Demand = [1],
    };

    /// <summary>The load of one user with demand, power and noise of 1.</summary>
    public static double LoadOf(Complex channel) => 1 / Math.Log2(1 + Math.Pow(channel.Magnitude, 2));

    /// <summary>Two cells, three surfaces and five users: no two axes can be swapped unnoticed.</summary>
    public static Network Random(int seed, int elements = 4)
    {
        var random = new Random(seed);
        return new()
        {
            Direct = Draw(random, 1, 2, 5),
            BsToRis = Draw(random, 1.0 / elements, 2, 3, elements),
            RisToUe = Draw(random, 1, 3, elements, 5),
            ServingCell = [1, 0, 0, 1, 0],
            RisCell = [0, 1, 1],
            TxPower = [2, 3],
            NoisePower = [0.1, 0.2, 0.3, 0.4, 0.5],
            Demand = [50, 40, 30, 20, 10],
            Bandwidth = 1000,
        };
    }

    public static ComplexTensor Draw(Random random, double scale, params int[] shape) => new(
        Enumerable.Range(0, shape.Aggregate(1, (count, length) => count * length))
            .Select(_ => Complex.FromPolarCoordinates(scale * (0.5 + random.NextDouble()), 7 * random.NextDouble()))
            .ToArray(),
        shape);

    public static ComplexTensor InSinglePrecision(ComplexTensor tensor) => ComplexTensor.FromInterleaved(
        tensor.ToArray().SelectMany(value => new[] { (float)value.Real, (float)value.Imaginary }).ToArray(),
        [.. tensor.Shape]);

    /// <summary>Checks the loads of a <see cref="Random"/> network by iterating the load equations.</summary>
    public static void AssertTrueLoads(Network network, Complex[,] coefficients, Evaluation evaluation)
    {
        var cells = network.Direct.Shape[0];
        var users = network.Direct.Shape[1];
        var power = new double[cells, users];
        foreach (var (cell, user) in Pairs(cells, users))
        {
            var channel = network.Direct[cell, user];
            foreach (var (l, m) in Pairs(coefficients.GetLength(0), coefficients.GetLength(1)))
            {
                channel += network.BsToRis![cell, l, m] * coefficients[l, m] * network.RisToUe![l, m, user];
            }

            power[cell, user] = network.TxPower[cell] * Math.Pow(channel.Magnitude, 2);
        }

        double[] loads = new double[cells];
        double[] sinr = new double[users];
        for (int round = 0; round < 1000; round++)
        {
            double[] next = new double[cells];
            foreach (var (user, own) in network.ServingCell.Index())
            {
                double interference = loads.Select((load, cell) => cell == own ? 0 : load * power[cell, user]).Sum();
                sinr[user] = power[own, user] / (interference + network.NoisePower[user]);
                next[own] += network.Demand[user] / network.Bandwidth / Math.Log2(1 + sinr[user]);
            }

            loads = next;
        }

        Assert.Equal(loads, evaluation.Loads, Close);
        Assert.Equal(sinr, evaluation.Sinr, Close);
    }

    public static bool Close(double expected, double actual) =>
        Math.Abs(actual - expected) <= 1e-9 * Math.Abs(expected);

    private static IEnumerable<(int, int)> Pairs(int rows, int columns) =>
        Enumerable.Range(0, rows * columns).Select(index => Math.DivRem(index, columns));
}
