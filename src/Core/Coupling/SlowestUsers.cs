using System.Runtime.CompilerServices;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Coupling;

/// <summary>
/// Under spatial access a cell stays on until its slowest user is served, so it needs the largest of their shares. A
/// search gets a <see cref="SmoothMaximum"/> in its place. Both rise with each share and in proportion to all, which
/// is what the fixed points' arguments ask of a sum too.
/// </summary>
internal sealed class SlowestUsers
{
    private readonly int[][] _users;
    private readonly SmoothMaximum[]? _smooth;

    // Of one cell's users.
    private readonly double[] _shares;
    private readonly double[] _slopes;

    // Of all users, at the last Combine.
    private double[] _allShares = [];

    public SlowestUsers(Network network, bool isExact)
    {
        _users = [.. Enumerable.Range(0, network.Dimensions.Cells).Select(network.ActiveUsers)];
        _shares = new double[_users.Max(users => users.Length)];
        _slopes = new double[_shares.Length];
        if (!isExact)
        {
            _smooth = new SmoothMaximum[_users.Length];
            Forget();
        }
    }

    /// <summary>Each cell's need, and each user's ∂ need / ∂ share. The shares are finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Combine(double[] shares, Span<double> need, double[] byShare)
    {
        _allShares = shares;
        for (var cell = 0; cell < _users.Length; cell++)
        {
            var users = _users[cell];
            var own = Gather(cell);
            var slopes = _slopes.AsSpan(0, users.Length);
            need[cell] = VectorMath.LargestMagnitude<double>(own);
            if (need[cell] == 0)
            {
                continue;
            }

            if (_smooth is null)
            {
                slopes.Clear();
                slopes[own.IndexOf(need[cell])] = 1 / need[cell];
            }
            else
            {
                need[cell] = Math.Exp(_smooth[cell].Value(own, slopes));
            }

            for (var index = 0; index < users.Length; index++)
            {
                byShare[users[index]] = need[cell] * slopes[index];
            }
        }
    }

    /// <summary>Drops the multipliers, for a start at another point.</summary>
    public void Forget()
    {
        for (var cell = 0; cell < _smooth?.Length; cell++)
        {
            _smooth[cell] = new SmoothMaximum(VectorMath.Filled(_users[cell].Length, 1));
        }
    }

    public void Soften() => Array.ForEach(_smooth ?? [], maximum => maximum.Soften());

    /// <summary>After a descent that ended at the last shares. True while a cell has a larger duality gap.</summary>
    public bool UpdateMultipliers(double wantedGap)
    {
        var hasGap = false;
        for (var cell = 0; cell < _smooth?.Length; cell++)
        {
            hasGap |= _users[cell].Length > 0 && _smooth[cell].Update(Gather(cell), wantedGap);
        }

        return hasGap;
    }

    private Span<double> Gather(int cell)
    {
        var users = _users[cell];
        for (var index = 0; index < users.Length; index++)
        {
            _shares[index] = _allShares[users[index]];
        }

        return _shares.AsSpan(0, users.Length);
    }
}
