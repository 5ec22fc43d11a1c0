using System.Runtime.CompilerServices;

namespace RisGrpc.Core;

/// <summary>
/// Walks through every setting of some discrete controls, a block at a time. The settings of the first few controls
/// lie side by side in vector lanes. The others count like an odometer whose digits each keep their partial sum of the
/// channels, so a step redoes only the digits that turned, and no error builds up.
/// </summary>
internal sealed class Settings
{
    private const int MaxBlock = 64;

    private readonly Network _network;
    private readonly int[] _controls, _users, _digits;
    private readonly Complex[][] _states;

    // For each control, the channels [sample, user, row] that the coefficient 1 adds.
    private readonly Complex[][] _columns;

    // _partial[c] is the channels with the controls from c on set, and the earlier ones at 0.
    private readonly Complex[][] _partial;
    private readonly int _lowControls, _links;

    // [vector, link]: what the low controls add in each lane.
    private (Vector<double> Real, Vector<double> Imaginary)[] _table = [];

    public Settings(Problem problem, int[] controls, int[] users)
    {
        (_network, _controls, _users) = (problem.Network, controls, users);
        _states = Array.ConvertAll(controls, control => problem.Controls.Set(control).States);
        _links = _network.Dimensions.Samples * users.Length * _network.Dimensions.Rows;
        RequireSmall();
        _columns = Array.ConvertAll(controls, control => Column(problem, control));
        _partial = [.. Enumerable.Range(0, controls.Length + 1).Select(_ => new Complex[_links])];
        _digits = new int[controls.Length];
        while (_lowControls < controls.Length && BlockSize * _states[_lowControls].Length <= MaxBlock)
        {
            BlockSize *= _states[_lowControls++].Length;
        }
    }

    /// <summary>The number of settings in a block.</summary>
    public int BlockSize { get; } = 1;

    /// <summary>Goes through the blocks. The given values of all controls have the given channels.</summary>
    public IEnumerable<int> Blocks(Complex[] networkChannel, Complex[] values)
    {
        var bare = Select(networkChannel);
        for (var index = 0; index < _controls.Length; index++)
        {
            Add(bare, -values[_controls[index]], _columns[index], bare);
        }

        bare.CopyTo(_partial[^1], 0);
        Array.Clear(_digits);
        _table = Tabulate();
        for (var turned = _controls.Length - 1; turned < _controls.Length; turned = Turn())
        {
            for (var index = turned; index >= _lowControls; index--)
            {
                Add(_partial[index + 1], _states[index][_digits[index]], _columns[index], _partial[index]);
            }

            yield return BlockSize;
        }

        _table = [];
    }

    /// <summary>Adds each user's share, for each setting of the block, to the row that belongs to its cell.</summary>
    /// <param name="loads">The cells' loads that cause the interference, or none for no interference.</param>
    /// <param name="shares">
    /// A row of <see cref="BlockSize"/>, padded to whole vectors, for each cell of the users.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddShares(ReadOnlySpan<double> loads, double[][] shares)
    {
        var (size, high) = (_network.Dimensions, _partial[_lowControls]);
        var (rows, cells) = (size.Rows, size.Cells);
        for (var vector = 0; vector * Vector<double>.Count < BlockSize; vector++)
        {
            var low = _table.AsSpan(vector * _links, _links);
            for (var user = 0; user < _users.Length; user++)
            {
                var (nats, cell) = (_network.Nats[_users[user]], _network.ServingCell[_users[user]]);
                var logs = Vector<double>.Zero;
                for (var first = user * rows; first < _links && nats > 0; first += _users.Length * rows)
                {
                    Vector<double> signal = default, leak = default;
                    for (var antenna = first; antenna < first + rows; antenna += cells)
                    {
                        signal += Power(low[antenna + cell], high[antenna + cell]);
                        for (var other = 0; other < loads.Length; other++)
                        {
                            leak += other == cell
                                ? default
                                : loads[other] * Power(low[antenna + other], high[antenna + other]);
                        }
                    }

                    logs += VectorMath.Log1P(signal / (Vector<double>.One + (leak * (1.0 / size.Antennas))));
                }

                shares[cell].Vectors()[vector] += nats > 0 ? new Vector<double>(nats * size.Samples) / logs : default;
            }
        }
    }

    /// <summary>The users' channels at one setting of the block.</summary>
    public void Channel(int setting, Complex[] channel)
    {
        var (vector, lane) = Math.DivRem(setting, Vector<double>.Count);
        for (var link = 0; link < _links; link++)
        {
            ref var low = ref _table[(vector * _links) + link];
            channel[link] = _partial[_lowControls][link] + new Complex(low.Real[lane], low.Imaginary[lane]);
        }
    }

    /// <summary>Writes one setting of the block into the values of all controls.</summary>
    public void Write(int setting, Complex[] values)
    {
        for (var index = 0; index < _controls.Length; index++)
        {
            var digit = _digits[index];
            if (index < _lowControls)
            {
                (setting, digit) = Math.DivRem(setting, _states[index].Length);
            }

            values[_controls[index]] = _states[index][digit];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Power(in (Vector<double> Real, Vector<double> Imaginary) low, in Complex high)
    {
        var real = low.Real + new Vector<double>(high.Real);
        var imaginary = low.Imaginary + new Vector<double>(high.Imaginary);
        return Vector.MultiplyAddEstimate(real, real, imaginary * imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(Complex[] start, Complex factor, Complex[] column, Complex[] sum)
    {
        for (var link = 0; link < sum.Length; link++)
        {
            sum[link] = start[link] + (factor * column[link]);
        }
    }

    private void RequireSmall()
    {
        // Controls with one state add no settings, but each still takes a column.
        var digits = _states.Sum(states => Math.Log10(Math.Max(2, states.Length)));
        if (digits > Math.Log10(Limits.MaxExhaustiveSettings) + 1e-9)
        {
            var powers = _states.CountBy(states => states.Length).Take(4).Select(kind => $"{kind.Key}^{kind.Value}");
            var count = digits < 15 ? $"{Math.Round(Math.Pow(10, digits)):F0}" : $"about 1e{digits:F0}";
            var complaint = $"an exhaustive search would try {string.Join(" x ", powers)} = {count} settings, and " +
                $"the limit is {Limits.MaxExhaustiveSettings}. Use method \"joint\", or fewer elements or groups";
            throw new InvalidInputException([new("method", complaint)], tooLarge: true);
        }

        InvalidInputException.RequireAtMost(
            "method", _links, Limits.MaxExhaustiveLinks, "links to evaluate for each setting");
    }

    private Complex[] Column(Problem problem, int control)
    {
        var channel = new Complex[_network.Dimensions.Links];
        foreach (var element in problem.Controls.Members(control))
        {
            problem.Cores.Cancel.ThrowIfCancellationRequested();
            problem.Exact.AddElement(element, Complex.One, channel);
        }

        return Select(channel);
    }

    private Complex[] Select(Complex[] networkChannel)
    {
        var (size, selected) = (_network.Dimensions, new Complex[_links]);
        for (var pair = 0; pair * size.Rows < _links; pair++)
        {
            var source = ((pair / _users.Length * size.Users) + _users[pair % _users.Length]) * size.Rows;
            Array.Copy(networkChannel, source, selected, pair * size.Rows, size.Rows);
        }

        return selected;
    }

    private (Vector<double>, Vector<double>)[] Tabulate()
    {
        var vectors = VectorMath.Padded(BlockSize) / Vector<double>.Count;
        var table = new (Vector<double> Real, Vector<double> Imaginary)[vectors * _links];
        var sum = new Complex[_links];
        for (var setting = 0; setting < BlockSize; setting++)
        {
            Array.Clear(sum);
            for (int index = 0, rest = setting; index < _lowControls; rest /= _states[index++].Length)
            {
                Add(sum, _states[index][rest % _states[index].Length], _columns[index], sum);
            }

            var (vector, lane) = Math.DivRem(setting, Vector<double>.Count);
            for (var link = 0; link < _links; link++)
            {
                ref var entry = ref table[(vector * _links) + link];
                entry.Real = entry.Real.WithElement(lane, sum[link].Real);
                entry.Imaginary = entry.Imaginary.WithElement(lane, sum[link].Imaginary);
            }
        }

        return table;
    }

    /// <summary>
    /// Advances the odometer, and returns the highest digit that turned; past the last one at the end.
    /// </summary>
    private int Turn()
    {
        var index = _lowControls;
        while (index < _digits.Length && ++_digits[index] == _states[index].Length)
        {
            _digits[index++] = 0;
        }

        return index;
    }
}
