"""Water-filling, against a plain reference and a case worked by hand."""

import numpy as np
import precoding_reference as plain
import pytest

import reference
import risgrpc

# So little power that some subcarriers get none.
TAPS = plain.draw_taps((3, 2, 2), cells=2, users=4, antennas=2) | {"tx_power": 0.01, "demand": 5e5}
ARRAYS = plain.by_subcarrier(TAPS, 8)


def network(**changes):
    return risgrpc.Network(**dict(ARRAYS, axes=plain.AXES, power_allocation="water-filling") | changes)


def assert_true(result, arrays=ARRAYS):
    assert result.loads == pytest.approx(plain.water_filled_loads(arrays, result.coefficients), rel=1e-9)


def test_streams_are_filled_to_one_level(client):
    """The gains 4, 1 and 0.01 share a power of 2 up to the level (2 + 1/4 + 1) / 2."""
    link = risgrpc.Network(
        direct=np.diag([2, 1, 0.1]),
        axes={"direct": "antenna user_antenna"},
        **dict(tx_power=2, noise_power=1, demand=1, power_allocation="water-filling"),
    )

    assert 1 / client.evaluate(link).total_load == pytest.approx(np.log2(4 * 1.625) + np.log2(1.625))


def test_every_kind_of_call_fills_the_subcarriers(client):
    drops = network(demand=[5e5] * 4, axes=plain.AXES | {"demand": "drop"})

    results = client.optimize_many(drops, concurrency=1)
    results.append(client.optimize(network(), domain="2bit", on_iteration=id))
    with client.series(network()) as series:
        series.update(tx_power=0.02)
        warm = series.optimize(initial=results[0].coefficients)

    for result in results:
        assert_true(result)
    assert_true(warm, ARRAYS | {"tx_power": 0.02})
    assert results[0].total_load < 0.98 * reference.total_load(ARRAYS, results[0].coefficients)


def test_taps_are_filled_by_subcarrier(client):
    assert_true(client.optimize(network(**TAPS, axes=plain.TAP_AXES, subcarriers=8)))


@pytest.mark.parametrize(
    "changes, options",
    [
        ({"access": "spatial"}, {}),
        ({"rate": risgrpc.Shannon(max_rate=4)}, {}),
        ({"rate": risgrpc.RateTable([0, 10], [1, 2])}, {}),
        ({}, {"bound": True}),
    ],
)
def test_what_it_does_not_go_with_is_refused_by_name(client, changes, options):
    with pytest.raises(risgrpc.InvalidInputError, match="water-filling"):
        client.optimize(network(**changes), **options)
