using System.Runtime.CompilerServices;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Exhaustive;

/// <summary>
/// Walks through every setting of some discrete controls, a block at a time. The settings of the first few controls
/// lie side by side in vector lanes. The others count like an odometer whose digits each keep their partial sum of the
/// channels, so a step redoes only the digits that turned, and no error builds up.
/// </summary>
internal sealed class Settings
{
    /// <summary>The memory that it takes, at most.</summary>
    public const long BytesPerLink = 1500;

    // A block's table takes 16 bytes for each setting and link, which must fit in BytesPerLink.
    private const int MaxBlock = 64;

    private readonly Network _network;
    private readonly int[] _controls;
    private readonly int[] _users;
    private readonly int _links;
    private readonly int _linksPerUser;

    // The number of controls whose settings lie in the lanes.
    private readonly int _lowControls;

    // For each control: its states, and the one that the odometer shows.
    private readonly Complex[][] _states;
    private readonly int[] _digits;

    // For each control, the channels [sample, user, link of the user] that the coefficient 1 adds.
    private readonly Complex[][] _columns;

    // _partial[c] is the channels with the controls from c on set, and the earlier ones at 0.
    private readonly Complex[][] _partial;

    // [vector, link]: what the low controls add in each lane.
    private ComplexLanes[] _table = [];

    public Settings(Problem problem, int[] controls, int[] users)
    {
        _network = problem.Network;
        _controls = controls;
        _users = users;
        _states = Array.ConvertAll(controls, control => problem.Controls.Set(control).States);
        _linksPerUser = problem.Size.UserAntennas * problem.Size.Rows;
        _links = problem.Size.Samples * users.Length * _linksPerUser;
        RequireSmall();
        _columns = Array.ConvertAll(controls, control => Column(problem, control));
        _partial = [.. Enumerable.Range(0, controls.Length + 1).Select(_ => new Complex[_links])];
        _digits = new int[controls.Length];
        while (_lowControls < controls.Length && BlockSize * _states[_lowControls].Length <= MaxBlock)
        {
            BlockSize *= _states[_lowControls].Length;
            _lowControls++;
        }
    }

    /// <summary>The number of settings in a block.</summary>
    public int BlockSize { get; } = 1;

    /// <summary>
    /// The decimal digits of the number of settings. A control with one state counts as two: it takes a column.
    /// </summary>
    public static double Digits(IEnumerable<Complex[]> states) =>
        states.Sum(set => Math.Log10(Math.Max(2, set.Length)));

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

        // For the first block, all digits count as turned.
        var turned = _controls.Length - 1;
        while (turned < _controls.Length)
        {
            for (var index = turned; index >= _lowControls; index--)
            {
                Add(_partial[index + 1], _states[index][_digits[index]], _columns[index], _partial[index]);
            }

            yield return BlockSize;
            turned = Turn();
        }

        _table = [];
    }

    /// <summary>
    /// The squared norm over the noise of a cell's channel to one of the users, for one vector of the block's settings.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Gain(int vector, int sample, int user, int cell)
    {
        var high = _partial[_lowControls];
        var cells = _network.Dimensions.Cells;
        var gain = Vector<double>.Zero;
        var scale = _network.RowAmplitude[cell] * _network.UserAmplitude[_users[user]];
        var first = ((sample * _users.Length) + user) * _linksPerUser;
        for (var link = first + cell; link < first + _linksPerUser; link += cells)
        {
            var shared = new ComplexLanes(
                new Vector<double>(high[link].Real), new Vector<double>(high[link].Imaginary));
            gain += (new Vector<double>(scale) * (_table[(vector * _links) + link] + shared)).Power;
        }

        return gain;
    }

    /// <summary>The users' channels at one setting of the block.</summary>
    public void Channel(int setting, Complex[] channel)
    {
        var (vector, lane) = Math.DivRem(setting, Vector<double>.Count);
        for (var link = 0; link < _links; link++)
        {
            channel[link] = _partial[_lowControls][link] + _table[(vector * _links) + link][lane];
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
                digit = setting % _states[index].Length;
                setting /= _states[index].Length;
            }

            values[_controls[index]] = _states[index][digit];
        }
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
        // A count at the limit must pass, although its sum of logarithms is rounded.
        const double Rounding = 1e-9;
        var digits = Digits(_states);
        if (digits > Math.Log10(Limits.MaxExhaustiveSettings) + Rounding)
        {
            var powers = _states.CountBy(states => states.Length).Take(4).Select(kind => $"{kind.Key}^{kind.Value}");
            var count = digits < 15 ? $"{Math.Round(Math.Pow(10, digits)):F0}" : $"about 1e{digits:F0}";
            var complaint = $"an exhaustive search would try {string.Join(" x ", powers)} = {count} settings, and " +
                $"the limit is {Limits.MaxExhaustiveSettings}. Use method \"joint\", or fewer elements or groups";
            throw new InvalidInputException([new Violation("method", complaint)], tooLarge: true);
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
            problem.Map.Product.AddElement(element, Complex.One, channel);
        }

        return Select(channel);
    }

    /// <summary>The channels of the users alone.</summary>
    private Complex[] Select(Complex[] networkChannel)
    {
        var size = _network.Dimensions;
        var selected = new Complex[_links];
        var next = 0;
        for (var sample = 0; sample < size.Samples; sample++)
        {
            foreach (var user in _users)
            {
                var source = ((sample * size.Users) + user) * _linksPerUser;
                Array.Copy(networkChannel, source, selected, next, _linksPerUser);
                next += _linksPerUser;
            }
        }

        return selected;
    }

    private ComplexLanes[] Tabulate()
    {
        var vectors = VectorMath.Padded(BlockSize) / Vector<double>.Count;
        var table = new ComplexLanes[vectors * _links];
        var sum = new Complex[_links];
        for (var setting = 0; setting < BlockSize; setting++)
        {
            Array.Clear(sum);
            var rest = setting;
            for (var index = 0; index < _lowControls; index++)
            {
                var states = _states[index];
                Add(sum, states[rest % states.Length], _columns[index], sum);
                rest /= states.Length;
            }

            var (vector, lane) = Math.DivRem(setting, Vector<double>.Count);
            for (var link = 0; link < _links; link++)
            {
                table[(vector * _links) + link][lane] = sum[link];
            }
        }

        return table;
    }

    /// <summary>
    /// Advances the odometer, and returns the highest digit that turned; past the last one at the end.
    /// </summary>
    private int Turn()
    {
        for (var index = _lowControls; index < _digits.Length; index++)
        {
            _digits[index]++;
            if (_digits[index] < _states[index].Length)
            {
                return index;
            }

            _digits[index] = 0;
        }

        return _digits.Length;
    }
}
