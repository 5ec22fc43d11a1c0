"""Replicas that come and go behind one DNS name, and how long a call goes on trying."""

import asyncio
import socket
import time

import grpc
import pytest
from client_support import ENDLESS, SLOW, SMALL, network, runs, wait_until
from gateway import Gateway

import reference
import risgrpc
from risgrpc.v1 import service_pb2

NAME = "risgrpc.test"


class Dns:
    """Answers for NAME with addresses on loopback."""

    def __init__(self):
        self.records = lambda: []
        self.queries = 0

    def __call__(self, host, *_, **__):
        assert host == NAME
        self.queries += 1
        found = [("127.0.0.1", int(address.rsplit(":", 1)[1])) for address in self.records()]
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", each) for each in found]


@pytest.fixture
def dns(monkeypatch):
    for name in ("http_proxy", "https_proxy", "grpc_proxy"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(socket, "getaddrinfo", Dns())
    monkeypatch.setattr(risgrpc._transport.backoff, "_MAX_DELAY_SECONDS", 0.02)
    return socket.getaddrinfo


def failing(*steps):
    """A hook for a gateway: each solve meets the next of the steps."""
    remaining = iter(steps)
    return lambda method, _, context: method == "Optimize" and next(remaining, id)(context)


def busy(context):
    context.set_trailing_metadata([("risgrpc-retry-after-ms", "1")])
    context.abort(grpc.StatusCode.UNAVAILABLE, "The queue is full.")


def lost(context):
    context.abort(grpc.StatusCode.UNAVAILABLE, "Socket closed")


def draining(context):
    context.abort(grpc.StatusCode.UNAVAILABLE, "The server is shutting down.")


def test_a_campaign_loses_no_drop_through_a_rolling_update(dns, server, start_server):
    old = start_server()
    dns.records = lambda: [old.address if dns.queries < 30 else server]  # A cache that is stale for many tries.

    def networks():
        for drawn in range(40):
            if drawn == 10:
                old.terminate()
                with pytest.raises(risgrpc.UnavailableError):
                    wait_until(lambda: not direct.optimize(network()))
            yield network()

    with risgrpc.Client(NAME) as client, risgrpc.Client(old.address, retry_seconds=0) as direct:
        with direct.optimize_stream(network(SLOW), **ENDLESS) as keeps_it_draining:
            next(keeps_it_draining)
            outcomes = client.optimize_many(networks(), concurrency=2, label="rolled")

    for result in outcomes:
        reference.assert_true(result, SMALL)
    assert runs(server, "rolled")


@pytest.mark.parametrize("kind", [risgrpc.Client, risgrpc.AsyncClient])
def test_a_new_replica_comes_into_use_and_a_series_on_the_old_one_goes_on(dns, server, monkeypatch, kind):
    monkeypatch.setattr(risgrpc._transport.base, "_LOOK_UP_SECONDS", 0)

    async def done(call):
        return await call if asyncio.iscoroutine(call) else call

    async def main(first, second):
        dns.records = lambda: [first.address]
        client = kind(NAME)
        series = client.series(network())
        await done(series.evaluate())
        for records in ([first, second], [second], [first, second], [second]):
            dns.records = lambda: [gateway.address for gateway in records]
            wanted = second.calls["Evaluate"] + 1
            while second.calls["Evaluate"] < wanted:
                assert first.calls["Evaluate"] < 10_000
                await done(client.evaluate(network()))
        reference.assert_true(await done(series.optimize()), SMALL)
        assert len(client._calls.transport._channels) <= 3  # The series', the present one, and the one just left.
        await done(client.close())

    with Gateway(server) as first, Gateway(server) as second:
        asyncio.run(main(first, second))


def test_time_spent_solving_does_not_use_up_the_retries(server):
    def slowly(end):
        return lambda context: (time.sleep(0.3), end(context))

    with Gateway(server, failing(busy, slowly(lost), busy)) as gateway:
        with risgrpc.Client(gateway.address, retry_seconds=0.25) as client:
            reference.assert_true(client.optimize(network()), SMALL)

    assert gateway.calls["Optimize"] == 4


@pytest.mark.parametrize("fault, words", [(draining, "is shutting down"), (lost, "was lost")])
def test_a_service_that_is_gone_is_waited_for_once_and_is_not_said_to_be_missing(dns, server, fault, words):
    with Gateway(server, failing(*[fault] * 1000)) as gateway, risgrpc.Client(NAME, retry_seconds=0.3) as client:
        dns.records = lambda: [gateway.address]
        client.server_info()

        with pytest.raises(risgrpc.UnavailableError, match=f"The server at {NAME}:50051 {words}") as raised:
            client.optimize(network())
        patient = gateway.calls.pop("Optimize")
        with pytest.raises(risgrpc.UnavailableError):
            client.optimize(network())

    assert "risgrpc serve" not in str(raised.value) and patient > 5
    assert fault is draining or gateway.calls["Optimize"] == 5


def test_a_name_without_an_address_is_named(dns):
    with risgrpc.Client(NAME) as client, pytest.raises(risgrpc.UnavailableError, match=f"No address .* for {NAME}"):
        client.server_info()


def test_progress_does_not_renew_the_tries_of_a_solve_that_is_always_cut_off(server):
    def cut_after_an_iteration(method, response):
        if service_pb2.OptimizeStreamResponse.FromString(response).HasField("result"):
            contexts[-1].abort(grpc.StatusCode.INTERNAL, "Received RST_STREAM with error code 2")
        return response

    contexts = []
    with Gateway(server, lambda _, __, context: contexts.append(context), cut_after_an_iteration) as gateway:
        with risgrpc.Client(gateway.address) as client, pytest.raises(risgrpc.UnavailableError, match="cut off"):
            client.optimize(network(), on_iteration=id)

    assert gateway.calls == {"OptimizeStream": 2}


def test_a_call_that_is_lost_after_long_work_is_not_repeated_without_end(dns, server, monkeypatch):
    monkeypatch.setattr(risgrpc._transport.backoff, "_LONG_TRY_SECONDS", 0)

    with Gateway(server, failing(*[lost] * 1000)) as gateway, risgrpc.Client(NAME) as client:
        dns.records = lambda: [gateway.address]
        client.server_info()
        with pytest.raises(risgrpc.UnavailableError, match="was lost"):
            client.optimize(network())

    assert gateway.calls["Optimize"] == 4
