using RisGrpc.Core.Kernels;
using RisGrpc.Core.Methods;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Bound;

/// <summary>What all steps of one proof share. The answer only guides the search: no step assumes it is good.</summary>
internal sealed class BoundProblem
{
    public BoundProblem(
        Network network,
        Controls controls,
        Cores cores,
        Func<bool> isInterrupted,
        Complex[] coefficients,
        Evaluation answer)
    {
        Network = network;
        Cores = cores;
        IsInterrupted = isInterrupted;
        Answer = answer;
        Enclosure = new Enclosure(controls, network.Dimensions.Elements, isInterrupted, cores.Cancel);
        Ranges = new LinkRanges(network, Enclosure, cores);
        Envelopes = RateEnvelope.OfUsers(network, answer.Sinr);
        Start = Enclosure.Project(coefficients);
        Users = VectorMath.Indices(network.Dimensions.Users, user => network.Nats[user] > 0);
        Cells = [.. network.ActiveCells];
    }

    public Network Network { get; }

    public Cores Cores { get; }

    /// <summary>Whether the time is up, or the caller asked to stop. It throws if the call is cancelled.</summary>
    public Func<bool> IsInterrupted { get; }

    public Evaluation Answer { get; }

    public Enclosure Enclosure { get; }

    public LinkRanges Ranges { get; }

    public RateEnvelope[] Envelopes { get; }

    /// <summary>The answer in the enclosure's variables.</summary>
    public double[] Start { get; }

    /// <summary>The users that have demand.</summary>
    public int[] Users { get; }

    /// <summary>The cells that have demand.</summary>
    public int[] Cells { get; }

    /// <summary>Whether the loads affect each other.</summary>
    public bool IsCoupled => Cells.Length > 1 && !Network.FullInterference && Network.Dimensions.UserAntennas == 1;

    /// <summary>Whether the proof follows the interference through the coefficients, or takes its least.</summary>
    public bool FollowsLeakage => Network.Dimensions is { Samples: 1, UserAntennas: 1, Cells: > 1 } &&
        (IsCoupled || Network.FullInterference);

    /// <summary>A floor under the factor on each cell's interference.</summary>
    public double[] Activity(double[] floors) =>
        Network.FullInterference ? VectorMath.Filled(floors.Length, 1) : floors;

    /// <summary>
    /// Higher floors: the loads if each user had its most signal and its least interference. This only needs a rate
    /// that never falls with the SINR, so the floors lie under every fixed point of the loads.
    /// </summary>
    public double[] BestCaseLoads(double[] floors)
    {
        var loads = new double[floors.Length];
        var activity = Activity(floors);
        var samples = Network.Dimensions.Samples;
        foreach (var user in Users)
        {
            Cores.Cancel.ThrowIfCancellationRequested();
            var envelope = Envelopes[user];
            var rate = 0.0;
            for (var sample = 0; sample < samples; sample++)
            {
                var sinr = Ranges.MostSignal(user, sample) / Ranges.LeastInterference(user, sample, activity);
                rate += Math.Min(envelope.Uncapped(sinr), envelope.MaxRate) / samples;
            }

            loads[Network.ServingCell[user]] += (1 - Ranges.Rounding) * Network.Nats[user] / rate;
        }

        return loads;
    }
}
