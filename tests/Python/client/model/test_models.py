"""Rate curves, antennas at the users, goals, gradients and bounds, each against a hand-worked case or the reference."""

import asyncio

import numpy as np
import pytest
from client_support import LARGE, SMALL, network

import reference
import risgrpc
from risgrpc import Proof, RateTable, Shannon, Stage, StopReason

TABLE = RateTable([0, 10, 20], [1, 2, 4])
PHI = np.exp(2j * np.pi * np.random.default_rng(0).random((4, 5)))
MIMO_AXES = {"direct": "user_antenna antenna"}


def one_cell(direct, **changes):
    arguments = dict(direct=direct, axes={"direct": "user"}, tx_power=1, noise_power=1, demand=1)
    return risgrpc.Network(**arguments | changes)


@pytest.mark.parametrize(
    "rate, efficiency",
    [
        ("shannon", 4),
        (Shannon(gap_db=10 * np.log10(5), efficiency=0.7), 1.4),
        (Shannon(max_rate=2.5), 2.5),
        (TABLE, 2),
        (RateTable(TABLE.sinr_db, TABLE.rates, interpolate=True), 2 + 2 * np.log10(1.5)),
        ("tr36942", 2.4),
    ],
)
def test_a_rate_curve_sets_the_load_at_an_snr_of_15(client, rate, efficiency):
    plain = one_cell([np.sqrt(15)])

    assert client.evaluate(plain.replace(rate=rate)).total_load == pytest.approx(1 / efficiency)
    with client.series(plain.replace(rate=Shannon(efficiency=0.1))) as series:
        series.update(rate=rate)
        assert series.evaluate().total_load == pytest.approx(1 / efficiency)


def test_users_without_a_path_or_under_the_table_are_listed(client):
    evaluation = client.evaluate(one_cell([4, 0, 0.5], rate=TABLE, skip_unreachable=True))

    assert (evaluation.unserved_users.tolist(), evaluation.uncovered_users.tolist()) == ([1], [2])
    assert "unserved_users=[1], uncovered_users=[2]" in repr(evaluation)


def test_full_interference_and_the_strongest_cell(client):
    """Cell 1 reaches user 0 with gain 9 against 1 + 2, and cell 0 user 1 with 14 against 1 + 1."""
    crossed = one_cell(np.sqrt([[2, 14], [9, 1]]), axes=None, serving_cell=[0, 1], demand=0.1)

    with client.series(crossed) as series:
        series.update(serving_cell="strongest", interference="full")
        updated = series.evaluate()

    for evaluation in (updated, client.evaluate(crossed.replace(serving_cell="strongest", interference="full"))):
        assert evaluation.serving_cell.tolist() == [1, 0] and evaluation.loads == pytest.approx([0.1 / 3, 0.1 / 2])


def test_a_user_with_two_antennas_gets_two_streams_unless_they_are_limited(client):
    """Modes of gain 30 and 14 carry log2(16) + log2(8) at half the power each, and the first alone log2(31)."""
    link = one_cell(np.diag(np.sqrt([30, 14])), axes=MIMO_AXES)

    assert client.evaluate(link).total_load == pytest.approx(1 / 7)
    assert client.evaluate(link.replace(max_streams=1)).total_load == pytest.approx(1 / np.log2(31))
    with client.series(link.replace(direct=np.ones((2, 2)))) as series:
        series.update(users=[0], direct=np.diag(np.sqrt([30, 14])), max_streams=1)
        assert series.evaluate().total_load == pytest.approx(1 / np.log2(31))


def test_each_users_antennas_stay_together(client):
    gains = reference.rayleigh(np.random.default_rng(0), 2, 3)

    evaluation = client.evaluate(one_cell(gains, axes={"direct": "user_antenna user"}))

    assert evaluation.sinr == pytest.approx((abs(gains) ** 2).sum(axis=0))


def test_a_generated_network_may_have_antennas_at_both_ends(client):
    sizes = dict(cells=3, users_per_cell=2, surfaces_per_cell=1, elements_per_surface=5)

    drop = client.generate_network(**sizes, antennas=4, user_antennas=2, rician_factor=3)

    assert repr(drop) == "GeneratedNetwork(cells=3, users=6, surfaces=3, elements=5, antennas=4, user_antennas=2)"
    assert drop.direct.shape == (4, 3, 6, 2) and client.optimize(drop, max_iterations=2).sinr.shape == (6,)


def test_no_direct_path_is_one_of_zeros(client):
    blocked = SMALL | {"direct": 0 * SMALL["direct"], "demand": 1e5}

    reference.assert_true(client.optimize(network(blocked, direct=None, ris_cell=None), restarts=0), blocked)


@pytest.mark.parametrize("arrays", [SMALL, LARGE], ids=["one message", "chunks"])
def test_the_gradient_is_that_of_finite_differences_on_every_path(client, server, arrays):
    phi, step = reference.rayleigh(np.random.default_rng(1), 2, *arrays["bs_to_ris"].shape[1:]) / 3

    async def with_asyncio():
        async with risgrpc.AsyncClient(server) as other, other.series(network(arrays)) as series:
            return await other.evaluate(network(arrays), phi, gradient=True), await series.evaluate(phi, gradient=True)

    with client.series(network(arrays)) as series:
        evaluations = client.evaluate(network(arrays), phi, gradient=True), series.evaluate(phi, gradient=True)

    slope = (reference.total_load(arrays, phi + 1e-4 * step) - reference.total_load(arrays, phi - 1e-4 * step)) / 2e-4
    for evaluation in evaluations + asyncio.run(with_asyncio()):
        assert np.vdot(evaluation.gradient, step).real == pytest.approx(slope, rel=1e-5)


def test_the_gradient_has_the_shape_of_the_coefficients(client):
    plain = client.evaluate(network(), PHI, gradient=True).gradient

    for form in (np.ravel, lambda matrix: matrix.reshape(-1, 1), lambda matrix: np.diag(matrix.ravel())):
        assert np.array_equal(client.evaluate(network(), form(PHI), gradient=True).gradient, form(plain))
    assert client.evaluate(network(), PHI).gradient is None


def test_a_rate_goal_needs_no_demand_and_serves_only_users_with_a_weight(client):
    """With both reflections in phase, user 0 has the amplitude 1 + 1 + 1."""
    axes = {"direct": "user", "cascaded": "element user"}
    link = one_cell([1, 5], cascaded=[[1j, 1], [-1, 1]], axes=axes, demand=None, bandwidth=100)

    result = client.optimize(link, objective="sum-rate", weights=[2, 0])

    assert result.user_rates == pytest.approx([100 * np.log2(10), 0], rel=1e-4)
    assert (result.objective, result.no_ris_objective_value) == ("sum-rate", pytest.approx(200))
    assert result.objective_value == pytest.approx(2 * result.user_rates[0]) and "sum-rate=664" in repr(result)


@pytest.mark.parametrize("options", [{"objective": "min-rate"}, {"objective": "energy"}, {"reassociate": True}])
def test_loads_are_the_fixed_point_of_the_rates_powers_and_cells_of_the_result(client, options):
    given = SMALL | {"serving_cell": np.r_[(SMALL["serving_cell"][0] + 1) % 3, SMALL["serving_cell"][1:]]}

    result = client.optimize(network(given), **options)

    chosen = {"demand": result.user_rates, "tx_power": result.tx_power, "serving_cell": result.serving_cell}
    assert result.loads == pytest.approx(reference.loads(given | chosen, result.coefficients), rel=1e-8)
    assert sum(not np.allclose(given[name], values) for name, values in chosen.items()) == 1


def test_restarts_and_stages_are_reported(client):
    single = client.optimize(network(direct=None, demand=1e5), restarts=0)
    several = client.optimize(network(), domain="2bit", restarts=2, on_iteration=id)

    assert (single.starts, several.starts) == (1, 3) and single.stop_reason is StopReason.TOLERANCE
    assert single.stationarity is not None and (single.lower_bound, single.gap, single.proof) == (None, None, None)
    assert {Stage.RELAXED, Stage.DISCRETE} <= {step.stage for step in several.history}
    assert {step.start for step in several.history} == {0, 1, 2}
    assert several.history[-1].best_total_load == pytest.approx(several.total_load, rel=1e-4)


def test_trying_every_setting_is_a_proof(client):
    result = client.optimize(network(reference.draw(surfaces=2, elements=2)), method="exhaustive", domain="1bit")

    assert (result.stop_reason, result.proof) == (StopReason.ENUMERATED, Proof.GLOBAL_OPTIMUM)


def test_the_bound_lies_under_the_best_setting_and_is_streamed(client):
    tiny = reference.draw(surfaces=2, elements=3)

    result = client.optimize(network(tiny), method="random", domain="1bit", bound=True, on_iteration=id)

    assert 0 < result.lower_bound <= reference.least_total_load(tiny, [1, -1]) * (1 + 1e-9)
    assert result.gap == pytest.approx(1 - result.lower_bound / result.total_load) and "gap=" in repr(result)
    assert result.history[-1].stage is Stage.BOUND and 0 < result.history[-1].lower_bound <= result.lower_bound
