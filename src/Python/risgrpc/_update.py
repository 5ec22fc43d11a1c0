"""Changes to the network of a series."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from ._arrays import indices, reals
from ._layout import Axes, Channel, Layout
from ._network import Network, agreed_sizes
from ._options import check_keywords
from ._shapes import check_shapes
from ._wire import Channels
from .v1 import series_pb2

_READERS = {"demand": reals, "tx_power": reals, "noise_power": reals, "serving_cell": indices, "ris_cell": indices}


class Update(TypedDict, total=False):
    """The keyword arguments of a series' `update`, in the units of `Network`. What is left out stays as it is."""

    demand: ArrayLike | None
    tx_power: ArrayLike | None
    noise_power: ArrayLike | None
    serving_cell: ArrayLike | None
    ris_cell: ArrayLike | None
    users: ArrayLike | None
    """The users over which the channels below run. Default: all."""
    direct: ArrayLike | None
    ris_to_ue: Channel | None
    cascaded: Channel | None
    axes: Axes | None
    """Default: as the network was given."""
    conjugate: str | Iterable[str] | None
    """Default: as the network was given."""


def update_message(network: Network, update: Update) -> tuple[series_pb2.SeriesUpdate, Channels]:
    """The update without its channels, and those."""
    check_keywords(update, Update.__annotations__)
    given: dict[str, Any] = {name: value for name, value in update.items() if value is not None}
    vectors = {name: read(name, given[name]) for name, read in _READERS.items() if name in given}
    lengths = {"cell": network.cells, "surface": network.surfaces, "element": network.elements, "user": network.users}
    check_shapes([], vectors, lengths)

    if "users" in given:
        vectors["users"] = indices("users", given["users"])
        lengths["user"] = vectors["users"].size
    layout = Layout(given.get("axes", network._layout.axes), given.get("conjugate", network._layout.conjugate))
    links = layout.read(given)
    check_shapes(links, {}, lengths)
    sizes = network.surface_sizes
    agreed_sizes(links, [network.elements] * network.surfaces if sizes is None else sizes)
    if "users" in vectors and not vectors["users"].size:
        links = []  # On the wire, no users would mean all of them.

    message = series_pb2.SeriesUpdate(**{name: values.tolist() for name, values in vectors.items()})
    return message, {link.name: link.for_contract() for link in links}
