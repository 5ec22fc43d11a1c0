namespace RisGrpc.Core;

/// <summary>Channels with checked parameters. It is cheap to make, and does not own the channels.</summary>
public sealed class Network
{
    // Squares and sums of larger amplitudes would overflow.
    private const double MaxAmplitudeOverNoise = 1e60;

    public Network(Channels channels, NetworkParameters parameters)
    {
        (Channels, Parameters) = (channels, parameters);
        var (faults, size) = (new Faults(), channels.Dimensions);
        ServingCell = CellIndices(faults, "serving_cell", parameters.ServingCell, size.Users, "user");
        RisCell = CellIndices(faults, "ris_cell", parameters.RisCell, size.Surfaces, "surface");
        SurfaceSizes = Sizes(faults, parameters.SurfaceSizes);
        var txPower = faults.Each("tx_power", parameters.TxPower, size.Cells, "cell", watts =>
            watts is >= 0 and < double.PositiveInfinity ? null : $"expected finite watts, at least 0{DbmHint(watts)}");
        var noisePower = faults.Each("noise_power", parameters.NoisePower, size.Users, "user", watts =>
            watts is > 0 and < double.PositiveInfinity ? null : $"expected finite watts, above 0{DbmHint(watts)}");
        var demand = faults.Each("demand", parameters.Demand, size.Users, "user", rate =>
            rate is >= 0 and < double.PositiveInfinity ? null : "expected finite bit/s, at least 0");
        if (parameters.Bandwidth is not (> 0 and < double.PositiveInfinity))
        {
            faults.Add("bandwidth", $"is {parameters.Bandwidth}; expected finite Hz, above 0");
        }

        faults.ThrowIfAny();
        RowAmplitude = [.. Enumerable.Range(0, size.Rows).Select(row => Math.Sqrt(txPower[row % size.Cells]))];
        UserAmplitude = Array.ConvertAll(noisePower, watts => 1 / Math.Sqrt(watts));
        Nats = Array.ConvertAll(demand, rate => rate / parameters.Bandwidth * Math.Log(2));
        RequireSaneScale(faults);
        RequirePaths(faults);
        faults.ThrowIfAny();
    }

    public Channels Channels { get; }

    public NetworkParameters Parameters { get; }

    public Dimensions Dimensions => Channels.Dimensions;

    internal int[] ServingCell { get; }

    internal int[] RisCell { get; }

    internal int[] SurfaceSizes { get; }

    /// <summary>
    /// Times <see cref="UserAmplitude"/>, it turns a channel into an amplitude in units of the noise.
    /// </summary>
    internal double[] RowAmplitude { get; }

    internal double[] UserAmplitude { get; }

    /// <summary>Each user's demand in nat/s/Hz.</summary>
    internal double[] Nats { get; }

    /// <summary>The cells that have demand.</summary>
    internal IEnumerable<int> ActiveCells => ServingCell.Where((_, user) => Nats[user] > 0).Distinct();

    internal bool IsPadding(int element) =>
        element % Dimensions.ElementsPerSurface >= SurfaceSizes[element / Dimensions.ElementsPerSurface];

    /// <summary>The users of a cell that have demand.</summary>
    internal int[] ActiveUsers(int cell) =>
        [.. Enumerable.Range(0, Dimensions.Users).Where(user => ServingCell[user] == cell && Nats[user] > 0)];

    /// <summary>Checks coefficients of axes (surface, element), and sets those of the padding to 0.</summary>
    internal Complex[] Coefficients(string field, ComplexTensor tensor)
    {
        int[] expected = [Dimensions.Surfaces, Dimensions.ElementsPerSurface];
        if (!tensor.Shape.AsSpan().SequenceEqual(expected))
        {
            throw InvalidInputException.Invalid(
                field,
                $"has shape {Faults.Show(tensor.Shape)}; expected {Faults.Show(expected)}, for (surface, element)");
        }

        var coefficients = tensor.ToCoefficients(field);
        for (var surface = 0; surface < expected[0]; surface++)
        {
            coefficients.AsSpan(surface * expected[1], expected[1])[SurfaceSizes[surface]..].Clear();
        }

        return coefficients;
    }

    private static string DbmHint(double value) => value is <= 0 and > -250
        ? $". If this is {value} dBm, give {Math.Pow(10, (value - 30) / 10):G4}"
        : "";

    private int[] CellIndices(Faults faults, string field, int[] indices, int count, string owner)
    {
        var cells = Dimensions.Cells;
        if (indices.Length == 0 && cells == 1)
        {
            return new int[count];
        }

        if (indices.Length != count)
        {
            faults.Add(field, $"has {indices.Length} values; expected a cell index for each {owner} ({count})");
        }
        else if (Array.FindIndex(indices, cell => cell < 0 || cell >= cells) is >= 0 and var bad)
        {
            var hint = indices.Min() >= 1 && indices.Max() == cells ? ". If these count from 1, subtract 1" : "";
            faults.Add(field, $"is {indices[bad]} for {owner} {bad}; expected a cell from 0 to {cells - 1}{hint}");
        }

        return indices;
    }

    private int[] Sizes(Faults faults, int[] sizes)
    {
        var (surfaces, axis) = (Dimensions.Surfaces, Dimensions.ElementsPerSurface);
        if (sizes.Length == 0)
        {
            return [.. Enumerable.Repeat(axis, surfaces)];
        }

        if (sizes.Length != surfaces)
        {
            faults.Add("surface_sizes", $"has {sizes.Length} values; expected one for each surface ({surfaces})");
        }
        else if (Array.FindIndex(sizes, size => size < 0 || size > axis) is >= 0 and var bad)
        {
            faults.Add("surface_sizes", $"is {sizes[bad]} for surface {bad}; expected 0 to {axis} elements");
        }

        return sizes;
    }

    private void RequireSaneScale(Faults faults)
    {
        var reflected = (Channels.Incident?.LargestPart ?? 1) * Channels.Reflected.LargestPart * Dimensions.Elements;
        var amplitude = (Channels.Direct.LargestPart + reflected) * RowAmplitude.Max() * UserAmplitude.Max();
        if (!(amplitude <= MaxAmplitudeOverNoise))
        {
            faults.Add("noise_power", "lies over 1200 dB below the strongest signal; check its unit and the channels'");
        }

        if (!Nats.All(double.IsFinite))
        {
            faults.Add("demand", "overflows when divided by the bandwidth; check the units of both");
        }
    }

    private void RequirePaths(Faults faults)
    {
        const int MostNamed = 3;
        var stranded = Enumerable.Range(0, Dimensions.Users).Where(user => Nats[user] > 0 && !HasPath(user));
        foreach (var user in stranded.Take(MostNamed))
        {
            var cell = ServingCell[user];
            var reason = RowAmplitude[cell] == 0 ? "its tx_power is 0" : "all direct and reflected paths are 0";
            faults.Add(
                "demand",
                $"user {user} has demand but no signal from cell {cell}: {reason}. " +
                "Set its demand to 0, or serve it from another cell");
        }
    }

    private bool HasPath(int user)
    {
        var size = Dimensions;
        for (var sample = 0; sample < size.Samples; sample++)
        {
            for (var row = ServingCell[user]; row < size.Rows && RowAmplitude[row] > 0; row += size.Cells)
            {
                if (Channels.Direct[Channels.Direct.Start(sample, row) + user] != 0)
                {
                    return true;
                }

                for (var element = 0; element < size.Elements; element++)
                {
                    if (Channels.Path(sample, row, element, user) != 0 && !IsPadding(element))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }
}
