using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;

namespace RisGrpc.Transport;

/// <summary>
/// A server of release 1.0 ignores the fields that it does not know, and so answers another problem. Later servers
/// name their version in every response, so a request is examined only when that name is missing.
/// </summary>
internal static class FirstRelease
{
    private const string VersionHeader = "risgrpc-version";

    /// <summary>Whether these response headers come from release 1.0.</summary>
    public static bool Sent(Metadata headers) => headers.Get(VersionHeader) is null;

    /// <summary>
    /// Awaits a call's first answer, and throws in its place if release 1.0 gave it to a request that it cannot read.
    /// </summary>
    public static async Task<T> GuardAsync<T>(IMessage request, Task<T> firstAnswer, Func<Task<Metadata>> headers)
    {
        try
        {
            var answer = await firstAnswer.ConfigureAwait(false);
            await RefuseIfFirstReleaseAsync().ConfigureAwait(false);
            return answer;
        }
        catch (RpcException error) when (error.StatusCode == StatusCode.InvalidArgument && Sent(error.Trailers))
        {
            await RefuseIfFirstReleaseAsync().ConfigureAwait(false);
            throw;
        }

        async Task RefuseIfFirstReleaseAsync()
        {
            var received = await headers().ConfigureAwait(false);
            if (Sent(received))
            {
                RefuseNewFeatures(request);
            }
        }
    }

    public static void RefuseNewFeatures(IMessage request)
    {
        string[] lines = [.. NewFeatures(request).Select(feature => $"{feature} needs a later RisGrpc")];
        if (lines is not [])
        {
            throw new ServerTooOldException(
                $"{string.Join('\n', lines)}, but the server runs release 1.0. Update the server.");
        }
    }

    private static IEnumerable<string> NewFeatures(IMessage message)
    {
        if (message is V1.Network { Direct: null })
        {
            yield return "direct: leaving it out";
        }

        if (message is V1.Network { RisCell: [], Direct.Shape: [.., > 1, _] } network
            && (network.BsToRis ?? network.Cascaded) is not null)
        {
            yield return "ris_cell: leaving it out";
        }

        if (message is V1.SeriesOpen { Network.Demand: [] })
        {
            yield return "demand: leaving it out";
        }

        if (message is V1.Options { Objective: > V1.Objective.Max })
        {
            yield return "objective: this objective";
        }

        foreach (var field in message.Descriptor.Fields.InFieldNumberOrder().Where(field => IsSet(field, message)))
        {
            if (IsNew(field, message))
            {
                yield return $"{field.Name}: this feature";
            }
            else if (field.Accessor.GetValue(message) is IMessage part)
            {
                foreach (string feature in NewFeatures(part))
                {
                    yield return feature;
                }
            }
        }
    }

    // Fields are numbered in the order of their arrival. Ignoring single_start does no harm: 1.0 makes one start.
    private static bool IsNew(FieldDescriptor field, IMessage message) => (message, field.FieldNumber) is
        (V1.Network, > V1.Network.BandwidthFieldNumber)
        or (V1.Options, > V1.Options.LabelFieldNumber and not V1.Options.SingleStartFieldNumber)
        or (V1.Scenario, > V1.Scenario.DemandFieldNumber)
        or (V1.SeriesUpdate, > V1.SeriesUpdate.ChunkedFieldNumber)
        or (V1.SeriesEvaluate, > V1.SeriesEvaluate.SensitivityFieldNumber)
        or (V1.EvaluateRequest, > V1.EvaluateRequest.SensitivityFieldNumber);

    private static bool IsSet(FieldDescriptor field, IMessage message)
    {
        if (field.HasPresence)
        {
            return field.Accessor.HasValue(message);
        }

        object value = field.Accessor.GetValue(message);
        if (value is ICollection list)
        {
            return list.Count > 0;
        }

        var empty = message.Descriptor.Parser.ParseFrom(ByteString.Empty);
        return !value.Equals(field.Accessor.GetValue(empty));
    }
}
