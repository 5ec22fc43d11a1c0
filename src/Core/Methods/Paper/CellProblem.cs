using System.Runtime.CompilerServices;
using RisGrpc.Core.Kernels;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Paper;

/// <summary>
/// Problem P2: one cell's load in its own coefficients, with all else held. Channels are [user, cell].
/// </summary>
internal sealed class CellProblem : IDisposable
{
    private readonly int[] _users;
    private readonly Channels _paths;
    private readonly ChannelProduct _product;

    // For each link: the factor to units of the noise, and the channel without this cell's own surfaces.
    private readonly double[] _scale;
    private readonly Complex[] _held;

    public CellProblem(Problem problem, int cell, int[] controls)
    {
        var network = problem.Network;
        Cell = cell;
        Cells = network.Dimensions.Cells;
        Cancel = problem.Cores.Cancel;
        _users = network.ActiveUsers(cell);
        Nats = Array.ConvertAll(_users, user => network.Nats[user]);
        OtherLoads = new double[Cells];
        Noise = VectorMath.Filled(_users.Length, 1);
        _held = new Complex[Links];
        _scale = new double[Links];
        for (var link = 0; link < Links; link++)
        {
            _scale[link] = network.UserAmplitude[_users[link / Cells]] * network.RowAmplitude[link % Cells];
        }

        // Last, since the paths are pinned until they are disposed of.
        var elements = Array.ConvertAll(controls, control => problem.Controls.Members(control)[0]);
        _paths = network.Channels.Restrict(elements, _users, Cancel);
        _product = ProductOf(_paths, problem.Cores);
    }

    public CancellationToken Cancel { get; }

    public int Cell { get; }

    public int Cells { get; }

    public int Links => _users.Length * Cells;

    public double[] Nats { get; }

    /// <summary>The load of each other cell; 0 for this one.</summary>
    public double[] OtherLoads { get; }

    /// <summary>For each user, the noise and whatever interference is taken as constant.</summary>
    public double[] Noise { get; }

    /// <summary>The product of some paths. If it is cancelled or fails, it disposes of the paths.</summary>
    public static ChannelProduct ProductOf(Channels paths, Cores cores)
    {
        try
        {
            return ChannelProduct.Create(paths, single: false, cores);
        }
        catch
        {
            paths.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Takes the rest of the network from its channels, to which this cell adds <paramref name="own"/>.
    /// </summary>
    public void Hold(Complex[] networkChannel, Complex[] own, ReadOnlySpan<double> loads)
    {
        _product.Forward(own, _held);
        for (var link = 0; link < Links; link++)
        {
            var whole = networkChannel[(_users[link / Cells] * Cells) + (link % Cells)];
            _held[link] = (whole - _held[link]).Times(_scale[link]);
        }

        loads.CopyTo(OtherLoads);
        OtherLoads[Cell] = 0;
    }

    /// <summary>Problem P3: the interference stays at what it is for these channels.</summary>
    public void FreezeInterference(Complex[] channel)
    {
        for (var user = 0; user < Nats.Length; user++)
        {
            Noise[user] = Interference(channel, user);
        }

        Array.Clear(OtherLoads);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Channel(Complex[] own, Complex[] channel)
    {
        _product.Forward(own, channel);
        for (var link = 0; link < channel.Length; link++)
        {
            channel[link] = _held[link] + channel[link].Times(_scale[link]);
        }
    }

    /// <summary>Turns a gradient in the channels, which it overwrites, into the gradient in the coefficients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(Complex[] byChannel, Complex[] gradient)
    {
        for (var link = 0; link < byChannel.Length; link++)
        {
            byChannel[link] = byChannel[link].Times(_scale[link]);
        }

        _product.Adjoint(byChannel, gradient);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Signal(Complex[] channel, int user) => channel[(user * Cells) + Cell];

    /// <summary>With the noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Interference(Complex[] channel, int user)
    {
        var sum = Noise[user];
        var loads = OtherLoads;
        var gains = channel.AsSpan(user * loads.Length, loads.Length);
        for (var cell = 0; cell < loads.Length; cell++)
        {
            sum += loads[cell] * gains[cell].Power();
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Load(Complex[] channel)
    {
        var load = 0.0;
        for (var user = 0; user < Nats.Length; user++)
        {
            load += Nats[user] / VectorMath.Log1P(Signal(channel, user).Power() / Interference(channel, user));
        }

        return load;
    }

    public void Dispose()
    {
        _product.Dispose();
        _paths.Dispose();
    }
}
