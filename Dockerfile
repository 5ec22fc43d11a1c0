FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY .editorconfig Analyzers.props Directory.Build.props Directory.Packages.props ./
COPY protos protos
COPY src/Contracts src/Contracts
COPY src/Core src/Core
COPY src/Server src/Server
RUN dotnet publish src/Server --configuration Release --output published \
    -p:RunAnalyzers=false -p:PublishReadyToRun=true

FROM mcr.microsoft.com/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /source/published ./
# The base image's unprivileged user "app", by number so that Kubernetes can verify runAsNonRoot.
USER 1654
EXPOSE 50051
# The server refuses to start on this address unless it gets RISGRPC_API_KEY or --allow-unauthenticated.
ENTRYPOINT ["dotnet", "RisGrpc.Server.dll", "--host", "0.0.0.0"]
