"""Changes to the network of a series."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .._layout.arrays import indices
from .._layout.axes import CHANNEL_AXES, Link
from .._layout.layout import Axes, Channel
from .._layout.shapes import check_shapes
from .._layout.surfaces import with_surfaces
from ..v1 import series_pb2
from .messages import Channels, check_keywords, wire_shaped, with_fields
from .network import Network, is_strongest
from .rates import Rate, rate_message


class Update(TypedDict, total=False):
    """The keyword arguments of a series' `update`, in the units of `Network`. What is left out stays as it is."""

    demand: ArrayLike | None
    tx_power: ArrayLike | None
    noise_power: ArrayLike | None
    serving_cell: ArrayLike | Literal["strongest"] | None
    ris_cell: ArrayLike | None
    rate: Rate | None
    interference: str | None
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
    strongest = is_strongest(given.get("serving_cell"))
    layout = network._layout.changed(given.get("axes"), given.get("conjugate"), given.get("merge"), given)
    links = layout.read(given | {"serving_cell": None} if strongest else given)
    lengths = {axis: length for axis, length in network._lengths.items() if axis not in ("sample", "antenna")}

    vectors = [link for link in links if link.name not in CHANNEL_AXES]
    check_shapes(vectors, lengths)
    message = series_pb2.SeriesUpdate(**{link.name: link.for_contract().array.tolist() for link in vectors})
    settings = {name: given.get(name) for name in ("interference", "max_streams")}
    with_fields(message, settings | {"rate": rate_message(given.get("rate")), "strongest_cell": strongest})

    if given.get("users") is not None:
        message.users.extend(indices("users", given["users"]).tolist())
        lengths["user"] = len(message.users)
    channels = _channels([link for link in links if link.name in CHANNEL_AXES], network, lengths)
    return message, channels if lengths["user"] else {}  # On the wire, no users would mean all of them.


def _channels(links: list[Link], network: Network, lengths: dict[str, int]) -> Channels:
    if not links:
        return {}
    sizes = np.full(network.surfaces, network.elements) if network.surface_sizes is None else network.surface_sizes
    links = with_surfaces([*links, Link("surface_sizes", sizes, ("surface",))], lengths)
    check_shapes(links, lengths)
    ready = (link.for_contract() for link in links if link.name in CHANNEL_AXES)
    return {link.name: wire_shaped(link.array, link.axes) for link in ready}
