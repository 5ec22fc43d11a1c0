"""Solves and evaluations of the plain model, held against the NumPy reference."""

import numpy as np
import pytest
from client_support import ENDLESS, LARGE, SLOW, SMALL, Relay, network

import reference
import risgrpc
from risgrpc import Termination

LINKS = ("direct", "bs_to_ris", "ris_to_ue")
TINY = reference.draw(cells=2, users=3, surfaces=2, elements=3)


def test_one_element_is_turned_into_phase_with_the_direct_path(client):
    one = risgrpc.Network(direct=[[1]], bs_to_ris=[[[2j]]], ris_to_ue=[[[1]]], tx_power=7, noise_power=1, demand=3)

    result = client.optimize(one)

    # |1 + 2|^2 x 7 = 63, which carries 6 bit/s/Hz; without the surface, 7 carries 3.
    assert result.coefficients == pytest.approx(np.array([[-1j]]), abs=1e-2)
    assert (result.total_load, result.no_ris_total_load) == pytest.approx((0.5, 1), rel=1e-5)


@pytest.mark.parametrize("method", ["joint", "ica", "random", "decomposition-1", "decomposition-2"])
@pytest.mark.parametrize("domain", ["ideal", "continuous", "1bit", "3bit", risgrpc.Discrete(3)], ids=str)
def test_loads_are_those_of_the_coefficients_which_lie_in_the_domain(client, method, domain):
    result = client.optimize(network(), method=method, domain=domain)

    reference.assert_true(result, SMALL)
    assert result.no_ris_total_load == pytest.approx(reference.total_load(SMALL, 0), rel=1e-9)
    levels = {"1bit": 2, "3bit": 8, risgrpc.Discrete(3): 3}.get(domain)
    if levels:
        np.testing.assert_allclose(result.coefficients, np.exp(2j * np.pi * result.state_indices / levels), atol=1e-12)
    else:
        assert result.state_indices is None
        assert abs(result.coefficients).max() <= 1 + 1e-12
        assert domain == "ideal" or abs(result.coefficients).min() >= 1 - 1e-12


def test_no_small_turn_improves_the_default_answer(client):
    result = client.optimize(network(), tolerance=1e-9)

    assert result.termination is Termination.CONVERGED
    for turn in np.exp(0.05j * np.random.default_rng(0).standard_normal((20, *result.coefficients.shape))):
        assert reference.total_load(SMALL, result.coefficients * turn) > result.total_load


def test_exhaustive_search_finds_the_least_load(client):
    least = reference.least_total_load(TINY, [1, -1])

    assert client.optimize(network(TINY), method="exhaustive", domain="1bit").total_load == pytest.approx(least, 1e-9)
    reference.assert_true(client.optimize(network(TINY), method="ica-exhaustive", domain="1bit"), TINY)


def test_no_ris_is_the_default_evaluation(client):
    assert not client.optimize(network(), method="no-ris").coefficients.any()
    reference.assert_true(client.evaluate(network()), SMALL, 0)


def test_a_network_needs_no_surfaces(client):
    bare = {name: value for name, value in SMALL.items() if "ris" not in name}

    result = client.optimize(network(bare))

    assert result.coefficients.size == 0
    reference.assert_true(result, bare)
    reference.assert_true(client.evaluate(network(bare), result.coefficients), bare, 0)


def test_overloaded_cells_are_named(client):
    heavy = SMALL | {"demand": SMALL["demand"] * np.where(SMALL["serving_cell"] == 1, 8, 1)}

    result = client.optimize(network(heavy))

    reference.assert_true(result, heavy)
    assert 1 in result.overloaded_cells
    assert "overloaded_cells=[" in repr(result)


def test_a_demand_beyond_reach_is_a_result(client):
    result = client.optimize(network(direct=np.full((3, 8), 1e-3), demand=1e9))

    assert (result.termination, result.total_load) == (Termination.DEMAND_UNREACHABLE, np.inf)


def test_limits_end_a_solve_with_a_true_point(client):
    counted = client.optimize(network(), max_iterations=np.int64(2), tolerance=0)
    timed = client.optimize(network(SLOW), **ENDLESS | {"time_limit_seconds": 0.05})

    assert (counted.termination, counted.iterations) == (Termination.ITERATION_LIMIT, 2)
    assert timed.termination is Termination.TIME_LIMIT
    reference.assert_true(counted, SMALL)
    reference.assert_true(timed, SLOW)


def test_a_solve_starts_from_the_initial_coefficients(client):
    best = client.optimize(network(), tolerance=1e-9)

    assert client.optimize(network(), max_iterations=1, restarts=0).total_load > best.total_load * 1.001
    again = client.optimize(network(), max_iterations=1, initial=best.coefficients)
    assert again.total_load == pytest.approx(best.total_load, rel=1e-6)


def test_the_seed_settles_random_coefficients(client):
    first, same, other = (client.optimize(network(), method="random", seed=seed).coefficients for seed in (1, 1, 2))

    assert np.array_equal(first, same) and not np.array_equal(first, other)


@pytest.mark.parametrize("arrays", [SMALL, LARGE], ids=["one message", "chunks"])
def test_every_way_to_call_gives_the_same_bits(client, arrays):
    seen = []
    plain = client.optimize(network(arrays), max_iterations=5, restarts=0)
    watched = client.optimize(network(arrays), max_iterations=5, restarts=0, on_iteration=seen.append)
    stream = client.optimize_stream(network(arrays), max_iterations=5, restarts=0)
    streamed = list(stream)

    reference.assert_true(plain, arrays)
    reference.assert_true(client.evaluate(network(arrays), plain.coefficients), arrays, plain.coefficients)
    assert np.array_equal(plain.coefficients, watched.coefficients)
    assert np.array_equal(plain.coefficients, stream.result.coefficients)
    assert [step.number for step in seen] == [step.number for step in streamed] == [1, 2, 3, 4, 5]
    assert watched.history == tuple(seen)
    assert seen[-1].total_load == pytest.approx(plain.total_load, rel=1e-4)


def test_single_precision_stays_single_on_the_wire(server):
    single = LARGE | {name: LARGE[name].astype(np.complex64) for name in LINKS}

    with Relay(server) as relay, risgrpc.Client(relay.address) as client:
        result = client.optimize(network(single), max_iterations=2, restarts=0)

    assert len(relay.sent) == pytest.approx(sum(single[name].nbytes for name in LINKS), rel=0.02)
    reference.assert_true(result, single)


def test_chunks_take_tensors_of_mixed_precision(client):
    mixed = LARGE | {"bs_to_ris": LARGE["bs_to_ris"].astype(np.complex64)}

    reference.assert_true(client.optimize(network(mixed), max_iterations=2, restarts=0), mixed)


@pytest.mark.parametrize("arrays", [SMALL, LARGE], ids=["one message", "chunks"])
@pytest.mark.parametrize(
    "field, spoil",
    [
        ("ris_to_ue", lambda array: np.where(array == array.flat[-1], np.nan, array)),
        ("serving_cell", lambda cells: cells + 1),
        ("demand", lambda demand: -demand),
    ],
)
def test_the_server_names_bad_input(client, arrays, field, spoil):
    with pytest.raises(ValueError, match=f"^{field}: "):
        client.optimize(network(arrays, **{field: spoil(arrays[field])}))


def test_a_power_in_dbm_gets_a_hint(client):
    with pytest.raises(risgrpc.InvalidInputError, match="noise_power: .*dBm"):
        client.optimize(network(noise_power=-94))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"method": "ICA"}, "method: expected one of joint, ica, no-ris"),
        ({"domain": "2bits"}, 'domain: expected "ideal"'),
        ({"domain": ["1bit", "2bit"]}, "domain"),
        ({"domain": risgrpc.Discrete(2.5)}, "levels: "),
        ({"max_iterations": "many"}, "max_iterations: "),
        ({"max_iterations": 0}, "max_iterations: "),
        ({"domain": risgrpc.Grouped("1bit", [])}, "groups: is empty"),
        ({"max_load": []}, "max_load: is empty"),
        ({"seed": -1}, "seed: "),
        ({"initial": np.ones((5, 4))}, "initial: "),
    ],
)
def test_bad_options_are_named(client, options, message):
    with pytest.raises(risgrpc.InvalidInputError, match=message):
        client.optimize(network(), **options)


def test_a_misspelt_option_gets_a_suggestion(client):
    with pytest.raises(TypeError, match="did you mean 'max_iterations'"):
        client.optimize(network(), max_iteration=3)


def test_a_request_past_a_published_limit_is_too_large(client):
    with pytest.raises(risgrpc.TooLargeError, match="restarts"):
        client.optimize(network(), restarts=client.server_info().limits["max_restarts"] + 1)


def test_a_generated_network_can_be_changed_and_solved(client):
    drop = client.generate_network(seed=3, cells=3, users_per_cell=2, surfaces_per_cell=4, ris_distance=100)
    arrays = {name: getattr(drop, name) for name in SMALL} | {"demand": 1e5}

    assert repr(drop) == "GeneratedNetwork(cells=3, users=6, surfaces=12, elements=20)"
    assert np.hypot(*(drop.ris_positions - drop.cell_positions[drop.ris_cell]).T) == pytest.approx(100)
    assert drop.noise_power == pytest.approx(risgrpc.thermal_noise(drop.bandwidth), rel=1e-9, abs=0)
    reference.assert_true(client.optimize(drop.replace(demand=1e5)), arrays)


def test_a_changed_network_keeps_the_positions_that_still_fit(client):
    drop = client.generate_network(cells=3)

    lighter = drop.replace(demand=[1e5, 2e5], axes={"demand": "drop"}).drop(1)
    bare = drop.replace(bs_to_ris=None, ris_to_ue=None, ris_cell=None, surface_sizes=None)

    for name in ("cell_positions", "ris_positions", "user_positions"):
        assert np.array_equal(getattr(lighter, name), getattr(drop, name))
    assert np.array_equal(bare.user_positions, drop.user_positions)
    assert bare.ris_positions.shape == (0, 2)


def test_a_generated_network_may_pass_the_default_message_limit(client):
    assert client.generate_network(cells=19).ris_to_ue.nbytes > 4 << 20


def test_answers_print_on_one_line(client):
    result = client.optimize(network(), on_iteration=lambda _: None)

    assert repr(result).startswith(f"Result(CONVERGED, total_load={result.total_load:.6g}, ")
    for answer in (result, result.history[0], client.evaluate(network()), client):
        assert len(repr(answer)) < 160 and "\n" not in repr(answer)
