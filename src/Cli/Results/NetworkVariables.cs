using RisGrpc.Cli.Arrays;
using RisGrpc.Formats;

namespace RisGrpc.Cli.Results;

/// <summary>A generated network under the names by which it is read again.</summary>
internal static class NetworkVariables
{
    public static IEnumerable<Variable> Of(GeneratedNetwork drawn)
    {
        var network = drawn.Network;
        Variable[] ofSurfaces = network is { BsToRis: { } toSurface, RisToUe: { } toUser, RisCell.Count: > 0 }
            ?
            [
                .. Channel(Field.BsToRis, toSurface, network),
                .. Channel(Field.RisToUe, toUser, network),
                ResultVariables.Integers(Field.RisCell.Name, network.RisCell),
                Points("ris_positions", drawn.RisPositions),
            ]
            : [];
        return
        [
            .. Channel(Field.Direct, network.Direct, network),
            .. ofSurfaces,
            ResultVariables.Integers(Field.ServingCell.Name, network.ServingCell),
            ResultVariables.Vector(Field.TxPower.Name, network.TxPower),
            ResultVariables.Vector(Field.NoisePower.Name, network.NoisePower),
            ResultVariables.Vector(Field.Demand.Name, network.Demand),
            ResultVariables.Number(Field.Bandwidth.Name, network.Bandwidth),
            Points("cell_positions", drawn.CellPositions),
            Points("user_positions", drawn.UserPositions),
        ];
    }

    /// <summary>The numbers, and their axes if they have others than the plain ones.</summary>
    private static Variable[] Channel(Field field, ComplexTensor tensor, Network network)
    {
        int[] shape = [.. tensor.Shape];
        string[] axes = [.. field.Axes.Except([Axis.UserAntenna]).TakeLast(shape.Length)];
        if (network.UserAntennas > 1 && axes is [.., Axis.User])
        {
            shape = [.. shape[..^1], shape[^1] / network.UserAntennas, network.UserAntennas];
            axes = [.. axes, Axis.UserAntenna];
        }

        var numbers = Variable.Of(field.Name, NdArray.RowMajor(tensor.ToArray(), NumberKind.Complex128, shape));
        return axes.SequenceEqual(field.PlainAxes)
            ? [numbers]
            : [numbers, Variable.Of(field.Name + RawArray.AxesSuffix, string.Join(' ', axes))];
    }

    private static Variable Points(string name, Position[] points) =>
        Variable.Of(name, NdArray.Of(points.SelectMany(point => new[] { point.X, point.Y }), points.Length, 2));
}
