using System.Diagnostics;
using System.IO.Pipelines;
using System.Threading.Channels;
using Google.Protobuf;
using RisGrpc.Server.Rpc;
using RisGrpc.Server.Solving;

namespace RisGrpc.Server.InProcess;

/// <summary>
/// The service's end of a call within one process. Requests come as bytes, since the service changes and outlives
/// them; responses go as they are.
/// </summary>
internal sealed class InProcessCall(
    ServiceParts parts, PipeReader requests, ChannelWriter<IMessage> responses, CancellationToken cancel)
    : Call(parts, new RequestReader(requests, parts.Settings.MaxMessageBytes, Parse), cancel)
{
    protected override ActivityContext CallerSpan { get; } = Activity.Current?.Context ?? default;

    public override Task WriteAsync(IMessage response, bool moreFollows = false)
    {
        // A drawn network lies in the call's memory, which the caller must not keep.
        if (response is V1.GenerateNetworkResponse { Network: var network })
        {
            foreach (var tensor in new[] { network.Direct, network.BsToRis, network.RisToUe })
            {
                tensor.Data = ByteString.CopyFrom(tensor.Data.Span);
            }
        }

        return responses.WriteAsync(response, Cancel).AsTask();
    }

    /// <summary>
    /// Both ends have one contract, so no field is unknown, and the generated parser needs no reflection, which would
    /// cost a short command more than its solve.
    /// </summary>
    private static long Parse(IMessage message, ReadOnlyMemory<byte> input)
    {
        message.MergeFrom(input.Span);
        return input.Length;
    }
}
