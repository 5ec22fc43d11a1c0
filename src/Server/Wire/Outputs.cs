using System.Numerics;
using Google.Protobuf;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>From Core's types to the contract's messages.</summary>
internal static class Outputs
{
    public static Result Result(Core.SolveResult result, Core.Dimensions size) => new()
    {
        Coefficients = Tensor(Core.ComplexTensor.Of(result.Coefficients, size.Surfaces, size.ElementsPerSurface)),
        StateIndices = { result.StateIndices },
        Evaluation = Evaluation(result.Evaluation),
        Termination = (Termination)(result.Termination + 1),
        Iterations = result.Iterations,
        SolveSeconds = result.SolveSeconds,
    };

    public static Evaluation Evaluation(Core.Evaluation evaluation)
    {
        var message = new Evaluation
        {
            Loads = { evaluation.Loads },
            TotalLoad = evaluation.TotalLoad,
            Sinr = { evaluation.Sinr },
            UserShares = { evaluation.UserShares },
            OverloadedCells = { evaluation.OverloadedCells },
            NoRisTotalLoad = evaluation.NoRisTotalLoad,
            MarginalCost = { evaluation.MarginalCost },
        };
        if (evaluation.Headroom is { } headroom)
        {
            message.Headroom = headroom;
        }

        return message;
    }

    public static Iteration Iteration(in Core.Iteration iteration)
    {
        var message = new Iteration
        {
            Number = iteration.Number,
            TotalLoad = iteration.TotalLoad,
            Change = iteration.Change,
            ElapsedSeconds = iteration.ElapsedSeconds,
            Loads = { Capacity = iteration.Loads.Length },
        };
        foreach (var load in iteration.Loads)
        {
            message.Loads.Add(load);
        }

        return message;
    }

    public static GenerateNetworkResponse Drop(Core.Drop drop) => new()
    {
        Network = new()
        {
            Direct = Tensor(drop.Direct),
            BsToRis = Tensor(drop.BsToRis),
            RisToUe = Tensor(drop.RisToUe),
            ServingCell = { drop.Parameters.ServingCell },
            RisCell = { drop.Parameters.RisCell },
            TxPower = { drop.Parameters.TxPower },
            NoisePower = { drop.Parameters.NoisePower },
            Demand = { drop.Parameters.Demand },
            Bandwidth = drop.Parameters.Bandwidth,
        },
        CellPositions = { drop.CellPositions.Select(Position) },
        RisPositions = { drop.RisPositions.Select(Position) },
        UserPositions = { drop.UserPositions.Select(Position) },
    };

    /// <summary>A solve that is about to begin, as watchers and telemetry see it.</summary>
    public static Run Run(Core.Network network, Core.SolveOptions options, string label) => new()
    {
        Label = label,
        Method = (Method)(options.Method + 1),
        Domain = options.Domains.Select(Name).Distinct().Take(2).ToArray() switch
        {
            [] => Name(new Core.Domain.Continuous()),
            [var only] => only,
            _ => "mixed",
        },
        Cells = network.Dimensions.Cells,
        Users = network.Dimensions.Users,
        Elements = network.Parameters.SurfaceSizes is [_, ..] sizes ? sizes.Sum() : network.Dimensions.Elements,
    };

    private static string Name(Core.Domain domain) => domain switch
    {
        Core.Domain.Ideal => "ideal",
        Core.Domain.Discrete(var levels) => int.IsPow2(levels) ? $"{int.Log2(levels)}bit" : $"{levels} levels",
        Core.Domain.Codebook => "codebook",
        Core.Domain.Fixed => "fixed",
        _ => "continuous",
    };

    private static Tensor Tensor(Core.ComplexTensor tensor) => new()
    {
        Shape = { tensor.Shape },
        ElementType = ElementType.Complex128,
        Data = UnsafeByteOperations.UnsafeWrap(tensor.Data),
    };

    private static Position Position(Complex point) => new() { X = point.Real, Y = point.Imaginary };
}
