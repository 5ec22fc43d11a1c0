"""to_dict and from_dict by themselves. cli/test_cli_dicts.py tries them against the command line."""

import inspect
import warnings

import numpy as np
import pytest
from client_support import SMALL, network

import reference
import risgrpc

TWO_CELLS = dict(direct=np.array([[2, 1], [1, 2]]), tx_power=1, noise_power=1, demand=0.1)


def read(**changes):
    return risgrpc.Network.from_dict(TWO_CELLS | {"serving_cell": [0, 1]} | changes)


def test_every_argument_of_a_network_comes_back():
    settings = dict(rate="tr36942", interference="full", max_streams=1, skip_unreachable=True, surface_sizes=[5] * 4)
    cascaded = network(bs_to_ris=None, ris_to_ue=None, cascaded=np.ones((3, 4, 5, 8)))
    names = set(inspect.signature(risgrpc.Network).parameters) - {"axes", "merge", "conjugate"}
    saved = set()
    newer = network(access="spatial", power_allocation="water-filling", subcarriers=8)

    for original in (network(**settings), newer, cascaded):
        again = risgrpc.Network.from_dict(original.to_dict())
        saved |= original.to_dict().keys()
        for name in names:
            assert np.array_equal(getattr(again, name), getattr(original, name)), name

    assert names <= saved


def test_the_callers_layout_is_not_applied_twice(client):
    stored = network(direct=SMALL["direct"].conj().T, axes={"direct": "user cell"}, conjugate="direct")

    reference.assert_true(client.evaluate(risgrpc.Network.from_dict(stored.to_dict())), SMALL, 0)


def test_the_layout_of_a_users_own_file_is_read():
    direct = 1j * np.arange(1, 9).reshape(2, 2, 2)

    found = read(
        direct=direct, direct_axes="home k cell", merge="user=home k", conjugate="direct", serving_cell=[1, 1, 2, 2]
    )

    assert found.direct.tolist() == [[-1j, -3j, -5j, -7j], [-2j, -4j, -6j, -8j]]
    assert found.serving_cell.tolist() == [0, 0, 1, 1]


def test_only_the_last_axes_that_matlab_drops_are_put_back(need, tmp_path):
    io = need.module("scipy.io")
    path = tmp_path / "network.mat"
    settings = TWO_CELLS | dict(direct_axes="antenna cell user", serving_cell="strongest")

    io.savemat(path, settings | dict(direct=np.ones((2, 3))))
    assert risgrpc.Network.from_dict(io.loadmat(path)).direct.shape == (2, 3, 1)

    io.savemat(path, settings | dict(direct=np.ones((1, 2, 3))))
    with pytest.raises(risgrpc.InvalidInputError, match=r"^direct: has shape \(2, 3\)"):
        risgrpc.Network.from_dict(io.loadmat(path, squeeze_me=True))


def test_a_noise_figure_stands_for_the_noise():
    assert read(noise_power=[], noise_figure=4, bandwidth=1e6).noise_power == pytest.approx([1e-14], rel=1e-9, abs=0)


@pytest.mark.parametrize("base, cells", [(0, [1, 1]), (1, [0, 0])])
def test_index_base_settles_cell_numbers_that_fit_both_ways(base, cells):
    assert read(serving_cell=[1, 1], index_base=base).serving_cell.tolist() == cells


@pytest.mark.parametrize(
    "changes, message",
    [
        (dict(serving_cell=[1, 1]), "serving_cell: could count from 0 or from 1"),
        (dict(index_base=2), "index_base: expected 0 or 1"),
        (dict(format_version=99), "format_version: is 99"),
        (dict(select="user=0"), "select: only the command line"),
        (dict(tx_power="30dBm"), "tx_power: expected numbers"),
        (dict(tx_power=None), "tx_power: there is no variable"),
        (dict(bandwidth=[1, 2]), "bandwidth: expected one number"),
        (dict(direct_axes=3), "direct_axes: expected text"),
        (dict(max_streams=1.5), "max_streams: expected whole numbers"),
        (dict(rate={"gap_db": 3}), "rate: only the command line"),
        (dict(rate_rates=[1, 2]), "rate: a table needs both"),
        (dict(rate="tr36942", rate_gap_db=3), "rate: is 'tr36942', but gap_db"),
    ],
)
def test_what_would_be_another_network_is_refused(changes, message):
    with pytest.raises(risgrpc.InvalidInputError, match=f"^{message}"):
        read(**changes)


def test_a_direct_channel_under_another_name_is_not_taken_for_a_blocked_one():
    variables = network().to_dict()
    variables["Hd"] = variables.pop("direct")

    with pytest.raises(risgrpc.InvalidInputError, match='^direct: .*direct="none"'):
        risgrpc.Network.from_dict(variables)


@pytest.mark.parametrize(
    "name, advice", [("interferance", "interference"), ("conjugated", "conjugate"), ("axes", "direct_axes")]
)
def test_a_misspelt_setting_gets_a_warning(name, advice):
    with pytest.warns(UserWarning, match=f"^{name}: is not used.*{advice}"):
        read(**{name: "full"})


def test_other_variables_are_passed_over():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(rate=[3.5, 4.5], rx_power=1, notes="mine", solve_domain="2bit").rate is None


def test_results_and_networks_make_rows_of_a_data_frame(client, need):
    pandas = need.module("pandas")
    networks = [network(demand=demand) for demand in (1e5, 2e5)]
    results = client.optimize_many(networks)

    table = pandas.DataFrame(result.to_dict() for result in results)

    assert table["total_load"].dtype == float
    assert table["total_load"].tolist() == [result.total_load for result in results]
    assert table["termination"].tolist() == ["converged"] * 2
    assert pandas.DataFrame(each.to_dict() for each in networks)["bandwidth"].tolist() == [1e7] * 2
