using RisGrpc.Core.Model;
using RisGrpc.Core.Numerics;

namespace RisGrpc.Core.Methods.Exhaustive;

/// <summary>
/// The global optimum of one link with states. No goal gets worse as the link's gain |d + Σ a_n v_n| rises. All sums
/// lie in a convex polygon, whose farthest point from 0 is a corner. As a direction turns once around, each control
/// steps through the corners of its own states, and the sum visits every corner of the polygon. Free phases then add
/// their paths in phase with that sum.
/// </summary>
internal sealed class OneLink
{
    // About half a second. Only very many elements with very many states need more, and those lose little in a search.
    private const long MaxSteps = 1 << 22;

    private readonly Problem _problem;
    private readonly Dictionary<ValueSet, Polygon> _polygons;

    // a_n for each control, and d, in units of the noise.
    private readonly Complex[] _paths;
    private readonly Complex _fixedPart;

    private OneLink(Problem problem, Dictionary<ValueSet, Polygon> polygons, int cell)
    {
        var controls = problem.Controls;
        var user = problem.Target.ServedUsers[0];
        var scale = problem.Network.RowAmplitude[cell] * problem.Network.UserAmplitude[user];
        var held = controls.Coefficients(new Complex[controls.Count]);
        _problem = problem;
        _polygons = polygons;
        _fixedPart = problem.Map.Forward(held)[(user * problem.Size.Rows) + cell].Times(scale);
        _paths = controls.Values(control => PathOf(control, cell, user).Times(scale));
    }

    /// <summary>Whether one user with one channel is served, without interference, by a surface with states.</summary>
    public static bool Decides(Problem problem)
    {
        var controls = problem.Controls;
        var isOneChannel = problem.Size is { Samples: 1, Antennas: 1, UserAntennas: 1 } && !problem.Network.IsSpatial;
        var hasInterference = problem.Network.FullInterference && problem.Size.Cells > 1;
        return controls.HasStates && problem.Target.ServedUsers.Length == 1 && isOneChannel && !hasInterference &&
            controls.All.Sum(control => (long)controls.Set(control).States.Length) <= MaxSteps;
    }

    public static Outcome Run(Problem problem)
    {
        var user = problem.Target.ServedUsers[0];
        int[] servingCell = [.. problem.Network.ServingCell];
        int[] candidates = problem.Options.Reassociate ? [.. Enumerable.Range(0, problem.Size.Cells)] : [];
        var polygons = new Dictionary<ValueSet, Polygon>();
        foreach (var set in problem.Controls.Sets.Where(set => set.IsFinite))
        {
            problem.Cores.Cancel.ThrowIfCancellationRequested();
            polygons.Add(set, new Polygon(set.States));
        }

        var isProved = true;
        problem.Progress.BeginStart(problem.Offer(problem.PaperStart()).Goal.Loads);
        foreach (var cell in candidates.Prepend(servingCell[user]).Distinct())
        {
            servingCell[user] = cell;
            var values = new OneLink(problem, polygons, cell).StrongestValues();
            isProved &= problem.Offer(values, servingCell).Goal.IsCertain;
            if (problem.Progress.Interruption is { } interruption)
            {
                return new Outcome(interruption);
            }
        }

        problem.Progress.Report(Stage.Discrete, problem.Evaluate(problem.Best.Values, problem.Best.ServingCell));
        return new Outcome(StopReason.Enumerated) { IsProved = isProved };
    }

    private Complex PathOf(int control, int cell, int user)
    {
        var sum = Complex.Zero;
        foreach (var element in _problem.Controls.Members(control))
        {
            sum += _problem.Network.Channels.Path(0, cell, element, user);
        }

        return sum;
    }

    private Complex[] StrongestValues()
    {
        var controls = _problem.Controls;
        var walks = Array.ConvertAll(controls.Where(control => controls.Set(control).IsFinite), BeginWalk);
        var bestDirection = BestDirection([.. walks]);
        var values = new Complex[controls.Count];
        var sum = _fixedPart;
        foreach (ref var walk in walks.AsSpan())
        {
            while (walk.NextDirection <= bestDirection)
            {
                walk.Step();
            }

            values[walk.Control] = walk.State;
            sum += _paths[walk.Control] * walk.State;
        }

        var direction = ValueSet.Circle.Nearest(sum);
        foreach (var control in controls.Where(control => !controls.Set(control).IsFinite))
        {
            values[control] = direction * Complex.Conjugate(ValueSet.Circle.Nearest(_paths[control]));
        }

        return values;
    }

    private Polygon.Walk BeginWalk(int control) =>
        new(control, _polygons[_problem.Controls.Set(control)], _paths[control].Phase);

    /// <summary>Takes the steps of all walks in the order of their directions.</summary>
    private double BestDirection(Polygon.Walk[] walks)
    {
        var queue = new PriorityQueue<int, double>(walks.Select((walk, index) => (index, walk.NextDirection)));
        var sum = walks.Aggregate(_fixedPart, (partial, walk) => partial + (_paths[walk.Control] * walk.State));
        var bestGain = sum.Power();
        var bestDirection = double.NegativeInfinity;
        while (queue.TryPeek(out var index, out var direction) && double.IsFinite(direction))
        {
            ref var walk = ref walks[index];
            var before = walk.State;
            walk.Step();
            sum += _paths[walk.Control] * (walk.State - before);
            queue.DequeueEnqueue(index, walk.NextDirection);
            if (sum.Power() > bestGain)
            {
                bestGain = sum.Power();
                bestDirection = direction;
            }

            if (_problem.Progress.IsInterrupted())
            {
                break;
            }
        }

        return bestDirection;
    }
}
