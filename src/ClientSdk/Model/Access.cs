namespace RisGrpc;

/// <summary>How a cell shares its resource among its users.</summary>
public enum Access
{
    /// <summary>Each user has its own share of the time or band. A cell's load is the sum of the shares.</summary>
    Orthogonal,

    /// <summary>
    /// A cell sends to all its users at once, with <see cref="Result.Precoders"/>. Its load is the largest of their
    /// shares. Users have one antenna.
    /// </summary>
    Spatial,
}

/// <summary>How a cell spreads its power over the streams and samples of one user.</summary>
public enum PowerAllocation
{
    /// <summary>Every sample has the cell's power, in equal parts for its streams.</summary>
    Equal,

    /// <summary>Water-filling, with the cell's power as the mean over the samples. It needs Shannon's rate.</summary>
    WaterFilling,
}
