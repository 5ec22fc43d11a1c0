using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using RisGrpc.Server.Rpc;
using RisGrpc.Server.Solving;
using RisGrpc.V1;

namespace RisGrpc.Server.Hosting;

/// <summary>
/// Routes each RPC to <see cref="RisEndpoint"/>. All are bound as two-way streams, which look the same on the wire,
/// because only then does the framework leave the request unread, for <see cref="RequestReader"/>.
/// </summary>
internal sealed class ServiceBinding : IServiceMethodProvider<ServiceParts>
{
    private static readonly Marshaller<IMessage> Sending = Marshallers.Create<IMessage>(
        (message, output) =>
        {
            output.SetPayloadLength(message.CalculateSize());
            message.WriteTo(output.GetBufferWriter());
            output.Complete();
        },
        (DeserializationContext _) => throw new NotSupportedException());

    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<ServiceParts> context)
    {
        foreach (var name in RisService.Descriptor.Methods.Select(method => method.Name))
        {
            var method = new Method<IMessage, IMessage>(
                MethodType.DuplexStreaming, RisService.Descriptor.FullName, name, Sending, Sending);
            context.AddDuplexStreamingMethod(
                method, metadata: [], (parts, _, responses, call) => ServeAsync(name, parts, responses, call));
        }
    }

    private static async Task ServeAsync(
        string method, ServiceParts parts, IServerStreamWriter<IMessage> responses, ServerCallContext context)
    {
        using var call = new HttpCall(parts, context, responses);
        var refusal = await RisEndpoint.ServeAsync(method, call);
        if (refusal is not null)
        {
            context.Status = refusal.Status;
            refusal.Trailers.ToList().ForEach(context.ResponseTrailers.Add);
        }
    }
}
