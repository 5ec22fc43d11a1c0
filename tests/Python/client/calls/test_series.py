"""A network that stays on the server."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from client_support import ENDLESS, LARGE, SLOW, SMALL, Relay, await_state, network

import reference
import risgrpc


def test_updates_add_up(client):
    arrays = dict(SMALL)
    other = reference.draw(seed=1) | {"demand": np.linspace(1e4, 1e5, 8)}  # Light enough for any association.

    with client.series(network()) as series:
        for name in ("demand", "tx_power", "noise_power", "ris_to_ue", "direct", "serving_cell", "ris_cell"):
            series.update(**{name: other[name]})
            arrays[name] = other[name]
            reference.assert_true(series.evaluate(np.ones((4, 5))), arrays, 1)
        result = series.optimize(method="ica")

    assert np.array_equal(result.coefficients, client.optimize(network(arrays), method="ica").coefficients)


def test_the_channels_go_up_once(server):
    with Relay(server) as relay, risgrpc.Client(relay.address) as client, client.series(network(LARGE)) as series:
        opening = len(relay.sent)
        series.update(demand=1e5)
        reference.assert_true(series.optimize(max_iterations=2, restarts=0), LARGE | {"demand": 1e5})

    assert len(relay.sent) - opening < 1000


@pytest.mark.parametrize("arrays, users", [(SMALL, [6, 1]), (LARGE, range(119, 9, -1))], ids=["one message", "chunks"])
def test_the_channels_of_some_users_change_in_the_layout_of_the_network(client, arrays, users):
    moved = arrays | {"ris_to_ue": arrays["ris_to_ue"].copy()}
    moved["ris_to_ue"][..., users] *= 1j
    layout = dict(axes={"ris_to_ue": "user element surface"}, conjugate=["ris_to_ue"])

    with client.series(network(arrays, ris_to_ue=arrays["ris_to_ue"].T.conj(), **layout)) as series:
        series.update(users=users, ris_to_ue=moved["ris_to_ue"].T.conj()[users])
        reference.assert_true(series.optimize(max_iterations=2, restarts=0), moved)


def test_an_update_may_move_no_user(client):
    with client.series(network()) as series:
        series.update(users=[], direct=np.ones((3, 0)), demand=1e5)
        reference.assert_true(series.evaluate(), SMALL | {"demand": 1e5}, 0)


@pytest.mark.parametrize(
    "update, field",
    [
        ({"demand": 1, "tx_power": -1}, "tx_power"),
        ({"demand": [1, 2]}, "demand"),
        ({"demand": []}, "demand"),
        ({"users": [8], "direct": np.ones((3, 1))}, "users"),
        ({"users": [0], "direct": np.ones((3, 2))}, "direct"),
        ({"direct": np.full((3, 8), np.inf)}, "direct"),
    ],
)
def test_a_refused_update_changes_nothing(client, update, field):
    with client.series(network()) as series:
        with pytest.raises(risgrpc.InvalidInputError, match=f"^{field}: "):
            series.update(**update)
        reference.assert_true(series.optimize(), SMALL)


def test_a_bad_network_is_refused_at_the_opening(client):
    with pytest.raises(risgrpc.InvalidInputError, match="^demand: "):
        client.series(network(demand=-1))


def test_a_stop_returns_the_best_point_and_spares_the_next_solve(client):
    with client.series(network(SLOW)) as series:
        stopped = series.optimize(on_iteration=lambda step: series.stop(), **ENDLESS)
        series.stop()
        following = series.optimize(max_iterations=3, restarts=0)

    assert stopped.termination is risgrpc.Termination.STOPPED
    reference.assert_true(stopped, SLOW)
    assert following.termination is risgrpc.Termination.ITERATION_LIMIT


def test_another_thread_may_stop_a_solve_but_not_start_one(client, server):
    with ThreadPoolExecutor() as threads, client.series(network(SLOW)) as series:
        solving = threads.submit(series.optimize, label="stopped from outside", **ENDLESS)
        await_state(server, "stopped from outside", "RUNNING")
        with pytest.raises(risgrpc.RisError, match="one call at a time"):
            series.evaluate()
        series.stop()

        assert solving.result().termination is risgrpc.Termination.STOPPED


def test_a_failing_callback_leaves_the_series_usable(client):
    with client.series(network(SLOW)) as series:
        with pytest.raises(ZeroDivisionError):
            series.optimize(on_iteration=lambda step: 1 / 0, **ENDLESS)
        reference.assert_true(series.evaluate(), SLOW, 0)


def test_a_closed_series_says_so(client):
    series = client.series(network())
    series.close()

    with pytest.raises(risgrpc.RisError, match="series has ended"):
        series.optimize()


def test_a_lost_connection_ends_the_series_with_advice(server):
    with Relay(server) as relay:
        series = risgrpc.Client(relay.address).series(network())

    with pytest.raises(risgrpc.UnavailableError, match="open a new one"):
        series.optimize()
