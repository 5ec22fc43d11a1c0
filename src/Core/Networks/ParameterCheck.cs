using RisGrpc.Core.Model;

namespace RisGrpc.Core.Networks;

/// <summary>Checks a network's parameters against its size, and gives each cell, surface and user its value.</summary>
internal sealed class ParameterCheck
{
    private readonly Faults _faults = new();
    private readonly Dimensions _size;

    public ParameterCheck(NetworkParameters given, Dimensions size)
    {
        _size = size;
        ServingCell = CheckServingCell(given);
        var knowsRisCell = given.RisCell.Length > 0 || size.Cells == 1 || size.Surfaces == 0;
        RisCell = knowsRisCell ? CellIndices("ris_cell", given.RisCell, size.Surfaces, "surface") : null;
        SurfaceSizes = CheckSizes(given.SurfaceSizes);
        TxPower = _faults.Each("tx_power", given.TxPower, size.Cells, "cell", watts =>
            watts is >= 0 and < double.PositiveInfinity ? null : $"expected finite watts, at least 0{DbmHint(watts)}");
        NoisePower = _faults.Each("noise_power", given.NoisePower, size.Users, "user", watts =>
            watts is > 0 and < double.PositiveInfinity ? null : $"expected finite watts, above 0{DbmHint(watts)}");
        Demand = _faults.Each("demand", given.Demand.Length > 0 ? given.Demand : [0], size.Users, "user", rate =>
            rate is >= 0 and < double.PositiveInfinity ? null : "expected finite bit/s, at least 0");
        if (given.Bandwidth is not (> 0 and < double.PositiveInfinity))
        {
            _faults.Add("bandwidth", $"is {given.Bandwidth}; expected finite Hz, above 0");
        }

        if (given.MaxStreams < 1)
        {
            _faults.Add("max_streams", $"is {given.MaxStreams}; expected at least 1");
        }

        CheckTransmission(given);
        _faults.ThrowIfAny();
        if (given.SpatialAccess)
        {
            InvalidInputException.RequireAtMost("access", size.Users, Limits.MaxSpatialUsers, "users with precoders");
            var gains = (double)size.Samples * size.Users * size.Users;
            InvalidInputException.RequireAtMost(
                "access", gains, Limits.MaxSpatialGains, "gains (samples x users x users)");
        }
    }

    /// <summary>Empty where the strongest cells are asked for.</summary>
    public int[] ServingCell { get; }

    public int[]? RisCell { get; }

    public int[] SurfaceSizes { get; }

    public double[] TxPower { get; }

    public double[] NoisePower { get; }

    public double[] Demand { get; }

    private static string DbmHint(double value) => value is <= 0 and > -250
        ? $". If this is {value} dBm, give {Math.Pow(10, (value - 30) / 10):G4}"
        : "";

    private void CheckTransmission(NetworkParameters given)
    {
        if (given.SpatialAccess && _size.UserAntennas > 1)
        {
            _faults.Add(
                "access",
                $"\"spatial\" is for users with one antenna, and these have {_size.UserAntennas}; " +
                "use \"orthogonal\", or combine each user's antennas into one channel");
        }

        if (given.SpatialAccess && given.WaterFilling)
        {
            _faults.Add(
                "power_allocation",
                "\"water-filling\" has no meaning with access \"spatial\", whose precoders set the powers; " +
                "leave it out");
        }

        if (given.WaterFilling && given.Rate is Rate.Table or Rate.Shannon { MaxRate: < double.PositiveInfinity })
        {
            _faults.Add(
                "power_allocation",
                "\"water-filling\" is optimal only for Shannon's rate, with a gap and an efficiency; " +
                "use \"equal\" with a rate table or a max_rate");
        }
    }

    private int[] CheckServingCell(NetworkParameters given)
    {
        if (!given.StrongestCell)
        {
            return CellIndices("serving_cell", given.ServingCell, _size.Users, "user");
        }

        if (given.ServingCell.Length > 0)
        {
            _faults.Add("strongest_cell", "stands in place of serving_cell; give only one of the two");
        }

        return [];
    }

    private int[] CellIndices(string field, int[] indices, int count, string owner)
    {
        var cells = _size.Cells;
        if (indices.Length == 0 && cells == 1)
        {
            return new int[count];
        }

        var bad = indices.AsSpan().IndexOfAnyExceptInRange(0, cells - 1);
        if (indices.Length != count)
        {
            _faults.Add(field, $"has {indices.Length} values; expected a cell index for each {owner} ({count})");
        }
        else if (bad >= 0)
        {
            var hint = indices.Min() >= 1 && indices.Max() == cells ? ". If these count from 1, subtract 1" : "";
            _faults.Add(field, $"is {indices[bad]} for {owner} {bad}; expected a cell from 0 to {cells - 1}{hint}");
        }

        return indices;
    }

    private int[] CheckSizes(int[] sizes)
    {
        var surfaces = _size.Surfaces;
        var axis = _size.ElementsPerSurface;
        if (sizes.Length == 0)
        {
            return [.. Enumerable.Repeat(axis, surfaces)];
        }

        var bad = sizes.AsSpan().IndexOfAnyExceptInRange(0, axis);
        if (sizes.Length != surfaces)
        {
            _faults.Add("surface_sizes", $"has {sizes.Length} values; expected one for each surface ({surfaces})");
        }
        else if (bad >= 0)
        {
            _faults.Add("surface_sizes", $"is {sizes[bad]} for surface {bad}; expected 0 to {axis} elements");
        }

        return sizes;
    }
}
