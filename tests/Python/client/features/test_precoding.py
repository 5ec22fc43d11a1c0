"""Spatial access through every kind of call, against a plain reference and closed forms."""

import asyncio
import pickle

import numpy as np
import precoding_reference as plain
import pytest

import reference
import risgrpc

ARRAYS = reference.draw(cells=2, users=4, surfaces=2, elements=4, samples=2, antennas=3)
GOALS = ["total", "max", "sum-rate", "proportional-fair", "min-rate", "energy"]


def spatial(arrays=ARRAYS, **changes):
    return risgrpc.Network(**dict(arrays, axes=plain.AXES, access="spatial") | changes)


def one_cell(rows, **changes):
    """Without a surface or a sample axis. Each row is a user's channel."""
    settings = dict(tx_power=2, noise_power=1, demand=1, access="spatial") | changes
    return risgrpc.Network(direct=rows, axes={"direct": "user antenna"}, **settings)


@pytest.mark.parametrize("interference", ["load", "full"])
@pytest.mark.parametrize("objective", GOALS)
def test_each_goal_reports_the_figures_of_its_precoders(client, objective, interference):
    arrays = ARRAYS | {"interference": interference}

    result = client.optimize(spatial(arrays), objective=objective, restarts=0)

    plain.assert_true(result, arrays)
    assert result.precoders.shape == (2, 3, 4)
    values = {
        "total": result.loads.sum(),
        "max": result.loads.max(),
        "sum-rate": result.user_rates.sum(),
        "proportional-fair": np.log(result.user_rates.clip(1e-300)).sum(),
        "min-rate": (result.user_rates / arrays["demand"]).min(),
        "energy": result.loads @ result.tx_power,
    }
    assert result.objective_value == pytest.approx(values[objective], rel=1e-8)
    is_minimised = objective in ("total", "max", "energy")
    assert (result.objective_value < result.no_ris_objective_value) == is_minimised
    if objective == "energy":
        assert result.loads.max() <= 1 + 1e-9


@pytest.mark.parametrize("domain", ["ideal", "2bit", risgrpc.Fixed(1j), risgrpc.Grouped("1bit", [0, 0, 1, 1])], ids=str)
def test_each_domain_gets_precoders(client, domain):
    result = client.optimize(spatial(), domain=domain, restarts=0)

    plain.assert_true(result, ARRAYS)


def test_one_user_gets_all_paths_in_phase_and_a_maximum_ratio_beam(client):
    """With one direction at the base station, the gain is |a| (1 + sum of |paths|)."""
    rng = np.random.default_rng(1)
    steering = reference.rayleigh(rng, 4)
    paths = reference.rayleigh(rng, 6)
    axes = {"direct": "antenna", "cascaded": "antenna element"}
    network = risgrpc.Network(
        direct=steering, cascaded=np.outer(steering, paths), axes=axes, tx_power=2, noise_power=1, access="spatial"
    )

    result = client.optimize(network, objective="sum-rate")

    gain = np.linalg.norm(steering) * (1 + abs(paths).sum())
    assert result.objective_value == pytest.approx(np.log2(1 + 2 * gain**2), rel=1e-5)
    assert abs(steering @ result.precoders[:, 0]) == pytest.approx(np.sqrt(2) * np.linalg.norm(steering))


@pytest.mark.parametrize(
    "objective, value",
    [
        ("sum-rate", np.log2(4 * 1.625) + np.log2(1.625)),  # Water-filling, to the level (2 + 1/4 + 1) / 2.
        ("min-rate", np.log2(1 + 2 / 1.25)),  # Equal SINRs s, with s / 4 + s = 2.
        ("energy", 1.25),  # An SINR of 1 for each.
    ],
)
def test_orthogonal_users_only_share_the_power(client, objective, value):
    result = client.optimize(one_cell([[2j, 0], [0, 1]]), objective=objective)

    assert result.objective_value == pytest.approx(value, rel=1e-4)


def test_users_with_equal_channels_get_true_answers(client):
    twins = one_cell([[1, 1j], [1, 1j]])

    assert client.optimize(twins, objective="sum-rate").objective_value == pytest.approx(np.log2(5), rel=1e-4)
    assert client.optimize(twins, objective="min-rate").objective_value == pytest.approx(np.log2(5 / 3), rel=1e-4)
    assert client.optimize(twins, objective="energy").termination is not risgrpc.Termination.CONVERGED


def test_a_user_of_weight_0_gets_no_power(client):
    result = client.optimize(spatial(), objective="sum-rate", weights=[1, 0, 2, 1], restarts=0)

    plain.assert_true(result, ARRAYS)
    assert not result.precoders[:, :, 1].any()
    assert result.objective_value == pytest.approx(result.user_rates @ [1, 0, 2, 1])


def test_the_baselines_get_their_own_precoders(client):
    best = client.optimize(spatial())
    without = client.optimize(spatial(), method="no-ris")
    random = client.optimize(spatial(), method="random")
    fixed = client.optimize(spatial(), domain=[risgrpc.Fixed(row) for row in random.coefficients])

    plain.assert_true(without, ARRAYS)
    plain.assert_true(random, ARRAYS)
    assert best.no_ris_objective_value == pytest.approx(without.total_load, rel=1e-3)
    assert fixed.total_load == pytest.approx(random.total_load, rel=1e-3)


def test_a_warm_start_keeps_what_it_is_given(client):
    first = client.optimize(spatial())

    again = client.optimize(spatial(), initial=first.coefficients, restarts=0)

    plain.assert_true(again, ARRAYS)
    assert again.total_load <= first.total_load * 1.001


def random_setting():
    rng = np.random.default_rng(2)
    return np.exp(2j * np.pi * rng.random((2, 4))), reference.rayleigh(rng, 2, 3, 4) / 6


def test_given_precoders_are_evaluated_by_every_client(client, server):
    arrays = ARRAYS | {"demand": ARRAYS["demand"] / 100}
    coefficients, precoders = random_setting()

    async def with_asyncio():
        async with risgrpc.AsyncClient(server) as other, other.series(spatial(arrays)) as series:
            alone = await other.evaluate(spatial(arrays), coefficients, precoders=precoders)
            return [alone, await series.evaluate(coefficients, precoders=precoders)]

    with client.series(spatial(arrays)) as series:
        evaluations = [series.evaluate(coefficients, precoders=precoders), *asyncio.run(with_asyncio())]
    evaluations.append(client.evaluate(spatial(arrays), coefficients, precoders=np.asfortranarray(precoders)))

    for evaluation in evaluations:
        assert evaluation.loads == pytest.approx(plain.spatial_loads(arrays, coefficients, precoders), rel=1e-9)


def test_the_gradient_and_the_marginal_cost_hold_the_precoders_fixed(client):
    arrays = ARRAYS | {"demand": ARRAYS["demand"] / 100}
    coefficients, precoders = random_setting()
    step = 1e-6 * reference.rayleigh(np.random.default_rng(3), 2, 4)
    more = arrays["demand"] * 1e-6 * np.arange(1, 5)

    def total(shift=0, extra=0):
        return plain.spatial_loads(arrays | {"demand": arrays["demand"] + extra}, coefficients + shift, precoders).sum()

    evaluation = client.evaluate(spatial(arrays), coefficients, precoders=precoders, gradient=True, sensitivity=True)

    assert np.vdot(evaluation.gradient, step).real == pytest.approx((total(step) - total(-step)) / 2, rel=1e-5)
    assert evaluation.marginal_cost @ more == pytest.approx((total(0, more) - total(0, -more)) / 2, rel=1e-5)


def test_a_series_follows_its_updates(client):
    direct = ARRAYS["direct"].copy()
    direct[..., 2] *= 2j
    changed = ARRAYS | {"direct": direct, "tx_power": np.array([3.0, 0.4]), "interference": "full"}

    with client.series(spatial()) as series:
        first = series.optimize(restarts=0)
        series.update(users=[2], direct=direct[..., [2]], tx_power=changed["tx_power"], interference="full")
        second = series.optimize(initial=first.coefficients, restarts=0)

    plain.assert_true(first, ARRAYS)
    plain.assert_true(second, changed)


def test_drops_and_streams_give_the_answers_of_single_calls(client):
    demands = np.linspace(1e6, 4e6, 6)
    drops = spatial(demand=demands, axes=plain.AXES | {"demand": "drop"})
    options = dict(restarts=0, max_iterations=20)

    results = client.optimize_many(drops, concurrency=1, **options)
    with client.optimize_stream(drops.drop(5), **options) as stream:
        iterations = list(stream)

    for demand, result in zip(demands, results):
        plain.assert_true(result, ARRAYS | {"demand": demand})
        assert result.user_rates == pytest.approx(demand)
    assert iterations and np.array_equal(stream.result.precoders, results[5].precoders)


def test_the_precoders_have_a_sample_axis_only_if_the_network_has(client):
    flat = one_cell([[1]])
    one_sample = flat.replace(direct=[[1]], axes={"direct": "sample user"})
    networks = [flat, one_sample, flat.replace(subcarriers=3)]
    shapes = [(1, 1), (1, 1, 1), (3, 1, 1)]

    assert [result.precoders.shape for result in client.optimize_many(networks * 4, concurrency=1)] == shapes * 4
    for network, shape in zip(networks, shapes):
        with client.series(network) as series:
            results = [series.optimize(), client.optimize(network), client.optimize(network, on_iteration=id)]
        assert {result.precoders.shape for result in results} == {shape}
        assert client.evaluate(network, precoders=results[0].precoders).total_load == pytest.approx(1 / np.log2(3))
    assert client.optimize(flat.replace(access="orthogonal")).precoders is None


def test_channels_and_precoders_may_pass_the_size_of_one_message(client):
    rows = reference.rayleigh(np.random.default_rng(4), 2100, 2, 64)
    network = one_cell([[1]]).replace(direct=rows, axes={"direct": "sample user antenna"})

    result = client.optimize(network, objective="sum-rate", restarts=0, max_iterations=1)
    evaluation = client.evaluate(network, precoders=result.precoders)

    assert result.precoders.nbytes > 4 << 20
    assert evaluation.total_load == pytest.approx(1 / result.user_rates.min())


def test_a_result_is_pickled_saved_and_drawn(client, need):
    pyplot = need.module("matplotlib.pyplot")
    result = client.optimize(pickle.loads(pickle.dumps(spatial())), objective="energy", restarts=0, on_iteration=id)

    assert np.array_equal(pickle.loads(pickle.dumps(result)).precoders, result.precoders)
    assert result.to_dict()["precoders"] is result.precoders
    assert result.to_dict()["precoders_axes"] == "sample antenna user"
    assert result.to_dict()["format_version"] == spatial().to_dict()["format_version"] == 3
    assert "access='spatial'" in repr(spatial()) and "tx_power=[" in repr(result)
    figure = result.plot()
    assert figure.axes[0].get_title().startswith("Mean power")
    pyplot.close(figure)


@pytest.mark.parametrize(
    "options", [{"method": "ica"}, {"method": "exhaustive", "domain": "1bit"}, {"bound": True}, {"reassociate": True}]
)
def test_what_has_no_meaning_with_precoders_is_refused_by_name(client, options):
    with pytest.raises(risgrpc.InvalidInputError, match=f"{next(iter(options))}.*spatial"):
        client.optimize(spatial(), **options)


@pytest.mark.parametrize("precoders", [None, [1, 0], np.ones((3, 2)) / 9, np.ones((2, 2)), [[np.nan, 0], [0, 0]], "w"])
def test_wrong_precoders_are_refused_by_name(client, precoders):
    with pytest.raises(risgrpc.InvalidInputError, match="^precoders: "):
        client.evaluate(one_cell(np.eye(2)), precoders=precoders)


def test_precoders_need_spatial_access(client):
    with pytest.raises(risgrpc.InvalidInputError, match="^precoders: .*spatial"):
        client.evaluate(one_cell(np.eye(2), access="orthogonal"), precoders=np.eye(2))
    with pytest.raises(risgrpc.InvalidInputError, match="^access: expected one of orthogonal, spatial"):
        one_cell(np.eye(2), access="sdma")


def test_named_dimensions_in_another_order_are_refused(client, need):
    precoders = need.module("xarray").DataArray(np.eye(2), dims=["user", "antenna"])

    with pytest.raises(risgrpc.InvalidInputError, match="^precoders: .*Transpose"):
        client.evaluate(one_cell(np.eye(2)), precoders=precoders)
    assert client.evaluate(one_cell(np.eye(2)), precoders=precoders.T).total_load == pytest.approx(1)
