using RisGrpc.Formats;

namespace RisGrpc.Cli.Arrays;

internal enum FieldKind
{
    Complex,
    Real,
    Power,
    Whole,
}

/// <summary>An array that a command takes. Its name is also its default variable in files, and its flag.</summary>
internal sealed class Field(string name, string axes, FieldKind kind, string description, string shared = "")
{
    public static readonly Field Direct = new(
        "direct", "cell user", FieldKind.Complex, "Base station to user, or none.", "sample antenna");

    public static readonly Field BsToRis = new(
        "bs_to_ris", "cell surface element", FieldKind.Complex, "Base station to element.", "sample antenna");

    public static readonly Field RisToUe = new(
        "ris_to_ue", "surface element user", FieldKind.Complex, "Element to user.", "sample");

    public static readonly Field Cascaded = new(
        "cascaded", "cell surface element user", FieldKind.Complex, "In place of those two.", "sample antenna");

    public static readonly Field ServingCell = new(
        "serving_cell", "user", FieldKind.Whole, "Each user's cell, or strongest.");

    public static readonly Field RisCell = new(
        "ris_cell", "surface", FieldKind.Whole, "Each surface's cell, for the methods that go cell by cell.");

    public static readonly Field SurfaceSizes = new(
        "surface_sizes", "surface", FieldKind.Whole, "The elements of each surface, if padded or stacked.");

    public static readonly Field TxPower = new(
        "tx_power", "cell", FieldKind.Power, "Watts, or as in 30dBm, 0dBW or 200mW.", "cell");

    public static readonly Field NoisePower = new(
        "noise_power", "user", FieldKind.Power, "Watts, or as in -80dBm.", "user");

    public static readonly Field Demand = new("demand", "user", FieldKind.Real, "Bit/s.", "user");

    public static readonly Field Bandwidth = new(
        "bandwidth", "", FieldKind.Real, "Hz. Default 1, which makes demand a spectral efficiency.");

    public static readonly Field MaxLoad = new("max_load", "cell", FieldKind.Real, "A cap on the load.", "cell");

    public static readonly Field Weights = new(
        "weights", "user", FieldKind.Real, "For sum-rate and proportional-fair. Default 1.", "user");

    public static readonly Field Codebook = new(
        "codebook", "state", FieldKind.Complex, "The states of the domain codebook, as in 0.95@93,0.9@-89.");

    public static readonly Field Groups = new(
        "groups", "surface element", FieldKind.Whole, "Elements with one label share a control line.", "surface");

    public static readonly Field Fixed = new(
        "fixed", "surface element", FieldKind.Complex, "The coefficients of the domain fixed.", "surface element");

    public static readonly Field Initial = new(
        "initial", "surface element", FieldKind.Complex, "The coefficients to start from, such as a result file.");

    public static readonly Field Coefficients = new(
        "coefficients", "surface element", FieldKind.Complex, "The coefficients to try, such as a result file.");

    public static readonly Field StateIndices = new(
        "state_indices", "surface element", FieldKind.Whole, "In their place, each element's state in its domain.");

    public static readonly Field Precoders = new(
        "precoders", "antenna user", FieldKind.Complex, "In sqrt(W). Default: beside the coefficients.", "sample");

    public static readonly Field[] Channels = [Direct, BsToRis, RisToUe, Cascaded];

    public static readonly Field[] OfNetwork =
        [.. Channels, ServingCell, RisCell, SurfaceSizes, TxPower, NoisePower, Demand, Bandwidth];

    public static readonly Field[] All =
        [.. OfNetwork, MaxLoad, Weights, Codebook, Groups, Fixed, Initial, Coefficients, StateIndices, Precoders];

    public string Name => name;

    public string Flag => $"--{name.Replace('_', '-')}";

    public FieldKind Kind => kind;

    public string Description => axes == "" ? description : $"{description} Axes: {axes}.";

    /// <summary>The axes that it has unless the user names others.</summary>
    public string[] PlainAxes { get; } = Words(axes);

    /// <summary>The axes along which a length of 1 means the same for all.</summary>
    public string[] SharedAxes { get; } = [Axis.Drop, .. Words(shared)];

    /// <summary>Every axis that it can have: the drop, then those of the contract in their order.</summary>
    public string[] Axes => field ??= IsChannel && PlainAxes is [.., Axis.User]
        ? [.. SharedAxes, .. PlainAxes, Axis.UserAntenna]
        : [.. SharedAxes.Except(PlainAxes), .. PlainAxes];

    /// <summary>What the unit in the header of its column may measure.</summary>
    public Quantity[] Quantities => name switch
    {
        "tx_power" or "noise_power" => [Quantity.Power, Quantity.Ratio],
        "demand" => [Quantity.BitRate, Quantity.Efficiency],
        "bandwidth" => [Quantity.Frequency],
        RateTable.SinrName => [Quantity.Decibel],
        RateTable.RatesName => [Quantity.Efficiency],
        _ => [Quantity.Ratio],
    };

    public bool IsChannel => Channels.Contains(this);

    /// <summary>Whether it holds a coefficient for each element, and so may be given as the matrix Θ.</summary>
    public bool IsTheta => this == Fixed || this == Initial || this == Coefficients;

    public static string[] Words(string text) =>
        text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}
