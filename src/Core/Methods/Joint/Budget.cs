using RisGrpc.Core.Links;
using RisGrpc.Core.Model;
using RisGrpc.Core.Networks;
using static RisGrpc.Core.Methods.Joint.SearchSettings;

namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Limits the stages whose length the solver chooses. It counts multiply-adds of the channel product, which unlike
/// time are the same in each run.
/// </summary>
/// <param name="network">Its size sets the work.</param>
/// <param name="links">Their evaluations count too.</param>
internal sealed class Budget(Network network, LinkRates[] links)
{
    // A fixed point from the last one takes about three evaluations, and reading the channels as long as a fourth.
    private const double EvaluationsPerTrial = 4;

    private readonly double _productWork = (network.Dimensions.Links + WorkPerElement) * network.Dimensions.Elements;
    private readonly double _linkWork = WorkPerLink * (network.Dimensions.Links + OverheadLinks);
    private readonly double _precoderWork = network.IsSpatial ? PrecoderWork(network.Dimensions) : 0;
    private double _counted;
    private double _begin;
    private double _allowance;

    /// <summary>The usual work of judging one discrete move.</summary>
    public double TrialWork => (EvaluationsPerTrial * _linkWork) + _precoderWork;

    /// <summary>The work of the present stage so far.</summary>
    public double Spent => Total - _begin;

    public bool AllowsKick => Spent < KickWork;

    public bool IsSpent => Spent >= _allowance;

    private double Total => _counted + (_linkWork * links.Sum(rates => rates.Evaluations));

    /// <summary>Begins a stage with the usual allowance, or with enough for so many moves.</summary>
    public void BeginStage(double moves = 0)
    {
        _begin = Total;
        _allowance = Math.Max(StageWork, moves * TrialWork);
    }

    /// <summary>Whether the stage may add this much work that seldom gains.</summary>
    public bool AllowsSpeculation(double work) => Spent + work <= SpeculativeShare * StageWork;

    public bool Allows(double work) => Spent + work <= _allowance;

    public void CountProduct() => _counted += _productWork;

    public void CountChannels() => _counted += _linkWork + _precoderWork;

    /// <summary>Each link meets each stream of its cell, and each row of the inverse, in a few products.</summary>
    private static double PrecoderWork(Dimensions size) =>
        WorkPerLink * (size.Links + OverheadLinks) *
        (4 + (((double)size.Users / size.Cells) + Math.Min(size.Users, size.Antennas)) / 8);
}
