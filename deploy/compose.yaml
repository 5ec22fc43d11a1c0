# RISGRPC_API_KEY=... docker compose -f deploy/compose.yaml up --build
services:
  risgrpc:
    build: ..
    image: risgrpc:1.2.0
    command: ["--monitor-port", "8080"]
    environment:
      RISGRPC_API_KEY: ${RISGRPC_API_KEY:?Set RISGRPC_API_KEY to the key that callers must present}
    ports:
      # Remove "127.0.0.1:" to let other machines in.
      - "127.0.0.1:50051:50051"
      - "127.0.0.1:8080:8080"
    mem_limit: 4g
    # Longer than the server's own grace of 20 s.
    stop_grace_period: 30s
    restart: unless-stopped
