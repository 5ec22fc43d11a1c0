"""Real surfaces, samples and antennas, caps and sensitivities."""

import numpy as np
import pytest
from client_support import SMALL, network

import reference
import risgrpc
from risgrpc import Codebook, Fixed, Grouped, Termination

LOSSY = np.array([0.954, 0.897]) * np.exp(1j * np.radians([92.6, -89.2]))
WIDE = reference.draw(samples=6, antennas=2)


def test_a_codebook_is_searched_on_its_true_states(client):
    tiny = reference.draw(cells=2, users=3, surfaces=2, elements=3)

    result = client.optimize(network(tiny), domain=Codebook(LOSSY), restarts=8)

    assert np.array_equal(result.coefficients, LOSSY[result.state_indices])
    assert result.total_load == pytest.approx(reference.least_total_load(tiny, LOSSY), rel=1e-9)


def test_each_surface_may_have_its_own_domain(client):
    held = np.exp(1j * np.arange(5)) / 2
    domains = [Codebook(LOSSY), Fixed(held), Grouped("continuous", [7, 7, 2, 2, 7]), Fixed(0)]

    result = client.optimize(network(), domain=domains)

    reference.assert_true(result, SMALL)
    coded, fixed, grouped, absent = result.coefficients
    assert np.array_equal(coded, LOSSY[result.state_indices[0]]) and (result.state_indices[1:] == -1).all()
    assert np.array_equal(fixed, held) and not absent.any()
    assert grouped[0] == grouped[1] == grouped[4] != grouped[2] == grouped[3]


def test_surfaces_may_differ_in_size(client):
    sizes = [5, 2, 1, 4]
    ragged = network(
        bs_to_ris=[SMALL["bs_to_ris"][:, k, :size] for k, size in enumerate(sizes)],
        ris_to_ue=[SMALL["ris_to_ue"][k, :size] for k, size in enumerate(sizes)],
    )

    result = client.optimize(ragged)

    assert np.array_equal(result.coefficients != 0, np.arange(5) < np.c_[sizes])
    reference.assert_true(result, SMALL)
    rows = [row[:size] for row, size in zip(result.coefficients, sizes)]
    reference.assert_true(client.evaluate(ragged, rows), SMALL, result.coefficients)


# ICA cycles on this network, and its later rounds magnify rounding errors.
@pytest.mark.parametrize("options", [dict(method="joint"), dict(method="ica", max_iterations=5)])
def test_cascaded_channels_give_the_same_load(client, options):
    cascaded = SMALL["bs_to_ris"][..., None] * SMALL["ris_to_ue"]

    result = client.optimize(network(bs_to_ris=None, ris_to_ue=None, cascaded=cascaded), **options)

    reference.assert_true(result, SMALL)
    assert result.total_load == pytest.approx(client.optimize(network(), **options).total_load, rel=1e-3)


def test_samples_and_antennas_in_any_order_of_axes(client):
    shuffled = network(
        WIDE,
        direct=WIDE["direct"].T.conj(),
        bs_to_ris=WIDE["bs_to_ris"].transpose(4, 1, 3, 0, 2),
        ris_to_ue=WIDE["ris_to_ue"].T.conj(),
        axes={
            "direct": "user cell antenna sample",
            "bs_to_ris": "element antenna surface sample cell",
            "ris_to_ue": "user element surface sample",
        },
        conjugate=["direct", "ris_to_ue"],
    )

    result = client.optimize(shuffled)

    reference.assert_true(result, WIDE)
    assert result.total_load < result.no_ris_total_load


def test_a_link_may_leave_out_an_axis_along_which_it_does_not_vary(client):
    arrays = SMALL | {"direct": WIDE["direct"][:, :1], "bs_to_ris": WIDE["bs_to_ris"][0]}
    axes = {"direct": "sample cell user", "bs_to_ris": "antenna cell surface element"}

    reference.assert_true(client.optimize(network(arrays, direct=WIDE["direct"][:, 0], axes=axes)), arrays)


def test_a_method_of_the_paper_refuses_what_it_cannot_do(client):
    with pytest.raises(risgrpc.InvalidInputError, match="joint"):
        client.optimize(network(), method="ica", objective="max")


def test_the_busiest_cell_can_be_relieved_or_capped(client):
    least, even = (client.optimize(network(), objective=goal) for goal in ("total", "max"))
    cap = (least.loads.max() + even.loads.max()) / 2

    capped = client.optimize(network(), max_load=np.where(least.loads > cap, cap, np.inf))
    hopeless = client.optimize(network(), max_load=0.01)

    reference.assert_true(capped, SMALL)
    assert even.loads.max() < 0.99 * least.loads.max()
    assert capped.loads[least.loads.argmax()] <= cap and capped.total_load <= even.total_load
    assert hopeless.termination is Termination.CAP_UNREACHABLE


def test_sensitivities_agree_with_changing_the_demand(client):
    result = client.optimize(network(), sensitivity=True)

    def loads(demand):
        return reference.loads(SMALL | {"demand": demand}, result.coefficients)

    steps = 100 * np.eye(8)
    slopes = [(loads(SMALL["demand"] + step) - loads(SMALL["demand"] - step)).sum() / 200 for step in steps]
    np.testing.assert_allclose(result.marginal_cost, slopes, rtol=1e-6)
    assert loads(SMALL["demand"] * result.headroom).max() == pytest.approx(1, rel=1e-6)
    assert client.evaluate(network(), result.coefficients, sensitivity=True).headroom == pytest.approx(result.headroom)
    assert client.evaluate(network()).headroom is None
