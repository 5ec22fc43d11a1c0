"""optimize_many."""

import pickle

import pytest
from client_support import SMALL, network, runs

import reference
import risgrpc


def test_results_come_in_order_and_a_failure_keeps_to_its_item(client):
    drops = [reference.draw(seed, elements=5 + 200 * (seed % 3 == 0)) for seed in range(12)]
    networks = [network(drop) for drop in drops]
    networks[4], networks[7] = network(demand=-1), SMALL

    outcomes = pickle.loads(pickle.dumps(client.optimize_many(networks, domain="2bit")))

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
    drops, buffer = [SMALL | {"direct": SMALL["direct"] * gain} for gain in range(1, 13)], SMALL["direct"].copy()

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

    client.optimize_many([network()] * 3, progress=True)

    assert "3/3" in capsys.readouterr().err
