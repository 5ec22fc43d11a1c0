"""optimize_many."""

import asyncio
import pickle

import grpc
import numpy as np
import pytest
from client_support import LARGE, SMALL, network, runs
from gateway import Gateway

import reference
import risgrpc
from risgrpc.v1 import service_pb2, solve_pb2

GAINS = np.linspace(1, 2, 60)


@pytest.fixture(autouse=True)
def batches_on_any_machine(monkeypatch):
    """How many drops make a batch depends on how long they take."""
    monkeypatch.setattr(risgrpc._calls.campaign, "_BATCH_SECONDS", 1e9)


def many():
    return [network(direct=gain * SMALL["direct"]) for gain in GAINS]


def assert_all_solved(outcomes):
    for result, gain in zip(outcomes, GAINS, strict=True):
        reference.assert_true(result, SMALL | {"direct": gain * SMALL["direct"]})


def test_results_come_in_order_and_a_failure_keeps_to_its_item(client):
    drops = [reference.draw(seed, elements=5 + 200 * (seed % 3 == 0)) for seed in range(12)]
    networks = [network(drop) for drop in drops]
    networks[4] = network(demand=-1)
    networks[7] = SMALL

    outcomes = pickle.loads(pickle.dumps(client.optimize_many(networks, domain="2bit", restarts=0)))

    assert isinstance(outcomes[4], risgrpc.InvalidInputError) and str(outcomes[4]).startswith("demand: ")
    assert str(outcomes[7]) == "network: expected a risgrpc.Network, got dict"
    for k in set(range(12)) - {4, 7}:
        reference.assert_true(outcomes[k], drops[k])


def test_networks_are_drawn_only_as_fast_as_they_are_solved(client, server):
    ahead = []

    def networks():
        for drawn in range(10):
            ahead.append(drawn - len(runs(server, "drawn lazily")))
            yield network()

    assert len(client.optimize_many(networks(), concurrency=2, label="drawn lazily")) == 10
    assert max(ahead) <= 2


def test_a_generator_may_refill_its_arrays(client):
    drops = [SMALL | {"direct": SMALL["direct"] * gain} for gain in range(1, 13)]
    buffer = SMALL["direct"].copy()

    def networks():
        for drop in drops:
            buffer[:] = drop["direct"]
            yield network(direct=buffer)
            buffer[:] = 0

    for result, drop in zip(client.optimize_many(networks(), concurrency=12), drops, strict=True):
        reference.assert_true(result, drop)


def test_a_failing_generator_leaves_the_client_usable(client):
    with pytest.raises(ZeroDivisionError):
        client.optimize_many(network(demand=1 / k) for k in (2, 1, 0))

    assert client.optimize_many([]) == []
    reference.assert_true(client.optimize(network()), SMALL)


def test_the_progress_bar_counts_the_networks(client, need, capsys):
    need.module("tqdm")

    client.optimize_many([network(), network(demand=[1e6, 2e6], axes={"demand": "drop"})], progress=True)

    assert "3/3" in capsys.readouterr().err


def test_small_drops_travel_together_and_get_the_answers_of_single_calls(client, server):
    networks = many()
    options = dict(domain="2bit", max_iterations=3, restarts=0)
    networks[40] = network(noise_power=-94)

    with Gateway(server) as gateway, risgrpc.Client(gateway.address) as counted:
        outcomes = counted.optimize_many(networks, concurrency=1, **options)

    assert gateway.calls == {"GetServerInfo": 1, "Optimize": 1, "OptimizeBatch": 1}
    with pytest.raises(risgrpc.InvalidInputError) as alone:
        client.optimize(networks.pop(40))
    assert repr(outcomes.pop(40)) == repr(alone.value)
    for result, drop in zip(outcomes, networks, strict=True):
        assert np.array_equal(result.state_indices, client.optimize(drop, **options).state_indices)


def test_a_long_generator_is_batched_but_not_drawn_far_ahead(server):
    answered = []
    ahead = []

    def count(method, response):
        if method == "OptimizeBatch":
            answered.extend(service_pb2.OptimizeBatchResponse.FromString(response).answers)
        elif method == "Optimize":
            answered.append(response)
        return response

    def networks(drop):
        for drawn in range(200):
            ahead.append(drawn - len(answered))
            yield drop

    with Gateway(server, after=count) as gateway, risgrpc.Client(gateway.address) as client:
        assert len(client.optimize_many(networks(network()), concurrency=2, method="no-ris")) == 200

    assert gateway.calls["OptimizeBatch"] > 0 and all(lead <= 2 + drawn / 8 for drawn, lead in enumerate(ahead))


def test_slow_drops_go_one_by_one(server, monkeypatch):
    monkeypatch.setattr(risgrpc._calls.campaign, "_BATCH_SECONDS", 1e-9)

    with Gateway(server) as gateway, risgrpc.Client(gateway.address) as client:
        client.optimize_many([network()] * 9, concurrency=1)

    assert gateway.calls == {"GetServerInfo": 1, "Optimize": 9}


@pytest.mark.parametrize("code", ["UNAVAILABLE", "UNIMPLEMENTED", "RESOURCE_EXHAUSTED", "DEADLINE_EXCEEDED"])
def test_a_failed_batch_loses_no_drop(server, code):
    def fail(method, _, context):
        if method == "OptimizeBatch":
            context.abort(grpc.StatusCode[code], "Not this one.")

    with Gateway(server, fail) as gateway, risgrpc.Client(gateway.address) as client:
        assert_all_solved(client.optimize_many(many(), concurrency=2))

    assert gateway.calls["OptimizeBatch"] > 0


def test_a_drop_for_which_the_server_had_no_room_is_sent_again(server):
    def refuse_one(method, response):
        if method != "OptimizeBatch":
            return response
        batch = service_pb2.OptimizeBatchResponse.FromString(response)
        batch.answers[1].refusal.code = grpc.StatusCode.UNAVAILABLE.value[0]
        return batch.SerializeToString()

    with Gateway(server, after=refuse_one) as gateway, risgrpc.Client(gateway.address) as client:
        assert_all_solved(client.optimize_many(many(), concurrency=1))

    assert gateway.calls == {"GetServerInfo": 1, "Optimize": 2, "OptimizeBatch": 1}


def cut_short(method, response, **ending):
    """The answer, or the second of a batch, as a server ends it when its grace period is over."""
    if method == "Optimize":
        message = service_pb2.OptimizeResponse.FromString(response)
        result = message.result
    else:
        message = service_pb2.OptimizeBatchResponse.FromString(response)
        result = message.answers[1].result
    result.ClearField("stop_reason")
    result.MergeFrom(solve_pb2.Result(**ending))
    return message.SerializeToString()


@pytest.mark.parametrize(
    "cut, ending",
    [
        ("Optimize", dict(termination="TERMINATION_STOPPED")),
        ("Optimize", dict(termination="TERMINATION_CAP_UNREACHABLE", stop_reason="STOP_REASON_STOPPED")),
        ("OptimizeBatch", dict(termination="TERMINATION_STOPPED", stop_reason="STOP_REASON_STOPPED")),
    ],
)
def test_a_drop_that_a_shutdown_cut_short_is_solved_again(server, cut, ending):
    def cut_once(method, response):
        return cut_short(method, response, **ending) if method == cut and gateway.calls[cut] == 1 else response

    with Gateway(server, after=cut_once) as gateway, risgrpc.Client(gateway.address) as client:
        outcomes = client.optimize_many(many(), concurrency=1)

    assert_all_solved(outcomes)
    assert {result.termination for result in outcomes} == {risgrpc.Termination.CONVERGED}
    assert gateway.calls == {"GetServerInfo": 1, "Optimize": 2, "OptimizeBatch": 1}


def test_a_drop_that_was_cut_short_keeps_its_point_if_no_replica_is_left(server):
    def drain(method, _, context):
        if gateway.calls["Optimize"] > 1:
            context.abort(grpc.StatusCode.UNAVAILABLE, "The server is shutting down.")

    def cut(method, response):
        return cut_short(method, response, termination="TERMINATION_STOPPED") if method == "Optimize" else response

    with Gateway(server, drain, cut) as gateway, risgrpc.Client(gateway.address, retry_seconds=0) as client:
        (result,) = client.optimize_many([network()])

    assert result.termination is risgrpc.Termination.STOPPED and gateway.calls["Optimize"] == 2


def test_any_array_may_have_a_drop_axis(client):
    drops = [reference.draw(seed) | {"bs_to_ris": SMALL["bs_to_ris"]} for seed in range(20)]
    drops[7]["serving_cell"] = np.full(8, -300)
    axes = {
        "direct": "cell user drop",
        "ris_to_ue": "surface element user drop",
        "serving_cell": "user drop",
        "ris_cell": "surface drop",
        "tx_power": "cell drop",
        "noise_power": "user drop",
        "demand": "user drop",
    }
    stacked = network(**{name: np.stack([drop[name] for drop in drops], axis=-1) for name in axes}, axes=axes)

    outcomes = client.optimize_many(stacked, method="ica", max_iterations=2)

    assert "serving_cell: " in str(outcomes[7]) and "-300" in str(outcomes[7])
    for k in set(range(20)) - {7}:
        alone = client.optimize(network(drops[k]), method="ica", max_iterations=2)
        assert np.array_equal(outcomes[k].coefficients, alone.coefficients)
        reference.assert_true(outcomes[k], drops[k])


def test_drops_of_any_size_keep_their_place_among_other_networks(client):
    def sweep(arrays, demands):
        return network(arrays, demand=demands, axes={"demand": "drop"})

    outcomes = client.optimize_many(
        iter([sweep(SMALL, [1e5, 2e5]), sweep(LARGE, [3e4, 4e4]), sweep(SMALL, []), sweep(SMALL, [5e5])]),
        method="random",
    )

    expected = [(SMALL, 1e5), (SMALL, 2e5), (LARGE, 3e4), (LARGE, 4e4), (SMALL, 5e5)]
    for result, (arrays, demand) in zip(outcomes, expected, strict=True):
        reference.assert_true(result, arrays | {"demand": demand})


def test_asyncio_sends_batches_too(server):
    async def main(address):
        async with risgrpc.AsyncClient(address) as client:
            stacked = network(direct=GAINS[:, None, None] * SMALL["direct"], axes={"direct": "drop cell user"})
            return await client.optimize_many(stacked, concurrency=2)

    with Gateway(server) as gateway:
        assert_all_solved(asyncio.run(main(gateway.address)))

    assert gateway.calls["OptimizeBatch"] > 0
