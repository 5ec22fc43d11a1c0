using System.Numerics;
using Google.Protobuf;
using RisGrpc.Core.Model;
using RisGrpc.Core.Scenarios;

namespace RisGrpc.Server.Wire;

/// <summary>From Core's types to the contract's messages.</summary>
internal static class Outputs
{
    public static V1.Result Result(SolveResult result, Dimensions size)
    {
        var message = new V1.Result
        {
            Coefficients = ByElement(result.Coefficients, size),
            StateIndices = { result.StateIndices },
            Evaluation = Evaluation(result.Evaluation, size),
            Termination = (V1.Termination)result.Termination,
            Iterations = result.Iterations,
            SolveSeconds = result.SolveSeconds,
            StopReason = (V1.StopReason)result.StopReason,
            Starts = result.Starts,
            Objective = (V1.Objective)result.Objective,
            ObjectiveValue = result.ObjectiveValue,
            NoRisObjectiveValue = result.NoRisObjectiveValue,
            Proof = (V1.Proof)result.Proof,
        };
        if (result.Precoders is { } precoders)
        {
            message.Precoders = Tensor(ComplexTensor.Of(precoders, size.Samples, size.Antennas, size.Users));
        }

        if (result.Stationarity is { } stationarity)
        {
            message.Stationarity = stationarity;
        }

        if (result is { LowerBound: { } bound, Gap: { } gap })
        {
            message.LowerBound = bound;
            message.Gap = gap;
        }

        return message;
    }

    public static V1.Evaluation Evaluation(Evaluation evaluation, Dimensions size)
    {
        var message = new V1.Evaluation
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

    public static V1.Iteration Iteration(in Iteration iteration)
    {
        var message = new V1.Iteration
        {
            Number = iteration.Number,
            TotalLoad = iteration.TotalLoad,
            Change = iteration.Change,
            ElapsedSeconds = iteration.ElapsedSeconds,
            Stage = (V1.Stage)iteration.Stage,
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

    public static V1.GenerateNetworkResponse Drop(Drop drop) => new()
    {
        Network = Network(drop),
        CellPositions = { drop.CellPositions.Select(Position) },
        RisPositions = { drop.RisPositions.Select(Position) },
        UserPositions = { drop.UserPositions.Select(Position) },
    };

    private static V1.Network Network(Drop drop)
    {
        var network = new V1.Network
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

    private static V1.Tensor ByElement(Complex[] values, Dimensions size) =>
        Tensor(ComplexTensor.Of(values, size.Surfaces, size.ElementsPerSurface));

    private static V1.Tensor Tensor(ComplexTensor tensor) => new()
    {
        Shape = { tensor.Shape },
        ElementType = V1.ElementType.Complex128,
        Data = UnsafeByteOperations.UnsafeWrap(tensor.Data),
    };

    private static V1.Position Position(Complex point) => new() { X = point.Real, Y = point.Imaginary };
}
