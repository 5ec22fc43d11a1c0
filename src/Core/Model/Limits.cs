namespace RisGrpc.Core.Model;

/// <summary>The largest inputs that the solver takes, set well above real use.</summary>
public static class Limits
{
    public const int MaxCells = 1024;
    public const int MaxUsers = 1 << 16;

    /// <summary>Surfaces times the length of the element axis.</summary>
    public const int MaxElements = 1 << 20;

    public const int MaxAntennas = 1024;
    public const int MaxUserAntennas = 32;
    public const int MaxSamples = 1 << 14;

    /// <summary>Samples times antennas times cells times users times user antennas.</summary>
    public const long MaxLinks = 1 << 25;

    /// <summary>The bytes of all channel tensors together.</summary>
    public const long MaxChannelBytes = 2_000_000_000;

    /// <summary>Under spatial access each user hears each stream, so the work grows with their square.</summary>
    public const int MaxSpatialUsers = 1024;

    /// <summary>Under spatial access: samples times the square of the users.</summary>
    public const long MaxSpatialGains = 1 << 24;

    public const int MaxRateRows = 4096;

    /// <summary>For the lower bound: the smaller of the free coefficients and the users' serving channels.</summary>
    public const int MaxBoundSize = 1024;

    public const int MaxStates = 4096;
    public const int MaxRestarts = 10_000;
    public const int MaxIterations = 1_000_000;
    public const long MaxExhaustiveSettings = 1 << 24;

    /// <summary>The links that an exhaustive search evaluates for each setting.</summary>
    public const long MaxExhaustiveLinks = 1 << 14;

    /// <summary>Of a given coefficient or state. Calibration can put a passive one slightly above 1.</summary>
    public const double MaxAmplitude = 2;
}
