"""An xarray's dimension names are its axes. All lengths are equal here, so that no shape gives a wrong order away."""

import numpy as np
import pytest
from client_support import network

import reference
import risgrpc

CUBE = reference.draw(cells=4, users=4, surfaces=4, elements=4)
DIRECT = CUBE["direct"]


@pytest.fixture(scope="module")
def named(need):
    xarray = need.module("xarray")
    return lambda array, dimensions: xarray.DataArray(array, dims=dimensions.split())


@pytest.mark.parametrize(
    "array, dimensions",
    [
        (DIRECT.T, "user cell"),
        (DIRECT.T, "Users cells"),
        (DIRECT.T[None], "time user cell"),
        (DIRECT, "bs user"),
        (DIRECT, "dim_0 dim_1"),
    ],
)
def test_our_names_set_the_order_and_others_leave_it(named, array, dimensions):
    assert np.array_equal(network(CUBE, direct=named(array, dimensions)).direct, DIRECT)


def test_the_names_may_be_those_of_drops_and_of_merged_axes(named):
    by_home = named(DIRECT.reshape(4, 2, 2).T, "k home cell")

    built = network(CUBE, direct=by_home, merge={"user": "home k"}, demand=named([1, 2, 3, 4], "drop"))

    assert np.array_equal(built.direct, DIRECT)
    assert built.drop(2).demand.tolist() == [3]
    assert np.array_equal(built.replace(demand=1).replace(direct=2 * by_home).direct, 2 * DIRECT)


def test_each_surface_of_a_list_may_have_names(named):
    surfaces = [named(each.T, "user element") for each in CUBE["ris_to_ue"]]

    assert np.array_equal(network(CUBE, ris_to_ue=surfaces).ris_to_ue, CUBE["ris_to_ue"])
    with pytest.raises(risgrpc.InvalidInputError, match="^ris_to_ue: its arrays differ in their dimensions"):
        network(CUBE, ris_to_ue=[surfaces[0].T, *surfaces[1:]])


def test_the_names_hold_for_their_own_array_only(client, named):
    first = network(CUBE, direct=named(DIRECT.T, "user cell"))

    assert np.array_equal(first.replace(direct=DIRECT).direct, DIRECT)
    with client.series(network(CUBE)) as series:
        series.update(direct=named(2 * DIRECT.T, "user cell"))
        reference.assert_true(series.evaluate(), CUBE | {"direct": 2 * DIRECT}, 0)


def test_axes_may_rename_a_dimension(named):
    built = network(CUBE, direct=named(DIRECT.T, "user antenna"), axes={"direct": "user cell"})

    assert np.array_equal(built.direct, DIRECT)


@pytest.mark.parametrize(
    "dimensions, axes, message",
    [
        ("user bs", None, "'bs' has length 4, but is not one of its axes"),
        ("path user", None, "runs over paths"),
        ("user cell", {"direct": "cell user"}, r"has the dimensions \(user, cell\), but axes= says \(cell, user\)"),
        ("user bs", {"direct": "cell user"}, "but axes= says"),
    ],
)
def test_names_that_contradict_the_reading_are_refused(named, dimensions, axes, message):
    with pytest.raises(risgrpc.InvalidInputError, match=f"^direct: .*{message}"):
        network(CUBE, direct=named(DIRECT, dimensions), axes=axes)


def test_transposed_coefficients_are_refused(client, named):
    coefficients = np.exp(1j * np.arange(16)).reshape(4, 4)

    reference.assert_true(client.evaluate(network(CUBE), named(coefficients, "surface element")), CUBE, coefficients)
    with pytest.raises(risgrpc.InvalidInputError, match=r"^coefficients: .*Transpose it to \(surface, element\)"):
        client.evaluate(network(CUBE), named(coefficients.T, "element surface"))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("cells, users", [("BS", "UE"), ("tx", "rx")])
def test_the_usual_short_names_in_another_order_get_a_warning(named, cells, users):
    assert np.array_equal(network(CUBE, direct=named(DIRECT, f"{cells} {users}")).direct, DIRECT)
    with pytest.warns(UserWarning, match=r"is read as \(cell, user\)"):
        network(CUBE, direct=named(DIRECT.T, f"{users} {cells}"))
