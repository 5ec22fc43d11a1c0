using RisGrpc.Core.Curves;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Networks;

/// <summary>Channels with checked parameters. It is cheap to make, and does not own the channels.</summary>
public sealed class Network
{
    public Network(Channels channels, NetworkParameters parameters, CancellationToken cancel = default)
    {
        Channels = channels;
        Parameters = parameters;
        var size = channels.Dimensions;
        var check = new ParameterCheck(parameters, size);
        RisCell = check.RisCell;
        SurfaceSizes = check.SurfaceSizes;
        TxPower = check.TxPower;
        AskedDemand = check.Demand;
        Curve = RateCurve.Of(parameters.Rate);
        RowAmplitude = new double[size.Rows];
        for (var row = 0; row < size.Rows; row++)
        {
            RowAmplitude[row] = Math.Sqrt(TxPower[row % size.Cells]);
        }

        UserAmplitude = Array.ConvertAll(check.NoisePower, watts => 1 / Math.Sqrt(watts));
        RequireSaneScale();
        ServingCell = parameters.StrongestCell ? Paths.StrongestCells(this, cancel) : check.ServingCell;
        UnservedUsers = parameters.SkipUnreachable
            ? VectorMath.Indices(size.Users, user => IsStranded(user, cancel))
            : [];

        // A user that only another cell reaches is refused later, since reassociate may move it there.
        Demand = WithoutUnreached("demand", AskedDemand, user => !Paths.ExistFromAnyCell(this, user, cancel));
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

    /// <summary>Each user's demand in bit/s, as it was given.</summary>
    internal double[] AskedDemand { get; }

    /// <summary>Each user's demand in bit/s: 0 for <see cref="UnservedUsers"/>.</summary>
    internal double[] Demand { get; }

    /// <summary><see cref="Demand"/> in nat/s/Hz.</summary>
    internal double[] Nats { get; }

    internal int[] UnservedUsers { get; }

    internal RateCurve Curve { get; }

    internal bool FullInterference => Parameters.FullInterference;

    internal bool IsSpatial => Parameters.SpatialAccess;

    /// <summary>Whether water-filling has anything to share the power over.</summary>
    internal bool FillsWater => Parameters.WaterFilling && Dimensions.Samples * MaxStreams > 1;

    /// <summary>The most streams that a user can get.</summary>
    internal int MaxStreams =>
        Math.Min(Parameters.MaxStreams ?? int.MaxValue, Math.Min(Dimensions.Antennas, Dimensions.UserAntennas));

    /// <summary>The cells that have demand.</summary>
    internal IEnumerable<int> ActiveCells => ServingCell.Where((_, user) => Nats[user] > 0).Distinct();

    internal bool IsPadding(int element) =>
        element % Dimensions.ElementsPerSurface >= SurfaceSizes[element / Dimensions.ElementsPerSurface];

    /// <summary>The users of a cell that have demand.</summary>
    internal int[] ActiveUsers(int cell) =>
        VectorMath.Indices(Dimensions.Users, user => ServingCell[user] == cell && Nats[user] > 0);

    internal void RequireDemand()
    {
        if (Parameters.Demand.Length == 0)
        {
            throw InvalidInputException.Invalid(
                "demand", $"is missing; expected bit/s for each user ({Dimensions.Users}), or one value for all");
        }
    }

    /// <summary>
    /// Demands or weights with 0 for the users that are skipped. Refuses any other user that has one and no path.
    /// </summary>
    internal double[] OfReachableUsers(string field, double[] values, CancellationToken cancel) =>
        WithoutUnreached(field, values, user => IsStranded(user, cancel));

    /// <summary>Each user with a demand or weight and no path from its own cell goes to its strongest cell.</summary>
    internal Network WithStrandedUsersMoved(double[] asked, CancellationToken cancel)
    {
        var stranded = VectorMath.Indices(asked.Length, user => asked[user] > 0 && IsStranded(user, cancel));
        if (stranded.Length == 0)
        {
            return this;
        }

        var strongest = Paths.StrongestCells(this, cancel);
        int[] cells = [.. ServingCell];
        foreach (var user in stranded.Where(user => Paths.Exist(this, strongest[user], user, cancel)))
        {
            cells[user] = strongest[user];
        }

        return new Network(Channels, Parameters with { ServingCell = cells, StrongestCell = false }, cancel);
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

    private bool IsStranded(int user, CancellationToken cancel) => !Paths.Exist(this, ServingCell[user], user, cancel);

    private double[] WithoutUnreached(string field, double[] values, Func<int, bool> isUnreached)
    {
        const int MostNamed = 3;
        if (Parameters.SkipUnreachable)
        {
            values = [.. values];
            Array.ForEach(UnservedUsers, user => values[user] = 0);
            return values;
        }

        var faults = new Faults();
        var unreached = Enumerable.Range(0, values.Length).Where(user => values[user] > 0 && isUnreached(user));
        foreach (var user in unreached.Take(MostNamed))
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

    private void RequireSaneScale()
    {
        // Squares and sums of larger amplitudes would overflow.
        const double MaxAmplitudeOverNoise = 1e60;
        var faults = new Faults();
        var reflected = (Channels.Incident?.LargestPart ?? 1) * Channels.Reflected.LargestPart * Dimensions.Elements;
        var amplitude = (Channels.Direct.LargestPart + reflected) * RowAmplitude.Max() * UserAmplitude.Max();
        if (!(amplitude <= MaxAmplitudeOverNoise))
        {
            faults.Add("noise_power", "lies over 1200 dB below the strongest signal; check its unit and the channels'");
        }

        if (!double.IsFinite(AskedDemand.Max() / Parameters.Bandwidth))
        {
            faults.Add("demand", "overflows when divided by the bandwidth; check the units of both");
        }

        faults.ThrowIfAny();
    }
}
