using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using RisGrpc.V1;

namespace RisGrpc.Server;

/// <summary>
/// Routes each RPC to its handler. All are bound as two-way streams, which look the same on the wire, because only
/// then does the framework leave the request unread, for <see cref="RequestReader"/>.
/// </summary>
internal sealed class ServiceBinding(ServerSettings settings, MemoryBudget budget, Telemetry telemetry)
    : IServiceMethodProvider<RisEndpoint>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<RisEndpoint> context)
    {
        Bind<OptimizeResponse>(context, "Optimize", (endpoint, call) => endpoint.OptimizeAsync(call));
        Bind<OptimizeStreamResponse>(context, "OptimizeStream", (endpoint, call) => endpoint.OptimizeStreamAsync(call));
        Bind<OptimizeSeriesResponse>(context, "OptimizeSeries", (endpoint, call) => endpoint.OptimizeSeriesAsync(call));
        Bind<EvaluateResponse>(context, "Evaluate", (endpoint, call) => endpoint.EvaluateAsync(call));
        Bind<GenerateNetworkResponse>(context, "GenerateNetwork", (endpoint, call) => endpoint.GenerateAsync(call));
        Bind<GetServerInfoResponse>(context, "GetServerInfo", (endpoint, call) => endpoint.GetInfoAsync(call));
        Bind<WatchResponse>(context, "Watch", (endpoint, call) => endpoint.WatchAsync(call));
    }

    private static Marshaller<T> Sending<T>()
        where T : IMessage => Marshallers.Create<T>(
        (message, output) =>
        {
            output.SetPayloadLength(message.CalculateSize());
            message.WriteTo(output.GetBufferWriter());
            output.Complete();
        },
        (DeserializationContext _) => throw new NotSupportedException());

    private void Bind<TResponse>(
        ServiceMethodProviderContext<RisEndpoint> methods, string name, Func<RisEndpoint, Call<TResponse>, Task> handle)
        where TResponse : class, IMessage
    {
        var method = new Method<IMessage, TResponse>(
            MethodType.DuplexStreaming, RisService.Descriptor.FullName, name,
            Sending<IMessage>(), Sending<TResponse>());
        methods.AddDuplexStreamingMethod(method, [], async (endpoint, _, responses, context) =>
        {
            using var call = new Call<TResponse>(context, responses, settings, budget);
            try
            {
                await handle(endpoint, call);
            }
            catch (Exception error) when (context.CancellationToken.IsCancellationRequested || error is IOException)
            {
                // The caller has gone, which is no fault of the server's and nothing for its log.
                context.Status = Status.DefaultCancelled;
            }
            catch (Exception error) when (Refusals.Of(error) is { } refusal)
            {
                telemetry.Refused(refusal);
                context.Status = refusal.Status;
                refusal.Trailers.ToList().ForEach(context.ResponseTrailers.Add);
            }
        });
    }
}
