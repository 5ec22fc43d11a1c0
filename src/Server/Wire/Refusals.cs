using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using RisGrpc.Core.Model;
using Status = Grpc.Core.Status;
using Violation = RisGrpc.V1.BatchRefusal.Types.Violation;

namespace RisGrpc.Server.Wire;

/// <summary>The errors of the contract, as they go on the wire.</summary>
internal static class Refusals
{
    private const string RetryAfterTrailer = "risgrpc-retry-after-ms";
    private const int RetryAfterMilliseconds = 100;

    // Each fault travels three times, twice in base64, and some clients drop trailers past 8 kB.
    private const int MaxFaultCharacters = 1500;

    public static RpcException Invalid(string field, string problem) =>
        Faults(Code.InvalidArgument, [(field, problem)]);

    public static RpcException TooLarge(string field, string problem) =>
        Faults(Code.ResourceExhausted, [(field, problem)]);

    public static RpcException Busy(string reason) => new(
        new Status(StatusCode.Unavailable, $"The server is busy: {reason}. Try again shortly."),
        new Metadata { { RetryAfterTrailer, $"{RetryAfterMilliseconds}" } });

    public static RpcException ShuttingDown() =>
        new(new Status(StatusCode.Unavailable, "The server is shutting down."));

    public static RpcException Idle(TimeSpan limit) => new(new Status(
        StatusCode.DeadlineExceeded,
        $"The caller was silent for {limit.TotalSeconds} s, which is this server's limit (--max-idle-seconds)."));

    /// <summary>The refusal that an exception stands for, or null where it is no refusal.</summary>
    public static RpcException? Of(Exception error) => error switch
    {
        RpcException refusal => refusal,
        InvalidInputException input => Faults(
            input.TooLarge ? Code.ResourceExhausted : Code.InvalidArgument,
            input.Violations.Select(violation => (violation.Field, violation.Description))),
        OutOfMemoryException => Busy("it is out of memory"),
        _ => null,
    };

    /// <summary>The refusal as the answer to one request of a batch.</summary>
    public static V1.BatchRefusal InBatch(RpcException refusal)
    {
        var answer = new V1.BatchRefusal
        {
            Code = (int)refusal.StatusCode,
            Message = refusal.Status.Detail,
            RetryAfterMs = refusal.Trailers.Get(RetryAfterTrailer) is null ? 0 : RetryAfterMilliseconds,
        };
        var details = refusal.GetRpcStatus()?.GetDetail<BadRequest>();
        foreach (var fault in details?.FieldViolations ?? [])
        {
            answer.Violations.Add(new Violation { Field = fault.Field, Description = fault.Description });
        }

        return answer;
    }

    /// <summary>The refusal as the answer to one request of a series.</summary>
    public static V1.SeriesRefusal InSeries(RpcException refusal) =>
        new() { Code = (int)refusal.StatusCode, Message = refusal.Status.Detail };

    public static bool IsShutdown(RpcException refusal) =>
        refusal.StatusCode == StatusCode.Unavailable && refusal.Trailers.Get(RetryAfterTrailer) is null;

    /// <summary>A name from a small set, for metrics.</summary>
    public static string Reason(RpcException refusal) => refusal.StatusCode switch
    {
        StatusCode.ResourceExhausted => "too_large",
        StatusCode.Unavailable => IsShutdown(refusal) ? "shutting_down" : "busy",
        StatusCode.Unauthenticated => "unauthenticated",
        StatusCode.DeadlineExceeded => "idle",
        _ => "invalid",
    };

    private static RpcException Faults(Code code, IEnumerable<(string Field, string Problem)> faults)
    {
        var details = new BadRequest();
        var room = MaxFaultCharacters;
        foreach (var (field, problem) in faults)
        {
            room -= field.Length + problem.Length;
            if (room < 0 && details.FieldViolations.Count > 0)
            {
                break;
            }

            var description = problem.Length > MaxFaultCharacters ? problem[..MaxFaultCharacters] + "..." : problem;
            details.FieldViolations.Add(
                new BadRequest.Types.FieldViolation { Field = field, Description = description });
        }

        return new Google.Rpc.Status
        {
            Code = (int)code,
            Message = string.Join('\n', details.FieldViolations.Select(fault => $"{fault.Field}: {fault.Description}")),
            Details = { Any.Pack(details) },
        }.ToRpcException();
    }
}
