"""The forms in which users keep channels and coefficients give the loads of the plain form."""

import numpy as np
import pytest
from client_support import SMALL, network

import reference
import risgrpc

DIRECT, INCIDENT, REFLECTED = (SMALL[name] for name in ("direct", "bs_to_ris", "ris_to_ue"))
PHI = np.exp(2j * np.pi * np.random.default_rng(0).random((4, 5)))
SIZES = [5, 2, 1, 4]
REAL = np.arange(5) < np.c_[SIZES]
STACKED = dict(
    bs_to_ris=INCIDENT[:, REAL],
    ris_to_ue=REFLECTED[REAL].T,
    surface_sizes=SIZES,
    axes={"bs_to_ris": "cell element", "ris_to_ue": "user element"},
)


def cells(shape, content):
    array = np.empty(shape, object)
    for index in np.ndindex(array.shape):
        array[index] = content(*index)
    return array


FORMS_OF_COEFFICIENTS = {
    "vector": PHI[REAL],
    "column": PHI[REAL][:, None],
    "plain list": PHI[REAL].tolist(),
    "flattened with its padding": PHI.ravel(),
    "diagonal": np.diag(PHI[REAL]),
    "a diagonal for each surface": np.array([np.diag(row) for row in PHI]),
    "list of diagonals": [np.diag(row[:size]) for row, size in zip(PHI, SIZES)],
    "cell array of columns": cells((1, 4), lambda _, k: PHI[k, :SIZES[k], None]),
}


@pytest.mark.parametrize("form", FORMS_OF_COEFFICIENTS)
def test_coefficients_in_any_form_can_be_evaluated_and_started_from(client, form):
    stacked = network(**STACKED)
    theta = FORMS_OF_COEFFICIENTS[form]
    wanted = client.optimize(network(surface_sizes=SIZES), initial=PHI * REAL, max_iterations=1).coefficients

    reference.assert_true(client.evaluate(stacked, theta), SMALL, PHI * REAL)
    assert np.allclose(client.optimize(stacked, initial=theta, max_iterations=1).coefficients, wanted)
    assert np.allclose(client.optimize_many([stacked], initial=theta, max_iterations=1)[0].coefficients, wanted)
    with client.series(stacked) as series:
        reference.assert_true(series.evaluate(theta), SMALL, PHI * REAL)


@pytest.mark.parametrize(
    "theta, message",
    [
        (np.diag(PHI.ravel()) + np.eye(20, k=3) / 2, r"must be diagonal, but the entry \(0, 3\) is 0.5"),
        ([np.ones((5, 5))] * 4, "must be diagonal"),
        (PHI.T, r"has shape \(5, 4\). Expected \(surface, element\) = \(4, 5\), a vector of all 20"),
        (PHI.ravel()[1:], r"has shape \(19,\)"),
        ([PHI[0], PHI[1, :3], PHI[2], PHI[3]], "has 3 entries for surface 1, which has 5 elements"),
        (PHI.T.astype(object), r"a grid of shape \(5, 4\)"),
    ],
)
def test_coefficients_that_fit_no_form_are_refused(client, theta, message):
    with pytest.raises(risgrpc.InvalidInputError, match=f"^coefficients: .*{message}"):
        client.evaluate(network(), theta)


def test_a_list_of_coefficients_may_leave_out_only_padding(client):
    rows = [row[:size] for row, size in zip(PHI, SIZES)]
    padded = network(ris_to_ue=REFLECTED * REAL[..., None])

    reference.assert_true(client.evaluate(padded, rows), SMALL, PHI * REAL)
    with pytest.raises(risgrpc.InvalidInputError, match="^initial: has 1 entries for surface 1, which has 2 elements"):
        client.optimize(network(**STACKED), initial=[rows[k] for k in (0, 2, 1, 3)])


@pytest.mark.parametrize("container", [list, lambda parts: cells((len(parts),), parts.__getitem__)])
def test_surfaces_in_pieces_keep_all_elements_through_a_merge(client, container):
    """Two surfaces of 2 polarisations x 3 elements, each with the amplitude 1."""

    def build(*sizes):
        pieces = container([np.ones((2, size)) for size in sizes])
        layout = dict(axes={"cascaded": "surface pol element"}, merge={"element": "pol element"})
        if container is list:
            layout["axes"] = {"cascaded": "pol element"}
        return risgrpc.Network(cascaded=pieces, tx_power=1, noise_power=1, demand=1, **layout)

    assert client.evaluate(build(3, 3), np.ones((2, 6))).sinr == pytest.approx([12**2])
    with pytest.raises(risgrpc.InvalidInputError, match="^cascaded: its surfaces differ in size"):
        build(3, 2)


@pytest.mark.parametrize("order, surfaces", [("wall panel", [0, 1, 2, 3]), ("panel wall", [0, 2, 1, 3])])
def test_unequal_surfaces_may_lie_along_several_axes_of_a_cell_array(order, surfaces):
    def piece(wall, user, panel):
        surface = 2 * wall + panel
        return REFLECTED[surface, :SIZES[surface], user]

    built = network(
        bs_to_ris=INCIDENT[:, surfaces],
        ris_to_ue=cells((2, 8, 2), piece),
        axes={"ris_to_ue": "wall user panel element"},
        merge={"surface": order},
    )

    assert built.surface_sizes.tolist() == [SIZES[surface] for surface in surfaces]
    assert np.array_equal(built.ris_to_ue, (REFLECTED * REAL[..., None])[surfaces])


def test_each_piece_may_hold_several_surfaces_of_one_size():
    layout = dict(axes={"cascaded": "panel element"}, merge={"surface": "surface panel"})

    built = risgrpc.Network(cascaded=[np.ones((2, 3)), np.ones((2, 1))], tx_power=1, noise_power=1, **layout)

    assert built.surface_sizes.tolist() == [3, 3, 1, 1]


@pytest.mark.parametrize("axis", ["path", "Rays", "cluster"])
@pytest.mark.parametrize("target", [None, "sample", "antenna"])
def test_paths_are_to_be_added_up_and_not_merged(axis, target):
    layout = dict(axes={"direct": f"cell {axis} user"}, merge=target and {target: axis})

    with pytest.raises(risgrpc.InvalidInputError, match=r"^direct: .*paths, which add up.*delay\), axis=1\)"):
        network(direct=np.ones((3, 2, 8)), **layout)


def test_clusters_of_users_are_no_paths():
    built = network(direct=DIRECT.reshape(3, 2, 4), axes={"direct": "cell cluster k"}, merge={"user": "cluster k"})

    assert np.array_equal(built.direct, DIRECT)


def test_a_series_reads_updates_as_stacked_and_merged_as_its_network(client):
    def by_cell(array):
        return array.reshape(len(array), 2, 4).swapaxes(1, 2)

    axes = STACKED["axes"] | {"ris_to_ue": "element k home", "demand": "home"}
    layout = STACKED | dict(ris_to_ue=by_cell(REFLECTED[REAL]), axes=axes, merge={"user": "home k"}, demand=1e6)
    changed = SMALL | {"ris_to_ue": 1j * REFLECTED, "demand": np.repeat([1e6, 2e6], 4)}

    with client.series(network(**layout)) as series:
        series.update(ris_to_ue=by_cell(1j * REFLECTED[REAL]), demand=[1e6, 2e6])
        reference.assert_true(series.evaluate(PHI * REAL), changed, PHI * REAL)
    replaced = network(**layout).replace(ris_to_ue=by_cell(1j * REFLECTED[REAL]), demand=[1e6, 2e6])
    assert np.array_equal(replaced.demand, changed["demand"])
    assert np.array_equal(replaced.ris_to_ue, 1j * REFLECTED * REAL[..., None])


def test_sites_merged_into_one_array_transmit_jointly(client):
    joint = network(
        axes={"direct": "site user", "bs_to_ris": "site surface element"},
        merge={"antenna": "site"},
        serving_cell=None,
        ris_cell=None,
        tx_power=3,
    )

    gains = (abs(reference.channels(SMALL, PHI)[0, 0]) ** 2).sum(axis=0)
    assert client.evaluate(joint, PHI).sinr == pytest.approx(3 * gains / SMALL["noise_power"], rel=1e-9)


def test_object_arrays_may_be_nested_and_hold_rows_of_unequal_surfaces():
    built = network(
        direct=cells((3, 8), lambda k, j: DIRECT[k, j] * np.ones((1, 1))),
        bs_to_ris=cells((3, 4), lambda k, s: INCIDENT[k, s, None, :SIZES[s]]),
        ris_to_ue=cells((1, 8), lambda _, j: cells((4, 1), lambda s, _: REFLECTED[s, :SIZES[s], j, None].conj())),
        demand=cells((8,), lambda j: SMALL["demand"][j]),
        axes={"ris_to_ue": "user surface element"},
        conjugate="ris_to_ue",
    )

    assert built.surface_sizes.tolist() == SIZES and np.array_equal(built.demand, SMALL["demand"])
    assert np.array_equal(built.direct, DIRECT) and np.array_equal(built.bs_to_ris, INCIDENT * REAL)
    assert np.array_equal(built.ris_to_ue, REFLECTED * REAL[..., None])


def test_a_cell_array_from_a_mat_file_may_have_empty_cells_for_missing_links(need, tmp_path):
    io = need.module("scipy.io")
    saved = cells((3, 4), lambda k, s: INCIDENT[k, s] if k != s else np.zeros((0, 0)))
    io.savemat(tmp_path / "G.mat", {"G": saved})

    built = network(bs_to_ris=io.loadmat(tmp_path / "G.mat")["G"])

    assert np.array_equal(built.bs_to_ris, INCIDENT * (1 - np.eye(3, 4))[..., None])


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"direct": cells((3,), lambda k: DIRECT[k, k:])}, "direct: .*lengths 7 and 8 along user"),
        ({"bs_to_ris": cells((3, 4), lambda k, s: INCIDENT[k, s, k:])}, "bs_to_ris: .*Only surfaces may differ"),
        ({"bs_to_ris": cells((3,), lambda s: INCIDENT[:, s]), "ris_to_ue": REFLECTED[:3]}, "cells or over surf"),
        ({"direct": cells((3, 8), lambda k, j: "h")}, r"direct\[0, 0\]: expected numbers"),
        ({"direct": cells((3, 8), lambda k, j: None)}, "direct: all of its entries are empty"),
        ({"demand": cells((8,), lambda j: j or None)}, "demand: some of its entries are empty"),
        ({"direct": np.zeros((3, 8), [("h", complex)])}, r"direct: .*struct array, such as \['h'\]"),
        ({"direct": np.zeros((3, 8), [("real", float), ("imag", float)])}, r"x\['real'\] \+ 1j \* x\['imag'\]"),
        ({"serving_cell": "nearest"}, 'serving_cell: .*"strongest"'),
        ({"interference": "none"}, "interference: expected one of load, full"),
        ({"rate": "mcs.csv"}, r"rate: .*RateTable.from_csv"),
        ({"axes": {"coefficients": "element surface"}}, "axes: coefficients is read by its shape"),
        ({"merge": "user=home k"}, "merge: expected a dict"),
        ({"direct": None, "bs_to_ris": None, "ris_to_ue": None}, "needs a channel"),
    ],
)
def test_bad_layouts_are_named(changes, message):
    with pytest.raises(risgrpc.InvalidInputError, match=message):
        network(**changes)


def test_a_drop_is_a_network_that_shares_the_channels():
    gains = np.array([1, 2, 3])
    stacked = network(
        direct=DIRECT[..., None] * gains, demand=gains * 1e6, axes={"direct": "cell user drop", "demand": "drop"}
    )

    last = stacked.drop(-1)

    assert repr(stacked) == "Network(cells=3, users=8, surfaces=4, elements=5, drops=3)" and last.drops == 1
    assert np.array_equal(last.direct, 3 * DIRECT) and last.demand.tolist() == [3e6]
    assert np.shares_memory(last.direct, stacked.direct) and np.shares_memory(last.ris_to_ue, REFLECTED)
    with pytest.raises(IndexError):
        stacked.drop(3)
    with pytest.raises(risgrpc.InvalidInputError, match="has 3 drops. Use optimize_many"):
        risgrpc.Client().optimize(stacked)
