"""Building a network from a caller's own arrays. These tests need no server."""

import pickle
from itertools import permutations

import numpy as np
import pytest
from client_support import SMALL, network

import risgrpc

DIRECT, INCIDENT, REFLECTED = (SMALL[name] for name in ("direct", "bs_to_ris", "ris_to_ue"))


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_any_order_of_axes_gives_the_same_channel(order):
    axes = {"ris_to_ue": [("surface", "element", "user")[k] for k in order]}

    built = network(ris_to_ue=REFLECTED.transpose(order).conj(), axes=axes, conjugate="ris_to_ue")

    assert np.array_equal(built.ris_to_ue, REFLECTED) and np.array_equal(built.direct, DIRECT)


@pytest.mark.parametrize(
    "given, kept",
    [("<c16", "<c16"), (">c16", "<c16"), ("<c8", "<c8"), (">c8", "<c8"), ("f4", "<c8"), ("f8", "<c16"), ("u1", "<c16")],
)
@pytest.mark.parametrize("conjugate", [(), ["direct"]])
def test_any_type_and_memory_order_keeps_its_values_and_precision(given, kept, conjugate):
    values = np.arange(24).reshape(3, 8)

    built = network(direct=np.asfortranarray(values.astype(given)), conjugate=conjugate).direct

    assert built.dtype.str == kept and built.flags.c_contiguous and np.array_equal(built, values)


def test_a_channel_is_neither_copied_nor_locked():
    built = network()

    assert np.shares_memory(built.ris_to_ue, REFLECTED) and REFLECTED.flags.writeable
    assert np.shares_memory(built.replace(demand=1).ris_to_ue, REFLECTED)


def test_replace_reads_a_new_channel_like_the_first_and_keeps_the_others():
    first = network(direct=DIRECT.T.conj(), axes={"direct": "user cell"}, conjugate=["direct"])

    assert np.array_equal(first.replace(demand=1).direct, DIRECT)
    assert np.array_equal(first.replace(demand=1).replace(direct=2 * DIRECT.T.conj()).direct, 2 * DIRECT)


def test_replace_does_not_cut_larger_channels_to_the_old_sizes():
    first = network(ris_to_ue=list(REFLECTED))
    larger = dict(bs_to_ris=np.ones((3, 4, 9)), ris_to_ue=np.ones((4, 9, 8)))

    with pytest.raises(risgrpc.InvalidInputError, match=r"^surface_sizes: is still \[5, 5, 5, 5\]"):
        first.replace(**larger)
    assert first.replace(**larger, surface_sizes=None).elements == 9


@pytest.mark.filterwarnings("error")
def test_replace_warns_of_a_layout_for_an_array_that_stays():
    plain = network()
    conjugated = network(conjugate=["direct", "ris_to_ue"])

    for first, changes in [
        (plain, {"conjugate": "direct"}),
        (plain, {"axes": {"direct": "user cell"}, "demand": 1}),
        (conjugated, {"conjugate": "ris_to_ue"}),
    ]:
        with pytest.warns(UserWarning, match="^direct: stays as it is"):
            assert np.array_equal(first.replace(**changes).direct, first.direct)
    assert np.array_equal(conjugated.replace(ris_to_ue=REFLECTED, conjugate=None).ris_to_ue, REFLECTED)


@pytest.mark.filterwarnings("error")
def test_one_size_for_stacked_surfaces_gets_a_warning():
    stacked = dict(cascaded=np.ones(12), axes={"cascaded": "element"}, surface_sizes=4, tx_power=1, noise_power=1)

    with pytest.warns(UserWarning, match=r"only the first 4 of 12 elements count.*\[4\] \* 3") as caught:
        risgrpc.Network(**stacked)

    assert caught[0].filename == __file__ and risgrpc.Network(**stacked, ris_cell=0).surfaces == 1


def test_conjugating_an_absent_channel_changes_nothing_and_an_unknown_one_is_refused():
    assert np.array_equal(network(conjugate="cascaded").ris_to_ue, REFLECTED)
    with pytest.raises(risgrpc.InvalidInputError, match="^conjugate: 'h_d' is not a channel"):
        network(conjugate="h_d")


def test_vectors_may_be_rows_or_columns_of_any_type():
    built = network(serving_cell=SMALL["serving_cell"][:, None].astype(float), tx_power=[[1, 2, 3]])

    assert built.serving_cell.tolist() == SMALL["serving_cell"].tolist() and built.tx_power.tolist() == [1, 2, 3]


def test_a_shape_error_shows_the_shapes_and_a_transposition_that_fits():
    with pytest.raises(ValueError) as raised:
        network(ris_to_ue=REFLECTED.transpose(0, 2, 1))

    assert "ris_to_ue has shape (4, 8, 5)" in str(raised.value) and "direct has shape (3, 8)" in str(raised.value)
    assert 'axes={"ris_to_ue": "surface user element"}' in str(raised.value)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"direct": DIRECT[0]}, r"direct: has shape \(8,\), but the axes are \(cell, user\)"),
        ({"direct": DIRECT[None]}, "direct: .*Name the axes"),
        ({"direct": "g.npy"}, "direct: expected numbers"),
        ({"direct": [[1, 2], [3]]}, "direct: expected an array of numbers"),
        ({"direct": np.ma.masked_greater(DIRECT.real, 0)}, "direct: has masked entries"),
        ({"ris_to_ue": None}, "give bs_to_ris together with ris_to_ue"),
        ({"cascaded": INCIDENT[..., None] * REFLECTED}, "or cascaded alone"),
        ({"demand": [1, 2, 3]}, "demand: has length 3 along user, where direct has 8"),
        ({"demand": 1j}, "demand: expected real numbers"),
        ({"serving_cell": np.full(8, 0.5)}, "serving_cell: expected whole numbers"),
        ({"bandwidth": [1, 2]}, "bandwidth: expected one number"),
        ({"axes": {"G": "element"}}, "axes: 'G' is not a channel"),
        ({"axes": {"direct": "cell cell"}}, "axes: direct takes each of"),
        ({"conjugate": True}, "conjugate: expected names"),
        ({"bs_to_ris": list(INCIDENT[:, :3]), "ris_to_ue": REFLECTED[:3]}, "could run over cells or over surfaces"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(risgrpc.InvalidInputError, match=message):
        network(**changes)


def test_a_network_prints_its_sizes_and_survives_pickling():
    copy = pickle.loads(pickle.dumps(network()))

    assert repr(copy) == "Network(cells=3, users=8, surfaces=4, elements=5)"
    assert np.array_equal(copy.bs_to_ris, INCIDENT)


def test_units():
    np.testing.assert_allclose(risgrpc.dbm_to_watts([30, 0, -90]), [1, 1e-3, 1e-12])
    assert risgrpc.watts_to_dbm(20) == pytest.approx(43.0103)
    assert risgrpc.watts_to_dbm(risgrpc.thermal_noise(1e6, noise_figure_db=9)) == pytest.approx(-174 + 60 + 9)
