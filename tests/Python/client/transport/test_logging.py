"""Every repeat of a call is told to the logger "risgrpc"."""

import logging

import grpc
import pytest
from client_support import network
from gateway import Gateway

import risgrpc


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "risgrpc")
    return lambda: [(record.levelname, record.getMessage()) for record in caplog.records if record.name == "risgrpc"]


def test_each_retry_is_logged_with_its_reason_and_a_plain_call_is_not(server, logged):
    def busy_twice(method, _, context):
        if gateway.calls[method] <= 2:
            context.set_trailing_metadata([("risgrpc-retry-after-ms", "1")])
            context.abort(grpc.StatusCode.UNAVAILABLE, "No\nroom.")

    with Gateway(server, busy_twice) as gateway, risgrpc.Client(gateway.address) as client:
        client.evaluate(network())
        client.evaluate(network())

    assert len(logged()) == 2
    for level, message in logged():
        assert level == "INFO"
        assert message.startswith(f"Trying a call to {gateway.address} again in ")
        assert message.endswith(r"after BusyError('No\nroom.')")


def test_a_failed_batch_is_logged(server, logged, monkeypatch):
    def fail(method, _, context):
        if method == "OptimizeBatch":
            context.abort(grpc.StatusCode.UNIMPLEMENTED, "No batches.")

    monkeypatch.setattr(risgrpc._calls.campaign, "_BATCH_SECONDS", 1e9)
    with Gateway(server, fail) as gateway, risgrpc.Client(gateway.address) as client:
        client.optimize_many([network()] * 4, concurrency=1, method="no-ris")

    ((_, message),) = logged()
    assert message.startswith("Sending the 3 drops of a batch one by one") and "No batches." in message
