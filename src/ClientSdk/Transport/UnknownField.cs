using System.Globalization;
using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;

namespace RisGrpc.Transport;

/// <summary>From release 1.1 on, a server refuses a field that it does not know, but only by its number.</summary>
internal static partial class UnknownField
{
    /// <summary>The same refusal under the field's name, or null if this is another refusal.</summary>
    public static ServerTooOldException? Of(string refusal)
    {
        var match = Words().Match(refusal);
        if (!match.Success)
        {
            return null;
        }

        var service = V1.ServiceReflection.Descriptor;
        var message = service.Dependencies.Append(service)
            .Select(file => file.FindTypeByName<MessageDescriptor>(match.Groups["message"].Value))
            .FirstOrDefault(type => type is not null);
        var field = message?.FindFieldByNumber(int.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture));
        if (field is null)
        {
            return null;
        }

        return new ServerTooOldException(
            $"{field.Name}: this feature needs a later RisGrpc, but the server runs release "
            + $"{match.Groups["release"].Value}. Update the server.");
    }

    [GeneratedRegex(@"^\w+: has a field number (?<number>[0-9]{1,9}) of risgrpc\.v1\.(?<message>[\w.]+) "
        + "that this server, release (?<release>[^, ]+), does not know")]
    private static partial Regex Words();
}
