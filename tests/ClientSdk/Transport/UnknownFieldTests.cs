using RisGrpc.Transport;

namespace RisGrpc.ClientSdk.Tests;

/// <summary>The refusals are worded as release 1.1.0 words them.</summary>
public class UnknownFieldTests
{
    [Theory]
    [InlineData("network", 18, "Network", "access")]
    [InlineData("network", 19, "Network", "power_allocation")]
    [InlineData("network", 20, "Network", "subcarriers")]
    [InlineData("request", 5, "EvaluateRequest", "precoders")]
    [InlineData("evaluate", 4, "SeriesEvaluate", "precoders")]
    [InlineData("network", 99, "Network", null)]
    [InlineData("network", 1, "Nothing", null)]
    public void AnOlderServersRefusalNamesTheFeature(string parent, int number, string message, string? field)
    {
        var error = UnknownField.Of(
            $"{parent}: has a field number {number} of risgrpc.v1.{message} that this server, release 1.1.0, does not "
            + "know. Upgrade the server, or leave out the newer feature.");

        Assert.Equal(field, error?.Fields.Single());
    }
}
