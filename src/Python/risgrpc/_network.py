"""The input of a solve."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Complexes, Indices, Reals, indices, real, reals
from ._errors import InvalidInputError
from ._layout import LINK_AXES, Axes, Channel, Layout, Link, contract_axes
from ._shapes import check_shapes

_LINK_SETS = ({"direct"}, {"direct", "bs_to_ris", "ris_to_ue"}, {"direct", "cascaded"})


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Network:
    """Channels, association, powers and demands of a downlink network.

    The channel from a cell to a user is `direct + sum(bs_to_ris * coefficient * ris_to_ue)`, with nothing conjugated.
    Like `np.asarray`, a network does not copy a channel that is already complex and row-major: do not write to that
    array while the network is in use. The attributes are read-only, and in the axes below whatever `axes` was.

    Args:
        direct: [cell, user], complex amplitude gains.
        bs_to_ris: [cell, surface, element], or a list with one [cell, element] array for each surface.
        ris_to_ue: [surface, element, user], or a list with one [element, user] array for each surface.
        cascaded: [cell, surface, element, user] or such a list, in place of the two above.
        serving_cell: Each user's cell, from 0. May be left out when there is one cell.
        ris_cell: Each surface's cell, from 0. May be left out when there is one cell.
        surface_sizes: Each surface's number of elements, where the element axis is padded.
        tx_power: Watts, for each cell or one for all.
        noise_power: Watts over the same bandwidth, for each user or one for all.
        demand: Bit/s, for each user or one for all.
        bandwidth: Hz. The default of 1 makes `demand` a spectral efficiency.
        axes: The axes of channels that have others, such as `{"ris_to_ue": "user element"}`. The names are cell,
            surface, element, user, antenna and sample. An axis that is left out has length 1.
        conjugate: The channels that are stored as their complex conjugates, such as `["direct"]`.
    """

    direct: Complexes
    bs_to_ris: Complexes | None
    ris_to_ue: Complexes | None
    cascaded: Complexes | None
    serving_cell: Indices | None
    ris_cell: Indices | None
    surface_sizes: Indices | None
    tx_power: Reals
    noise_power: Reals
    demand: Reals
    bandwidth: float
    _layout: Layout = field(init=False)

    def __init__(
        self,
        *,
        direct: ArrayLike,
        bs_to_ris: Channel | None = None,
        ris_to_ue: Channel | None = None,
        cascaded: Channel | None = None,
        serving_cell: ArrayLike | None = None,
        ris_cell: ArrayLike | None = None,
        surface_sizes: ArrayLike | None = None,
        tx_power: ArrayLike,
        noise_power: ArrayLike,
        demand: ArrayLike,
        bandwidth: float = 1.0,
        axes: Axes | None = None,
        conjugate: str | Iterable[str] = (),
    ) -> None:
        layout = Layout(axes, conjugate)
        links = layout.read({"direct": direct, "bs_to_ris": bs_to_ris, "ris_to_ue": ris_to_ue, "cascaded": cascaded})
        _check_link_set({link.name for link in links})
        vectors = {
            "serving_cell": None if serving_cell is None else indices("serving_cell", serving_cell),
            "ris_cell": None if ris_cell is None else indices("ris_cell", ris_cell),
            "surface_sizes": agreed_sizes(links, surface_sizes),
            "tx_power": reals("tx_power", tx_power),
            "noise_power": reals("noise_power", noise_power),
            "demand": reals("demand", demand),
        }
        check_shapes(links, vectors)
        channels = dict.fromkeys(LINK_AXES) | {link.name: link.for_contract() for link in links}
        vars(self).update(channels, **vectors, bandwidth=real("bandwidth", bandwidth), _layout=layout)

    @property
    def cells(self) -> int:
        return self._length("cell")

    @property
    def users(self) -> int:
        return self._length("user")

    @property
    def surfaces(self) -> int:
        return self._length("surface")

    @property
    def elements(self) -> int:
        """The length of the element axis: the size of the largest surface."""
        return self._length("element")

    def replace(self, **changes: Any) -> Network:
        """A network with some arguments changed, which shares the other channels with this one.

        A new channel is read with this network's `axes` and `conjugate`, unless those are given too.
        """
        layout = Layout(changes.pop("axes", self._layout.axes), changes.pop("conjugate", self._layout.conjugate))
        kept = {name: array for name, array in self._channels().items() if name not in changes}
        arguments = {item.name: getattr(self, item.name) for item in fields(Network) if item.init}
        network = Network(
            **arguments | changes,
            axes=layout.axes | {name: contract_axes(name, array) for name, array in kept.items()},
            conjugate=layout.conjugate.difference(kept),
        )
        vars(network).update(_layout=layout)
        return network

    def __repr__(self) -> str:
        sizes = self.elements if self.surface_sizes is None else self.surface_sizes.tolist()
        extra = "".join(f", {axis}s={self._length(axis)}" for axis in ("antenna", "sample") if self._length(axis) > 1)
        counts = f"cells={self.cells}, users={self.users}, surfaces={self.surfaces}, elements={sizes}"
        return f"{type(self).__name__}({counts}{extra})"

    def _channels(self) -> dict[str, Complexes]:
        return {name: array for name in LINK_AXES if (array := getattr(self, name)) is not None}

    def _length(self, axis: str) -> int:
        shapes = (dict(zip(contract_axes(name, array), array.shape)) for name, array in self._channels().items())
        return max(shape.get(axis, 0) for shape in shapes)


def agreed_sizes(links: Sequence[Link], given: ArrayLike | None) -> Indices | None:
    """The surfaces' sizes, on which `surface_sizes` and all lists of surfaces have to agree."""
    claims = {link.name: list(link.surface_sizes) for link in links if link.surface_sizes}
    if given is not None:
        claims = {"surface_sizes": indices("surface_sizes", given).tolist()} | claims
    if not claims:
        return None
    (source, sizes), *others = claims.items()
    for name, other in others:
        if other != sizes:
            raise InvalidInputError(f"{name}: its surfaces have {other} elements, where {source} has {sizes}")
    return indices("surface_sizes", sizes)


def _check_link_set(names: set[str]) -> None:
    if "direct" not in names:
        raise InvalidInputError("direct: is required; give zeros where the path is blocked")
    if names not in _LINK_SETS:
        given = " and ".join(sorted(names - {"direct"}))
        raise InvalidInputError(f"{given}: give bs_to_ris together with ris_to_ue, or cascaded alone")
