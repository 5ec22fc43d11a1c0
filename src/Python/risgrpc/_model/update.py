"""Changes to the network of a series."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .._layout.arrays import indices
from .._layout.axes import CHANNEL_AXES
from .._layout.keywords import Axes
from .._layout.layout import Channel
from .._layout.named_array import NamedArray
from .._layout.shapes import check_shapes
from .._layout.surfaces import with_surfaces
from .._layout.taps import check_taps
from ..v1 import series_pb2
from .messages import Channels, check_keywords, wire_shaped, with_fields
from .network import Network, is_strongest, read_arrays
from .rates import Interference, Rate, rate_message


class Update(TypedDict, total=False):
    """The keyword arguments of a series' `update`, in the units of `Network`. What is left out stays as it is."""

    demand: ArrayLike | None
    tx_power: ArrayLike | None
    noise_power: ArrayLike | None
    serving_cell: ArrayLike | Literal["strongest"] | None
    ris_cell: ArrayLike | None
    rate: Rate | None
    interference: Interference | None
    max_streams: int | None
    users: ArrayLike | None
    """The users over which the channels below run. Default: all."""
    direct: ArrayLike | None
    ris_to_ue: Channel | None
    cascaded: Channel | None
    axes: Axes | None
    """Default: as the network was given."""
    merge: Axes | None
    """Default: as the network was given."""
    conjugate: str | Iterable[str] | None
    """Default: as the network was given."""


def update_message(network: Network, update: Update) -> tuple[series_pb2.SeriesUpdate, Channels]:
    """The update without its channels, and those."""
    check_keywords(update, Update.__annotations__)
    given: dict[str, Any] = dict(update)
    layout = network._layout.changed(given.get("axes"), given.get("conjugate"), given.get("merge"), given)
    arrays = read_arrays(layout, given)
    lengths = {axis: length for axis, length in network._lengths.items() if axis not in ("sample", "antenna")}

    vectors = [named for named in arrays if named.name not in CHANNEL_AXES]
    check_shapes(vectors, lengths)
    message = series_pb2.SeriesUpdate(**{named.name: named.for_contract().array.tolist() for named in vectors})
    settings = {
        "interference": given.get("interference"),
        "max_streams": given.get("max_streams"),
        "rate": rate_message(given.get("rate")),
        "strongest_cell": is_strongest(given.get("serving_cell")),
    }
    with_fields(message, settings)

    if given.get("users") is not None:
        message.users.extend(indices("users", given["users"]).tolist())
        lengths["user"] = len(message.users)
    channels = _channels([named for named in arrays if named.name in CHANNEL_AXES], network, lengths)
    if lengths["user"] == 0:  # On the wire, no users would mean all of them.
        return message, {}
    return message, channels


def _channels(arrays: list[NamedArray], network: Network, lengths: dict[str, int]) -> Channels:
    if not arrays:
        return {}
    check_taps(arrays, network.subcarriers)
    sizes = np.full(network.surfaces, network.elements) if network.surface_sizes is None else network.surface_sizes
    arrays = with_surfaces([*arrays, NamedArray("surface_sizes", sizes, ("surface",))], lengths)
    check_shapes(arrays, lengths)
    ready = (named.for_contract() for named in arrays if named.name in CHANNEL_AXES)
    return {named.name: wire_shaped(named.array, named.axes) for named in ready}
