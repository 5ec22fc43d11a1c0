using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Bound;

/// <summary>
/// The channels to some users from their own cells, in units of the noise, as Bᵀx + d in the enclosure's variables.
/// The columns are (real, imaginary) pairs, by [user, sample, user antenna, antenna].
/// </summary>
internal sealed class ServingChannels
{
    private readonly BoundProblem _problem;
    private readonly (int Sample, int Receiver, int Row, double Amplitude)[] _links;

    public ServingChannels(BoundProblem problem, int[] users)
    {
        var network = problem.Network;
        var size = network.Dimensions;
        _problem = problem;
        _links = new (int, int, int, double)[users.Length * size.Samples * size.UserAntennas * size.Antennas];
        var next = 0;
        foreach (var user in users)
        {
            var firstReceiver = user * size.UserAntennas;
            for (var sample = 0; sample < size.Samples; sample++)
            {
                problem.Cores.Cancel.ThrowIfCancellationRequested();
                for (var receiver = firstReceiver; receiver < firstReceiver + size.UserAntennas; receiver++)
                {
                    for (var row = network.ServingCell[user]; row < size.Rows; row += size.Cells)
                    {
                        _links[next] = (sample, receiver, row, network.RowAmplitude[row] * network.UserAmplitude[user]);
                        next++;
                    }
                }
            }
        }
    }

    /// <summary>d.</summary>
    public double[] Offsets()
    {
        var centres = Array.ConvertAll(_links, link => _problem.Ranges.Centre(link.Sample, link.Receiver, link.Row));
        return centres.Parts().ToArray();
    }

    /// <summary>Writes B.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(RealMatrix matrix)
    {
        var paths = new Complex[_links.Length];
        var variables = _problem.Enclosure.Variables;
        for (var variable = 0; variable < variables.Length; variable++)
        {
            // The variables of one control lie together, and share its paths.
            if (variable == 0 || variables[variable].Control != variables[variable - 1].Control)
            {
                SumPaths(_problem.Enclosure.Elements(variable), paths);
            }

            var row = MemoryMarshal.Cast<double, Complex>(matrix[variable]);
            for (var link = 0; link < paths.Length; link++)
            {
                row[link] = variables[variable].Axis * paths[link];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumPaths(ReadOnlySpan<int> elements, Complex[] paths)
    {
        Array.Clear(paths);
        foreach (var element in elements)
        {
            _problem.Cores.Cancel.ThrowIfCancellationRequested();
            for (var link = 0; link < paths.Length; link++)
            {
                var (sample, receiver, row, amplitude) = _links[link];
                paths[link] += _problem.Network.Channels.Path(sample, row, element, receiver).Times(amplitude);
            }
        }
    }
}
