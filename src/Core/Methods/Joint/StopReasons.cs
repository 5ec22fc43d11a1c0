using RisGrpc.Core.Model;

namespace RisGrpc.Core.Methods.Joint;

internal static class StopReasons
{
    /// <summary>A limit that cut one stage short is the reason of the whole, whatever the other stage says.</summary>
    public static StopReason OrIfNoLimit(this StopReason reason, StopReason other) =>
        reason is StopReason.IterationLimit or StopReason.TimeLimit ? reason : other;
}
