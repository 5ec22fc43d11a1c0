"""The server as a process: signals, start-up errors, its log, and its telemetry exporters."""

import signal
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import grpc
import pytest

import risgrpc
from risgrpc.v1 import service_pb2, service_pb2_grpc, solve_pb2

ENDLESS = {"tolerance": 0, "restarts": 10_000}
SERVING = b"\x08\x01"
NOT_SERVING = b"\x08\x02"


def bare_channel(address, *options):
    return grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0), *options])


def test_sigterm_turns_health_and_returns_the_best_point_after_the_grace(launch):
    server = launch("--shutdown-grace-seconds", 3)
    with risgrpc.Client(server.address) as client, bare_channel(server.address) as channel:
        health = channel.unary_unary("/grpc.health.v1.Health/Check")
        solve = client.optimize_stream(client.generate_network(cells=19, demand=1e5), **ENDLESS)
        next(solve)
        assert health(b"") == SERVING

        server.send_signal(signal.SIGTERM)
        status = health(b"")
        while status == SERVING:
            time.sleep(0.01)
            status = health(b"")
        assert status == NOT_SERVING
        for _ in solve:
            pass

    assert solve.result.termination is risgrpc.Termination.STOPPED
    assert solve.result.solve_seconds > 2.9
    assert solve.result.total_load < solve.result.no_ris_total_load
    assert (server.communicate(timeout=60), server.returncode) == (("", ""), 0)


def test_a_quiet_solve_outlives_a_client_that_pings_often(server):
    pings = [("grpc.keepalive_time_ms", 200), ("grpc.http2.max_pings_without_data", 0)]
    with bare_channel(server, *pings) as channel:
        stub = service_pb2_grpc.RisServiceStub(channel)
        network = stub.GenerateNetwork(service_pb2.GenerateNetworkRequest()).network
        options = solve_pb2.Options(time_limit_seconds=2, **ENDLESS)

        result = stub.Optimize(service_pb2.OptimizeRequest(network=network, options=options)).result

    assert result.termination == solve_pb2.TERMINATION_TIME_LIMIT


@pytest.mark.parametrize("flags, message", [
    ("--port {taken}", "Port {taken} on 127.0.0.1 is in use"),
    ("--port 0 --host 0.0.0.0", "--allow-unauthenticated"),
    ("--port 0 --max-concurrent-solves 0", "--max-concurrent-solves"),
    ("--port 0 --api-key-file absent.key", "absent.key"),
])
def test_a_start_that_fails_says_why_in_one_line(risgrpc_bin, tmp_path, flags, message):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        taken = listener.getsockname()[1]
        command = [risgrpc_bin, "serve", "--exit-with-stdin", *flags.format(taken=taken).split()]
        done = subprocess.run(command, input="", capture_output=True, text=True, cwd=tmp_path, timeout=60)

    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert message.format(taken=taken) in done.stderr


@pytest.fixture
def collector():
    """An OTLP collector over HTTP: its address, and the headers and body that each path last received."""
    received = {}

    class Collector(BaseHTTPRequestHandler):
        def do_POST(self):
            received[self.path] = bytes(self.headers) + self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Collector) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", received
        http.shutdown()


def test_a_signal_follows_its_own_otlp_variables(launch, collector):
    url, received = collector
    server = launch(
        OTEL_EXPORTER_OTLP_ENDPOINT=url,
        OTEL_EXPORTER_OTLP_METRICS_PROTOCOL="http/protobuf",
        OTEL_METRICS_EXPORTER="none",
        OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=f"{url}/our/spans",
        OTEL_EXPORTER_OTLP_TRACES_PROTOCOL="http/protobuf",
        OTEL_EXPORTER_OTLP_TRACES_HEADERS="tenant=our-lab",
        no_proxy="127.0.0.1",
    )
    with risgrpc.Client(server.address) as client:
        client.optimize(client.generate_network(cells=1))

    assert server.communicate(timeout=60) == ("", "")
    assert list(received) == ["/our/spans"]
    assert b"tenant: our-lab" in received["/our/spans"] and b"risgrpc.solve" in received["/our/spans"]


def test_both_exporters_get_spans_and_metrics_without_key_or_label(launch, collector, tmp_path):
    url, received = collector
    (tmp_path / "key").write_text("open-sesame\n")
    server = launch(
        "--telemetry-console", "--api-key-file", tmp_path / "key",
        OTEL_EXPORTER_OTLP_ENDPOINT=url,
        OTEL_EXPORTER_OTLP_PROTOCOL="http/protobuf",
        OTEL_SERVICE_NAME="our-lab",
        no_proxy="127.0.0.1",
    )
    with risgrpc.Client(server.address, api_key="open-sesame") as client:
        client.optimize(client.generate_network(cells=1), method="ica", label="unpublished")
    with risgrpc.Client(server.address, api_key="wrong-sesame") as stranger:
        with pytest.raises(risgrpc.UnauthenticatedError):
            stranger.server_info()
    output, log = server.communicate(timeout=60)

    assert (log, server.returncode) == ("", 0)
    assert output.count("Activity.DisplayName") == 1
    assert "risgrpc.method: ica" in output and "risgrpc.reason: unauthenticated" in output
    assert b"risgrpc.solve" in received["/v1/traces"] and b"our-lab" in received["/v1/traces"]
    assert b"risgrpc.solve.duration" in received["/v1/metrics"]
    assert not any(secret in output + str(received) for secret in ("sesame", "unpublished"))


def test_a_silent_collector_does_not_hold_the_exit(launch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        server = launch(OTEL_EXPORTER_OTLP_ENDPOINT=f"http://127.0.0.1:{silent.getsockname()[1]}", no_proxy="127.0.0.1")
        with risgrpc.Client(server.address) as client:
            client.optimize(client.generate_network(cells=1))

        # Kubernetes kills a pod 10 s after the server's own grace, and the exporters alone would wait as long.
        assert (server.communicate(timeout=9), server.returncode) == (("", ""), 0)


def test_the_server_emits_no_code(launch, tmp_path):
    """Under Wine, the runtime crashes when it frees an emitted method."""
    listing = tmp_path / "compiled.txt"
    process = launch(DOTNET_JitDisasmSummary="1", DOTNET_JitStdOutFile=str(listing))
    with risgrpc.Client(process.address) as client:
        client.optimize(client.generate_network(cells=1))
    process.stdin.close()
    process.wait(60)

    compiled = listing.read_text().splitlines()
    assert compiled
    assert [line for line in compiled if "dynamicClass" in line and "IL_STUB" not in line] == []
