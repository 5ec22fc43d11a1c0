"""optimize_each, in both clients."""

import asyncio
import itertools
import signal
import weakref

import numpy as np
import pytest
from client_support import ENDLESS, LARGE, SLOW, SMALL, await_state, network, python
from gateway import Gateway

import reference
import risgrpc


def consume_blocking(address, networks, take, **options):
    with risgrpc.Client(address) as client:
        for outcome in client.optimize_each(networks, **options):
            take(outcome)


def consume_asyncio(address, networks, take, **options):
    async def main():
        async with risgrpc.AsyncClient(address) as client:
            async for outcome in client.optimize_each(networks, **options):
                take(outcome)

    asyncio.run(main())


class Enough(Exception):
    pass


each_client = pytest.mark.parametrize("consume", [consume_blocking, consume_asyncio])


@pytest.fixture(autouse=True)
def batches_on_any_machine(monkeypatch):
    monkeypatch.setattr(risgrpc._calls.campaign, "_BATCH_SECONDS", 1e9)


@each_client
def test_it_yields_what_optimize_many_returns(consume, server, client):
    networks = [network(demand=1e5 * k) for k in range(1, 30)]
    networks[3] = network(LARGE)
    networks[9] = network(demand=-1)
    networks[20] = "no network"
    outcomes = []

    consume(server, networks, outcomes.append, method="random")

    assert [k for k, outcome in enumerate(outcomes) if isinstance(outcome, risgrpc.InvalidInputError)] == [9, 20]
    reference.assert_true(outcomes[3], LARGE)
    reference.assert_true(outcomes[28], SMALL | {"demand": 29e5})
    for outcome, listed in zip(outcomes, client.optimize_many(networks, method="random"), strict=True):
        assert np.array_equal(getattr(outcome, "loads", str(outcome)), getattr(listed, "loads", str(listed)))


@each_client
@pytest.mark.parametrize("count", [0, 1, 150, 151])
def test_all_drops_before_an_error_of_the_generator_are_yielded(consume, server, count):
    """Of the two long runs, at least one ends within a batch."""
    def networks():
        for k in range(count):
            yield network(demand=1e3 * (k + 1))
        raise ZeroDivisionError

    outcomes = []
    with Gateway(server) as gateway, pytest.raises(ZeroDivisionError):
        consume(gateway.address, networks(), outcomes.append, method="no-ris")

    assert [outcome.user_rates[0] for outcome in outcomes] == [1e3 * (k + 1) for k in range(count)]
    assert (gateway.calls["OptimizeBatch"] > 0) == (count > 1)


@each_client
def test_an_endless_generator_is_drawn_as_results_are_taken_and_stays_open(consume, server):
    """Small drops come first, so that a batch is still being filled when only bad items follow."""
    networks = (network() if k < 101 else None for k in itertools.count())
    outcomes = []

    def take(outcome):
        outcomes.append(outcome)
        if len(outcomes) == 110:
            raise Enough

    with pytest.raises(Enough):
        consume(server, networks, take, method="no-ris", concurrency=1)

    assert [type(outcome) for outcome in outcomes] == [risgrpc.Result] * 101 + [risgrpc.InvalidInputError] * 9
    assert next(networks) is None


def test_results_that_were_yielded_are_not_kept(client):
    each = client.optimize_each((network() for _ in range(9)), method="no-ris", concurrency=1)
    first = weakref.ref(next(each))

    assert len(list(itertools.islice(each, 4))) == 4
    assert first() is None


def test_dropping_the_iterator_cancels_its_solves_and_spares_the_client(client, server, monkeypatch):
    """The first drop ends only once the second is being solved."""
    async def refuse_late(campaign, position, error):
        await_state(server, "dropped iterator", "RUNNING")
        campaign._record({position: error})

    monkeypatch.setattr(risgrpc._calls.campaign.Campaign, "_refuse", refuse_late)
    each = client.optimize_each([None, network(SLOW)], label="dropped iterator", **ENDLESS)
    assert isinstance(next(each), risgrpc.InvalidInputError)

    del each

    await_state(server, "dropped iterator", "ABANDONED")
    reference.assert_true(client.optimize(network()), SMALL)


def test_ctrl_c_keeps_what_was_yielded(server):
    code = """
        kept = []
        try:
            networks = [network(bs_to_ris=None, ris_to_ue=None, ris_cell=None), network(SLOW)]
            for result in risgrpc.Client(sys.argv[1]).optimize_each(networks, **ENDLESS):
                kept.append(result)
                print("one")
        except KeyboardInterrupt:
            print([type(result).__name__ for result in kept])
    """
    with python(code, server) as caller:
        assert caller.stdout.readline() == "one\n"
        caller.send_signal(signal.SIGINT)

        assert caller.communicate(timeout=60)[0] == "['Result']\n"


def test_bad_arguments_are_raised_by_the_call_itself(client):
    with pytest.raises(risgrpc.InvalidInputError, match="^method: "):
        client.optimize_each([network()], method="best")
    with pytest.raises(risgrpc.InvalidInputError, match="^concurrency: "):
        client.optimize_each([network()], concurrency=0)
