using RisGrpc.Core.Curves;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Networks;

/// <summary>Channels with checked parameters. It is cheap to make, and does not own the channels.</summary>
public sealed class Network
{
    // Squares and sums of larger amplitudes would overflow.
    private const double MaxAmplitudeOverNoise = 1e60;

    public Network(Channels channels, NetworkParameters parameters, CancellationToken cancel = default)
    {
        (Channels, Parameters) = (channels, parameters);
        var (faults, size) = (new Faults(), channels.Dimensions);
        CheckAssociation(faults);
        RisCell = parameters.RisCell.Length > 0 || size.Cells == 1 || size.Surfaces == 0
            ? CellIndices(faults, "ris_cell", parameters.RisCell, size.Surfaces, "surface")
            : null;
        SurfaceSizes = Sizes(faults, parameters.SurfaceSizes);
        TxPower = faults.Each("tx_power", parameters.TxPower, size.Cells, "cell", watts =>
            watts is >= 0 and < double.PositiveInfinity ? null : $"expected finite watts, at least 0{DbmHint(watts)}");
        var noisePower = faults.Each("noise_power", parameters.NoisePower, size.Users, "user", watts =>
            watts is > 0 and < double.PositiveInfinity ? null : $"expected finite watts, above 0{DbmHint(watts)}");
        var demand = faults.Each("demand", HasDemand ? parameters.Demand : [0], size.Users, "user", rate =>
            rate is >= 0 and < double.PositiveInfinity ? null : "expected finite bit/s, at least 0");
        if (parameters.Bandwidth is not (> 0 and < double.PositiveInfinity))
        {
            faults.Add("bandwidth", $"is {parameters.Bandwidth}; expected finite Hz, above 0");
        }

        if (parameters.MaxStreams < 1)
        {
            faults.Add("max_streams", $"is {parameters.MaxStreams}; expected at least 1");
        }

        faults.ThrowIfAny();
        Curve = RateCurve.Of(parameters.Rate);
        RowAmplitude = new double[size.Rows];
        for (var row = 0; row < size.Rows; row++)
        {
            RowAmplitude[row] = Math.Sqrt(TxPower[row % size.Cells]);
        }

        UserAmplitude = Array.ConvertAll(noisePower, watts => 1 / Math.Sqrt(watts));
        RequireSaneScale(demand);
        ServingCell = parameters.StrongestCell ? Paths.StrongestCells(this, cancel)
            : parameters.ServingCell.Length == 0 ? new int[size.Users]
            : parameters.ServingCell;
        UnservedUsers = parameters.SkipUnreachable
            ? VectorMath.Indices(size.Users, user => !Paths.Exist(this, user, cancel))
            : [];
        Demand = OfReachableUsers("demand", demand, cancel);
        Nats = Array.ConvertAll(Demand, rate => rate / parameters.Bandwidth * Math.Log(2));
    }

    public Channels Channels { get; }

    public NetworkParameters Parameters { get; }

    public Dimensions Dimensions => Channels.Dimensions;

    internal int[] ServingCell { get; }

    /// <summary>Null where it was left out, and there is more than one cell.</summary>
    internal int[]? RisCell { get; }

    internal int[] SurfaceSizes { get; }

    internal double[] TxPower { get; }

    /// <summary>
    /// Times <see cref="UserAmplitude"/>, it turns a channel into an amplitude in units of the noise.
    /// </summary>
    internal double[] RowAmplitude { get; }

    internal double[] UserAmplitude { get; }

    /// <summary>Each user's demand in bit/s: 0 for <see cref="UnservedUsers"/>.</summary>
    internal double[] Demand { get; }

    /// <summary><see cref="Demand"/> in nat/s/Hz.</summary>
    internal double[] Nats { get; }

    internal int[] UnservedUsers { get; }

    internal RateCurve Curve { get; }

    internal bool FullInterference => Parameters.FullInterference;

    /// <summary>The most streams that a user can get.</summary>
    internal int MaxStreams =>
        Math.Min(Parameters.MaxStreams ?? int.MaxValue, Math.Min(Dimensions.Antennas, Dimensions.UserAntennas));

    /// <summary>The cells that have demand.</summary>
    internal IEnumerable<int> ActiveCells => ServingCell.Where((_, user) => Nats[user] > 0).Distinct();

    private bool HasDemand => Parameters.Demand.Length > 0;

    internal bool IsPadding(int element) =>
        element % Dimensions.ElementsPerSurface >= SurfaceSizes[element / Dimensions.ElementsPerSurface];

    /// <summary>The users of a cell that have demand.</summary>
    internal int[] ActiveUsers(int cell) =>
        VectorMath.Indices(Dimensions.Users, user => ServingCell[user] == cell && Nats[user] > 0);

    internal void RequireDemand()
    {
        if (!HasDemand)
        {
            throw InvalidInputException.Invalid(
                "demand", $"is missing; expected bit/s for each user ({Dimensions.Users}), or one value for all");
        }
    }

    /// <summary>
    /// Demands or weights with 0 for the users that are skipped. Refuses any other user that has one and no path.
    /// </summary>
    internal double[] OfReachableUsers(string field, double[] values, CancellationToken cancel)
    {
        if (Parameters.SkipUnreachable)
        {
            values = [.. values];
            Array.ForEach(UnservedUsers, user => values[user] = 0);
            return values;
        }

        const int MostNamed = 3;
        var faults = new Faults();
        foreach (var user in VectorMath.Indices(values.Length, user => values[user] > 0 && !Paths.Exist(this, user, cancel))
            .Take(MostNamed))
        {
            var cell = ServingCell[user];
            var reason = TxPower[cell] == 0 ? "its tx_power is 0" : "all direct and reflected paths are 0";
            faults.Add(
                field,
                $"user {user} has {field} but no signal from cell {cell}: {reason}. " +
                $"Set its {field} to 0, serve it from another cell, or set skip_unreachable");
        }

        faults.ThrowIfAny();
        return values;
    }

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

        return ClearPadding(tensor.ToCoefficients(field));
    }

    internal Complex[] ClearPadding(Complex[] byElement)
    {
        var axis = Dimensions.ElementsPerSurface;
        for (var surface = 0; surface < Dimensions.Surfaces; surface++)
        {
            byElement.AsSpan(surface * axis, axis)[SurfaceSizes[surface]..].Clear();
        }

        return byElement;
    }

    private static string DbmHint(double value) => value is <= 0 and > -250
        ? $". If this is {value} dBm, give {Math.Pow(10, (value - 30) / 10):G4}"
        : "";

    private void CheckAssociation(Faults faults)
    {
        if (!Parameters.StrongestCell)
        {
            CellIndices(faults, "serving_cell", Parameters.ServingCell, Dimensions.Users, "user");
        }
        else if (Parameters.ServingCell.Length > 0)
        {
            faults.Add("strongest_cell", "stands in place of serving_cell; give only one of the two");
        }
    }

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
        else if (indices.AsSpan().IndexOfAnyExceptInRange(0, cells - 1) is >= 0 and var bad)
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
        else if (sizes.AsSpan().IndexOfAnyExceptInRange(0, axis) is >= 0 and var bad)
        {
            faults.Add("surface_sizes", $"is {sizes[bad]} for surface {bad}; expected 0 to {axis} elements");
        }

        return sizes;
    }

    private void RequireSaneScale(double[] demand)
    {
        var faults = new Faults();
        var reflected = (Channels.Incident?.LargestPart ?? 1) * Channels.Reflected.LargestPart * Dimensions.Elements;
        var amplitude = (Channels.Direct.LargestPart + reflected) * RowAmplitude.Max() * UserAmplitude.Max();
        if (!(amplitude <= MaxAmplitudeOverNoise))
        {
            faults.Add("noise_power", "lies over 1200 dB below the strongest signal; check its unit and the channels'");
        }

        if (!double.IsFinite(demand.Max() / Parameters.Bandwidth))
        {
            faults.Add("demand", "overflows when divided by the bandwidth; check the units of both");
        }

        faults.ThrowIfAny();
    }
}
