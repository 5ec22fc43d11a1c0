namespace RisGrpc.Core.Methods.Joint;

/// <summary>
/// Every tuned choice of the joint method, in the order of its steps. They change how good an answer is and how soon
/// it comes, and never whether its figures are true.
/// </summary>
internal static class SearchSettings
{
    // ---- Defaults and precision

    /// <summary>Relative. Well under the three digits that papers print.</summary>
    public const double Tolerance = 1e-5;

    /// <summary>For each start. Only reflections that null the interference need nearly as many.</summary>
    public const int MaxIterations = 2000;

    /// <summary>Single precision gives loads good to about 1e-7, in which a tighter tolerance would drown.</summary>
    public const double TightestSingleTolerance = 1e-6;

    // ---- The budget, in multiply-adds of the channel product

    /// <summary>What a stage that the caller did not ask for may take: about a second.</summary>
    public const double StageWork = 4e9;

    /// <summary>The share of that for work which seldom gains: further starts under broken limits.</summary>
    public const double SpeculativeShare = 0.05;

    /// <summary>A rate with its logarithm and slopes, for each link, measured against the product.</summary>
    public const double WorkPerLink = 40;

    /// <summary>The overhead of a call, in links.</summary>
    public const double OverheadLinks = 30;

    /// <summary>An element's sine, cosine and share of L-BFGS.</summary>
    public const double WorkPerElement = 100;

    /// <summary>Up to this share of the users, a copy of their channels fits in the memory of the packed ones.</summary>
    public const double FewServed = 0.25;

    // ---- Enumeration

    /// <summary>In links. Up to here, trying every setting is as quick as a search with its kicks.</summary>
    public const double EnumerationWork = 1e6;

    /// <summary>Each new best of an enumeration is an iteration, and there are seldom more than a few dozen.</summary>
    public const int EnumerationIterations = 100;

    // ---- Starts

    /// <summary>In radians. Real or symmetric channels have stationary points that are no minima.</summary>
    public const double Nudge = 0.1;

    /// <summary>Given states from which a local search gains more than this are far from an optimum.</summary>
    public const double FarGain = 0.01;

    /// <summary>With a chance of 10% for each start, this many find the best optimum 97 times in 100.</summary>
    public const int MaxRestarts = 32;

    /// <summary>Once this many starts have reached the best value, a better one is unlikely.</summary>
    public const int EnoughHits = 12;

    /// <summary>Two descents to one optimum end this close together.</summary>
    public const double SameOptimum = 3e-4;

    /// <summary>A further start descends to this tolerance first, in under half of the iterations.</summary>
    public const double RoughTolerance = 1e-3;

    /// <summary>
    /// It goes on only within this of the best value. A rough descent may stop at a saddle: with blocked direct paths,
    /// a quarter of this margin loses 0.4%.
    /// </summary>
    public const double Promising = 0.02;

    /// <summary>With states, a start that goes on also costs their search, and rounding hides small gains.</summary>
    public const double PromisingForStates = 0.005;

    /// <summary>Or within this share of what rounding to states loses. Twice as much finds no better answers.</summary>
    public const double ShareOfRoundingLoss = 0.1;

    /// <summary>A first descent this long shows reflections that null the interference.</summary>
    public const int NullingIterations = 500;

    /// <summary>The steps at each lower demand of a continuation: enough to leave a poor null.</summary>
    public const int ContinuationSteps = 300;

    // ---- The test for many optima

    /// <summary>The test costs six iterations, so a large problem gets it only above this reflected share.</summary>
    public const double StrongShare = 0.4;

    /// <summary>A first descent with less work than this, about 0.5 ms, makes restarts cheap.</summary>
    public const double SmallWork = 2e6;

    /// <summary>A descent that ends in this many steps began next to the only optimum.</summary>
    public const int QuickIterations = 4;

    /// <summary>Above 1 there may be better optima, but restarts find none under this eigenvalue.</summary>
    public const double SmallEigenvalue = 1.35;

    /// <summary>The same where a restart is dear.</summary>
    public const double LargeEigenvalue = 1.5;

    /// <summary>The test sees only part of the curvature of a maximum, or of a rate of several streams.</summary>
    public const double PartialEigenvalue = 0.65;

    /// <summary>Enough for the largest eigenvalue to two digits.</summary>
    public const int LanczosSteps = 6;

    // ---- The feasibility phase

    /// <summary>Its descents only have to raise the demand that can be carried.</summary>
    public const double FeasibilityTolerance = 1e-3;

    /// <summary>Each descent runs this share under that demand at first, and then a third of the last share.</summary>
    public const double FirstSlack = 0.5;

    /// <summary>Under this slack, a round must close at least <see cref="LeastProgress"/> of the rest.</summary>
    public const double SmallSlack = 0.05;

    /// <summary>In the logarithm of the demand. With less, the few rounds that are left cannot close it.</summary>
    public const double LeastProgress = 0.02;

    /// <summary>Closer to the limit, the fixed point is too ill-conditioned for single precision.</summary>
    public const double LeastSlack = 1e-4;

    // ---- Descents

    /// <summary>Amplitudes leave the circle this far, where the gradient in the tilt is well above 0.</summary>
    public const double ReleasedAmplitude = 0.955;

    /// <summary>A release frees nearly all controls that will ever want it.</summary>
    public const int MaxReleases = 3;

    /// <summary>Discrete moves never close the duality gap. By now the smooth maximum is the true one.</summary>
    public const int DiscreteRounds = 6;

    /// <summary>How often a start goes on after the exact model has corrected it. Two are usual for a table.</summary>
    public const int MaxCorrections = 6;

    /// <summary>A limit that the true rates break is lowered a little more than that, to cross a step.</summary>
    public const double Undershoot = 0.998;

    // ---- Precoders

    /// <summary>
    /// Of a time limit: for the precoders of the network without surfaces, and again for a warm start's.
    /// </summary>
    public const double HeldTimeShare = 0.25;

    /// <summary>A cell begins 9% under its full power, where the gradient in its backoff is well above 0.</summary>
    public const double Backoff = 0.3;

    /// <summary>A random start changes ln of each power and price by up to this much.</summary>
    public const double PrecoderScatter = 2;

    /// <summary>Of the mean curvature. It lets the variables of a user that is left out come to rest.</summary>
    public const double CurvatureFloor = 1e-3;

    /// <summary>Dual prices converge faster than linearly, so a few steps reach them from any start.</summary>
    public const int MaxRepricings = 8;

    /// <summary>Each round lifts each cell's slowest user by one step of a table. A few are usual.</summary>
    public const int MaxStepRounds = 16;

    /// <summary>A user's power is put this close to a step's edge: 0.004 dB, in a dozen evaluations.</summary>
    public const double EdgePrecision = 1e-3;

    /// <summary>
    /// One start in so many is drawn afresh. With exchanges of users alone, some drops end 16% short.
    /// </summary>
    public const ulong DrawnPeriod = 3;

    /// <summary>The chance that an exchange takes a user in. Most cells have an antenna for no more users.</summary>
    public const double ChanceOfArrival = 0.8;

    /// <summary>So this is the chance that another then leaves.</summary>
    public const double ChanceOfDeparture = 0.7;

    // ---- States

    /// <summary>Of the caller's limits on iterations and time. The rest is kept for the states.</summary>
    public const double RelaxationShare = 0.7;

    /// <summary>No further start begins after this share of those limits, so that the kicks get their turn.</summary>
    public const double RestartShare = 0.5;

    /// <summary>The rounding of single precision. A smaller gain could make the search cycle.</summary>
    public const double LeastGain = 1e-7;

    /// <summary>The nearest other states that each control tries: all of them up to 2 bits.</summary>
    public const int Neighbours = 3;

    /// <summary>The same on a table's steps, of which the gradient knows nothing: all of them up to 4 bits.</summary>
    public const int NeighboursOnSteps = 15;

    /// <summary>The work that a sweep spends in a row on moves which the gradient speaks against.</summary>
    public const double DoubtfulWork = 6e6;

    /// <summary>However large the problem, a sweep tries this many of those.</summary>
    public const int LeastPatience = 16;

    /// <summary>The same for a quick sweep. With 2, answers at 2 bits are 0.2% worse.</summary>
    public const int QuickPatience = 6;

    /// <summary>After so many kicks in a row without a gain, 70 more gain under 0.01%.</summary>
    public const int FruitlessKicks = 30;

    /// <summary>With more controls than this, one state matters so little that kicks gain under 0.1%.</summary>
    public const int MaxKickedControls = 200;

    /// <summary>About 10 ms, so that many links do not make the kicks the main cost.</summary>
    public const double KickWork = 5e7;

    // ---- Association

    /// <summary>A user may move to this many of its strongest cells. Weaker ones are out of its reach.</summary>
    public const int CandidateCells = 4;

    /// <summary>The steps in which the phases adapt to a move: they give most of a descent's gain.</summary>
    public const int ProbeSteps = 3;

    /// <summary>The least harmful moves that each begin a chain. Later ones seldom gain.</summary>
    public const int Chains = 12;

    /// <summary>A few more steps of the phases gain as much as this without any move.</summary>
    public const double LeastChainGain = 3e-4;

    /// <summary>The budget of a large network, in trials of all moves. A maximum needs a few dozen.</summary>
    public const double AssociationSweeps = 100;
}
