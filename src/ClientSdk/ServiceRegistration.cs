using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace RisGrpc;

/// <summary>Adds the client to .NET's dependency injection.</summary>
public static class ServiceRegistration
{
    /// <summary>
    /// Registers one shared <see cref="RisClient"/>, which the container disposes. It logs through the container,
    /// unless the options have a <see cref="ClientOptions.Logger"/>.
    /// </summary>
    /// <param name="services">The container's services.</param>
    /// <param name="address">As for <see cref="RisClient(string, ClientOptions)"/>.</param>
    /// <param name="options">The key, the root certificate and the patience with a busy server.</param>
    public static IServiceCollection AddRisClient(
        this IServiceCollection services, string address, ClientOptions? options = null) =>
        services.AddSingleton(provider => new RisClient(address, options, provider.GetService<ILogger<RisClient>>()));
}
