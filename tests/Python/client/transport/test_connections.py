"""Addresses, proxies, keys, TLS, keepalive, and trying again."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from client_support import ENDLESS, LARGE, SLOW, SMALL, Relay, await_state, dead_address, network, runs, wait_until

import reference
import risgrpc


def test_a_missing_server_gets_advice():
    with dead_address() as address, risgrpc.Client(address) as client, pytest.raises(ConnectionError) as raised:
        client.optimize(network())

    assert f"No RisGrpc server answers at {address}" in str(raised.value)
    assert "`risgrpc serve`" in str(raised.value) and "Client.local()" in str(raised.value)


@pytest.mark.parametrize("address", ["", 50051, "host:port", "host:70000", "ftp://host", [], ["https://a:1", "b:1"]])
def test_a_bad_address_is_named(address):
    with pytest.raises(risgrpc.InvalidInputError, match="^address: "):
        risgrpc.Client(address)


@pytest.mark.parametrize("name, value", [("timeout", 0), ("timeout", float("inf")), ("retry_seconds", -1)])
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(risgrpc.InvalidInputError, match=f"^{name}: "):
        risgrpc.Client(**{name: value})


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_proxy_does_not_capture_this_machine(server, monkeypatch, host):
    with dead_address() as proxy:
        for name in ("no_proxy", "NO_PROXY", "no_grpc_proxy"):
            monkeypatch.delenv(name, raising=False)
        for name in ("http_proxy", "https_proxy", "grpc_proxy"):
            monkeypatch.setenv(name, f"http://{proxy}")

        with risgrpc.Client(server.replace("127.0.0.1", host)) as client:
            reference.assert_true(client.optimize(network()), SMALL)


def test_tls_and_the_key(start_server, need, tmp_path, monkeypatch):
    certificate, private_key, key_file = (tmp_path / name for name in ("cert.pem", "key.pem", "api-key"))
    subprocess.run(
        [need.program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost"]
        + ["-addext", "subjectAltName=DNS:localhost", "-out", certificate, "-keyout", private_key],
        check=True,
        capture_output=True,
    )
    key = "a-key-made-for-this-test"
    key_file.write_text(key)
    port = start_server("--tls-cert", certificate, "--tls-key", private_key, "--api-key-file", key_file).address
    address = f"https://localhost:{port.rsplit(':', 1)[1]}"

    def solve(arrays=SMALL, to=address, **settings):
        with risgrpc.Client(to, retry_seconds=0, **settings) as client:
            assert key not in repr(client)
            reference.assert_true(client.optimize(network(arrays), max_iterations=2, restarts=0), arrays)

    solve(root_certificate=certificate, api_key=key)
    solve(LARGE, to=[address, address], root_certificate=certificate.read_bytes(), api_key=key)
    with pytest.raises(risgrpc.UnavailableError, match="root_certificate="):
        solve(api_key=key)
    with pytest.raises(risgrpc.UnavailableError, match="https://"):
        solve(to=address.removeprefix("https://"), api_key=key)
    for wrong in (None, "another-key"):
        with pytest.raises(risgrpc.UnauthenticatedError, match="RISGRPC_API_KEY"):
            solve(root_certificate=certificate, api_key=wrong)
    monkeypatch.setenv("RISGRPC_API_KEY", key)
    solve(root_certificate=certificate)
    with risgrpc.Client(address, root_certificate=certificate) as client:
        monkeypatch.delenv("RISGRPC_API_KEY")
        reference.assert_true(client.optimize_many([network()])[0], SMALL)


def test_pings_go_on_through_a_quiet_solve(server, monkeypatch):
    monkeypatch.setitem(risgrpc._transport.endpoint._CHANNEL_OPTIONS, "grpc.keepalive_time_ms", 100)
    ping = b"\0\0\x08\x06\0\0\0\0\0"  # The header of HTTP/2's PING frame.

    with ThreadPoolExecutor() as threads, Relay(server) as relay, risgrpc.Client(relay.address) as client:
        with client.series(network(SLOW)) as series:
            solving = threads.submit(series.optimize, label="quiet", **ENDLESS)
            await_state(server, "quiet", "RUNNING")
            start = len(relay.sent)
            wait_until(lambda: relay.sent.count(ping, start) > 2)  # By default, gRPC gives up after two.
            series.stop()

            assert solving.result().termination is risgrpc.Termination.STOPPED


def test_a_busy_server_is_tried_again_until_it_has_room(start_server):
    address = start_server("--max-concurrent-solves", 1, "--max-queued-solves", 0).address

    with ThreadPoolExecutor() as threads, risgrpc.Client(address) as client, client.series(network()) as series:
        with client.optimize_stream(network(SLOW), **ENDLESS) as occupier:
            next(occupier)
            with risgrpc.Client(address, retry_seconds=0.1) as impatient, pytest.raises(risgrpc.BusyError):
                impatient.optimize(network())
            waiting = [
                (threads.submit(client.optimize, network()), SMALL),
                (threads.submit(client.optimize, network(), on_iteration=id), SMALL),
                (threads.submit(client.optimize, network(LARGE), max_iterations=2, restarts=0), LARGE),
                (threads.submit(series.optimize), SMALL),
            ]
            time.sleep(0.3)
            assert not any(call.done() for call, _ in waiting)

        for call, arrays in waiting:
            reference.assert_true(call.result(), arrays)


def test_calls_go_round_the_replicas_and_outlive_one(server, start_server):
    doomed = start_server()

    with dead_address() as dead, risgrpc.Client([dead, server, doomed.address]) as client:

        def both_have_served():
            client.optimize(network(), label="in turn")
            return runs(server, "in turn") and runs(doomed.address, "in turn")

        def kill_once_it_solves(_):
            if doomed.poll() is None and runs(doomed.address, "outlived"):
                doomed.kill()
                doomed.wait()

        wait_until(both_have_served)
        options = ENDLESS | {"time_limit_seconds": 1, "label": "outlived"}
        while doomed.poll() is None:
            result = client.optimize(network(LARGE), on_iteration=kill_once_it_solves, **options)

    reference.assert_true(result, LARGE)
    numbers = [step.number for step in result.history]
    assert numbers == sorted(set(numbers))
