"""Against older servers. Release 1.0 ignores the fields that it does not know, and 1.1 refuses them."""

import asyncio

import grpc
import numpy as np
import pytest
from client_support import LARGE, SMALL, network
from gateway import Gateway

import reference
import risgrpc
from risgrpc.v1 import service_pb2

LAST_FIELDS = {"Result": 6, "Evaluation": 8, "Iteration": 5, "Limits": 17}


def without_new_fields(message):
    for field, value in message.ListFields():
        if field.number > LAST_FIELDS.get(message.DESCRIPTOR.name, field.number):
            message.ClearField(field.name)
        elif hasattr(value, "ListFields"):
            without_new_fields(value)
    return message


@pytest.fixture(scope="module")
def gateway(server):
    def refuse_batches(method, _, context):
        if method == "OptimizeBatch":
            context.abort(grpc.StatusCode.UNIMPLEMENTED, "")

    def answer(method, response):
        return without_new_fields(getattr(service_pb2, f"{method}Response").FromString(response)).SerializeToString()

    with Gateway(server, refuse_batches, answer, send_version=False) as running:
        yield running


@pytest.fixture(scope="module")
def old(gateway):
    with risgrpc.Client(gateway.address) as client:
        yield client


def test_calls_that_use_nothing_new_work_and_cost_no_further_call(old, gateway):
    gateway.calls.clear()
    stacked = network(ris_to_ue=SMALL["ris_to_ue"].reshape(20, 8), axes={"ris_to_ue": "element user"})

    result = old.optimize(stacked, restarts=0, bound=False, on_iteration=id)
    drops = old.optimize_many(network(demand=[1e6] * 9, axes={"demand": "drop"}), concurrency=1)

    reference.assert_true(result, SMALL)
    reference.assert_true(drops[8], SMALL | {"demand": 1e6})
    assert gateway.calls == {"OptimizeStream": 1, "GetServerInfo": 1, "Optimize": 9}
    assert np.isnan([result.objective_value, result.history[0].best_total_load]).all()
    assert result.stop_reason is risgrpc.StopReason.UNKNOWN and "nan" not in repr(result) + repr(result.history)


@pytest.mark.parametrize(
    "changes, options, feature",
    [
        ({"rate": "tr36942"}, {}, "rate"),
        ({"interference": "full", "max_streams": 1}, {}, "interference, max_streams"),
        ({"skip_unreachable": True}, {}, "skip_unreachable"),
        ({"serving_cell": "strongest"}, {}, 'serving_cell="strongest"'),
        ({"direct": None}, {}, "a network without direct"),
        ({"ris_cell": None}, {}, "a network without ris_cell"),
        ({}, {"objective": "energy"}, 'objective="energy"'),
        ({}, {"reassociate": True}, "reassociate"),
        ({"demand": -1}, {"bound": True}, "bound"),
        ({"access": "spatial"}, {"max_iterations": 1}, "access"),
    ],
)
def test_a_new_feature_is_refused_by_name(old, changes, options, feature):
    with pytest.raises(risgrpc.ServerVersionError, match=f"runs RisGrpc 1.0, which does not have: {feature}. Upgrade"):
        old.optimize(network(**changes), **options)


@pytest.mark.parametrize("arrays", [SMALL, LARGE], ids=["one message", "chunks"])
def test_no_path_lets_an_answer_through(old, gateway, arrays):
    new = network(arrays, interference="full")
    seen = []

    async def with_asyncio(**options):
        async with risgrpc.AsyncClient(gateway.address) as client:
            await client.optimize(new, max_iterations=1, **options)

    for call in (
        lambda: old.optimize(new, on_iteration=seen.append),
        lambda: seen.extend(old.optimize_stream(new)),
        lambda: old.evaluate(network(arrays), gradient=True),
        lambda: old.series(new),
        lambda: old.generate_network(cells=1, rician_factor=1),
        lambda: asyncio.run(with_asyncio()),
        lambda: asyncio.run(with_asyncio(on_iteration=seen.append)),
    ):
        with pytest.raises(risgrpc.ServerVersionError):
            call()
    assert [type(each) for each in old.optimize_many([new], max_iterations=1)] == [risgrpc.ServerVersionError]
    assert seen == []


def test_a_series_refuses_new_features_and_goes_on(old):
    with old.series(network()) as series:
        for call in (
            lambda: series.update(demand=1, rate=risgrpc.Shannon(gap_db=3)),
            lambda: series.optimize(weights=1),
            lambda: series.evaluate(gradient=True),
        ):
            with pytest.raises(risgrpc.ServerVersionError):
                call()

        reference.assert_true(series.optimize(), SMALL)


@pytest.mark.parametrize("on_iteration", [None, id])
def test_bad_input_to_a_new_server_is_not_blamed_on_its_version(client, on_iteration):
    with pytest.raises(risgrpc.InvalidInputError, match="demand: "):
        client.optimize(network(demand=-1, interference="full"), on_iteration=on_iteration)


@pytest.mark.parametrize(
    "number, changes",
    [(18, {"access": "spatial"}), (19, {"power_allocation": "water-filling"}), (20, {"subcarriers": 4})],
)
def test_a_field_that_1_1_refuses_by_number_gets_its_name(server, number, changes):
    def refuse(method, _, context):
        """In the words of release 1.1.0."""
        if method != "GetServerInfo":
            context.send_initial_metadata([("risgrpc-version", "1.1.0")])
            context.abort(
                grpc.StatusCode.INVALID_ARGUMENT,
                f"network: has a field number {number} of risgrpc.v1.Network that this server, release 1.1.0, does "
                "not know. Upgrade the server, or leave out the newer feature.",
            )

    with Gateway(server, refuse) as gateway, risgrpc.Client(gateway.address) as client:
        for call in (client.optimize, client.series):
            with pytest.raises(risgrpc.ServerVersionError, match=f"1.1.0, which does not have: {next(iter(changes))}"):
                call(network(**changes))
        outcomes = client.optimize_many([network(**changes)] * 3)

    assert [type(each) for each in outcomes] == [risgrpc.ServerVersionError] * 3
