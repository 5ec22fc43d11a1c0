"""Real nginx and HAProxy in front of a server: with settings that cut calls off, and with those of deploy/."""

import asyncio
import socket
import subprocess
from contextlib import ExitStack

import pytest
from client_support import ENDLESS, LARGE, SMALL, network, runs, wait_until

import reference
import risgrpc

# Under nginx's limit of 1 MB. With ENDLESS, it outlasts any test.
MEDIUM = reference.draw(cells=7, users=40, surfaces=10, elements=80)
PAST_THE_TIMEOUT = ENDLESS | {"time_limit_seconds": 1.5}

# Each program's own defaults, but for timeouts of a second in place of a minute. SITE stands for the rest.
SURROUNDINGS = {
    "nginx": """
        daemon off; master_process off; pid nginx.pid; events {}
        http {
            access_log off; client_body_temp_path .;
            proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
            client_body_timeout 1s; grpc_read_timeout 1s; grpc_send_timeout 1s;
            SITE
        }
    """,
    "haproxy": "defaults\n timeout connect 1s\n timeout client 1s\n timeout server 1s\n retries 0\nSITE\n",
}
BARE_SITES = {
    "nginx": "server { listen 127.0.0.1:50050 http2; location / { grpc_pass 127.0.0.1:50051; } }",
    "haproxy": "listen bare\n mode http\n bind 127.0.0.1:50050 proto h2\n server only 127.0.0.1:50051 proto h2",
}
DEPLOYED_SITES = {"nginx": "deploy/nginx.conf", "haproxy": "deploy/haproxy.cfg"}

each_proxy = pytest.mark.parametrize("program", ["nginx", "haproxy"])


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def start_proxy(need, tmp_path):
    """start_proxy(program, server, site) gives the address of a proxy, which ends with the test."""

    def start(program, server, site=None):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        site = (site or BARE_SITES[program]).replace("127.0.0.1:50051", server).replace(":50050", f":{port}")
        settings = tmp_path / "settings"
        settings.write_text(SURROUNDINGS[program].replace("SITE", site))
        flags = ["-p", tmp_path, "-e", "stderr", "-c"] if program == "nginx" else ["-db", "-f"]
        process = running.enter_context(subprocess.Popen([need.program(program), *flags, settings]))
        running.callback(process.kill)
        wait_until(lambda: process.poll() is not None or is_listening(port))
        assert process.poll() is None, f"{program} did not start."
        return f"127.0.0.1:{port}"

    with ExitStack() as running:
        yield start


@each_proxy
def test_the_deployed_settings_carry_large_networks_silent_solves_and_idle_series(
    start_proxy, server, repository, program
):
    address = start_proxy(program, server, (repository / DEPLOYED_SITES[program]).read_text())

    with risgrpc.Client(address, retry_seconds=0) as client, client.series(network(LARGE)) as idle:
        silent = client.optimize(network(MEDIUM), **PAST_THE_TIMEOUT)

        assert silent.termination is risgrpc.Termination.TIME_LIMIT
        reference.assert_true(idle.evaluate(), LARGE, 0)
        assert client.evaluate(client.generate_network()).loads.size == 7


def test_a_limit_on_the_size_of_requests_is_named(start_proxy, server, client):
    address = start_proxy("nginx", server)

    for large in (client.generate_network(), network(LARGE)):
        with risgrpc.Client(address) as proxied, pytest.raises(risgrpc.TooLargeError, match="client_max_body_size"):
            proxied.evaluate(large)


async def evaluate_once(address, arrays):
    async with risgrpc.AsyncClient(address) as client:
        return await client.evaluate(network(arrays))


def test_asyncio_names_that_limit_too(start_proxy, server):
    with pytest.raises(risgrpc.TooLargeError, match="client_max_body_size"):
        asyncio.run(evaluate_once(start_proxy("nginx", server), LARGE))


@each_proxy
def test_a_solve_that_outlasts_the_read_timeout_is_repeated_once_and_names_the_cause(start_proxy, server, program):
    label = f"silent behind {program}"

    with risgrpc.Client(start_proxy(program, server)) as client:
        with pytest.raises(risgrpc.UnavailableError, match="was cut off.*grpc_read_timeout.*timeout server"):
            client.optimize(network(MEDIUM), label=label, **ENDLESS)

    assert len(runs(server, label)) == 2


@each_proxy
def test_a_lost_server_ends_its_series_and_the_proxy_is_not_taken_for_it(start_proxy, start_server, program):
    doomed = start_server()

    with risgrpc.Client(start_proxy(program, doomed.address)) as client:
        series = client.series(network(MEDIUM))

        with pytest.raises(risgrpc.UnavailableError, match="The series is lost; open a new one"):
            series.optimize(on_iteration=lambda _: doomed.kill(), **ENDLESS)
        doomed.wait()
        with pytest.raises(risgrpc.UnavailableError, match="A proxy answers at .* but no server behind it"):
            client.evaluate(network(SMALL))


@each_proxy
def test_a_series_that_the_proxy_ends_says_that_it_is_lost(start_proxy, server, program):
    with risgrpc.Client(start_proxy(program, server)) as client, client.series(network(MEDIUM)) as series:
        with pytest.raises(risgrpc.UnavailableError, match="The series is lost; open a new one.*proxy"):
            series.optimize(**ENDLESS)
