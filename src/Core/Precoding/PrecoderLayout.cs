using RisGrpc.Core.Model;

namespace RisGrpc.Core.Precoding;

/// <summary>
/// Where the numbers that fix all precoders lie in one array. Each sample has its own. They are logarithms, so that a
/// search treats near and far users alike.
/// </summary>
internal readonly struct PrecoderLayout(Dimensions size)
{
    private readonly int _users = size.Users;
    private readonly int _perSample = (2 * size.Users) + (3 * size.Cells);

    /// <summary>The first so many are a descent's to choose. The others follow from them.</summary>
    public int FreeLength { get; } = size.Samples * ((2 * size.Users) + (3 * size.Cells));

    public int Length => FreeLength + _users;

    /// <summary>
    /// Added to a user's <see cref="Power"/> on all samples, so that it is as fast as the rest of its cell.
    /// </summary>
    public int Balance(int user) => FreeLength + user;

    /// <summary>ln of a user's power, up to a term that is common to its cell.</summary>
    public int Power(int sample, int user) => (sample * _perSample) + user;

    /// <summary>ln λ, the price of interference at a user.</summary>
    public int Price(int sample, int user) => Power(sample, user) + _users;

    /// <summary>ln of a cell's factor on the prices of its own users.</summary>
    public int OwnPrices(int sample, int cell) => (sample * _perSample) + (2 * _users) + (3 * cell);

    /// <summary>The same for all other users, whom the cell disturbs only while it is on.</summary>
    public int OtherPrices(int sample, int cell) => OwnPrices(sample, cell) + 1;

    /// <summary>b, where the cell sends with the share exp(-b²) of its tx_power: its level.</summary>
    public int Backoff(int sample, int cell) => OwnPrices(sample, cell) + 2;
}
