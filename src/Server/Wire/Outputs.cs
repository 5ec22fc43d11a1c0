using System.Numerics;
using Google.Protobuf;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>From Core's types to the contract's messages.</summary>
internal static class Outputs
{
    public static Result Result(Core.Model.SolveResult result, Core.Model.Dimensions size)
    {
        var message = new Result
        {
            Coefficients = ByElement(result.Coefficients, size),
            StateIndices = { result.StateIndices },
            Evaluation = Evaluation(result.Evaluation, size),
            Termination = (Termination)result.Termination,
            Iterations = result.Iterations,
            SolveSeconds = result.SolveSeconds,
            StopReason = (StopReason)result.StopReason,
            Starts = result.Starts,
            Objective = (Objective)result.Objective,
            ObjectiveValue = result.ObjectiveValue,
            NoRisObjectiveValue = result.NoRisObjectiveValue,
            Proof = (Proof)result.Proof,
        };
        if (result.Stationarity is { } stationarity)
        {
            message.Stationarity = stationarity;
        }

        if (result is { LowerBound: { } bound, Gap: { } gap })
        {
            (message.LowerBound, message.Gap) = (bound, gap);
        }

        return message;
    }

    public static Evaluation Evaluation(Core.Model.Evaluation evaluation, Core.Model.Dimensions size)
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
            Gradient = evaluation.Gradient is { } gradient ? ByElement(gradient, size) : null,
            UnservedUsers = { evaluation.UnservedUsers },
            UncoveredUsers = { evaluation.UncoveredUsers },
            UserRates = { evaluation.UserRates },
            TxPower = { evaluation.TxPower },
            ServingCell = { evaluation.ServingCell },
        };
        if (evaluation.Headroom is { } headroom)
        {
            message.Headroom = headroom;
        }

        return message;
    }

    public static Iteration Iteration(in Core.Model.Iteration iteration)
    {
        var message = new Iteration
        {
            Number = iteration.Number,
            TotalLoad = iteration.TotalLoad,
            Change = iteration.Change,
            ElapsedSeconds = iteration.ElapsedSeconds,
            Stage = (Stage)iteration.Stage,
            Start = iteration.Start,
            BestTotalLoad = iteration.BestTotalLoad,
            ObjectiveValue = iteration.ObjectiveValue,
            BestObjectiveValue = iteration.BestObjectiveValue,
            Loads = { Capacity = iteration.Loads.Length },
        };
        foreach (var load in iteration.Loads)
        {
            message.Loads.Add(load);
        }

        if (iteration.LowerBound is { } bound)
        {
            message.LowerBound = bound;
        }

        return message;
    }

    public static GenerateNetworkResponse Drop(Core.Scenarios.Drop drop) => new()
    {
        Network = Network(drop),
        CellPositions = { drop.CellPositions.Select(Position) },
        RisPositions = { drop.RisPositions.Select(Position) },
        UserPositions = { drop.UserPositions.Select(Position) },
    };

    private static Network Network(Core.Scenarios.Drop drop)
    {
        var network = new Network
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
        };
        if (drop.UserAntennas > 1)
        {
            network.UserAntennas = drop.UserAntennas;
        }

        return network;
    }

    private static Tensor ByElement(Complex[] values, Core.Model.Dimensions size) =>
        Tensor(Core.Model.ComplexTensor.Of(values, size.Surfaces, size.ElementsPerSurface));

    private static Tensor Tensor(Core.Model.ComplexTensor tensor) => new()
    {
        Shape = { tensor.Shape },
        ElementType = ElementType.Complex128,
        Data = UnsafeByteOperations.UnsafeWrap(tensor.Data),
    };

    private static Position Position(Complex point) => new() { X = point.Real, Y = point.Imaginary };
}
