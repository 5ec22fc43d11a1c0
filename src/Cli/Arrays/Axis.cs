namespace RisGrpc.Cli.Arrays;

/// <summary>The names of axes that have a meaning. Any other name is the user's own.</summary>
internal static class Axis
{
    public const string Drop = "drop";
    public const string Sample = "sample";
    public const string Antenna = "antenna";
    public const string Cell = "cell";
    public const string Surface = "surface";
    public const string Element = "element";
    public const string User = "user";
    public const string UserAntenna = "user_antenna";
    public const string State = "state";

    /// <summary>Takes the place of the samples in a channel. It has no common length, and is never merged.</summary>
    public const string Tap = "tap";

    /// <summary>Stands for an axis of length 1, and may be repeated.</summary>
    public const string Unnamed = "_";

    public static readonly string[] All = [Drop, Sample, Antenna, Cell, Surface, Element, User, UserAntenna, State];

    /// <summary>Whether the name is that of an impulse response's axis.</summary>
    public static bool IsDelay(string name) => name.ToLowerInvariant() is "tap" or "taps" or "delay" or "delays";

    /// <summary>Whether the name is that of a ray tracer's or a channel model's paths.</summary>
    public static bool IsPath(string name) =>
        name.ToLowerInvariant() is "path" or "paths" or "ray" or "rays" or "cluster" or "clusters";
}
