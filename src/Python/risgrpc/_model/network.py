"""The input of a solve."""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._errors import InvalidInputError, warn
from .._layout.arrays import Complexes, Indices, Reals, real
from .._layout.axes import ALL_AXES, CHANNEL_AXES, VECTOR_AXES
from .._layout.keywords import Axes
from .._layout.layout import Channel, Layout
from .._layout.named_array import NamedArray
from .._layout.shapes import check_shapes
from .._layout.surfaces import with_surfaces
from .._layout.taps import check_taps
from ..v1 import network_pb2
from .messages import check_keywords, new_features, with_fields
from .rates import Access, Interference, PowerAllocation, Rate, rate_message
from .variables import counted_from_0, network_arguments, network_variables

_ALLOWED_REFLECTED_CHANNELS = (set(), {"bs_to_ris", "ris_to_ue"}, {"cascaded"})
_DEFAULT_LENGTHS = dict.fromkeys(ALL_AXES, 1) | {"surface": 0, "element": 0}
_NOT_IN_OLD_PICKLES = {"access": "orthogonal", "power_allocation": "equal", "subcarriers": None}


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Network:
    """Channels, association, powers and demands of a downlink network.

    The channel from a cell to a user is `direct + sum(bs_to_ris * coefficient * ris_to_ue)`, with nothing conjugated.
    Like `np.asarray`, a network does not copy a channel that is already complex and row-major: do not write to that
    array while the network is in use. The attributes are read-only, and in the axes below whatever `axes` was: drop,
    tap or sample, and antenna come before them, and user_antenna after.

    Args:
        direct: [cell, user], complex amplitude gains. Default: no direct path.
        bs_to_ris: [cell, surface, element], or a list with one [cell, element] array for each surface.
        ris_to_ue: [surface, element, user], or a list with one [element, user] array for each surface.
        cascaded: [cell, surface, element, user] or such a list, in place of the two above.
        serving_cell: Each user's cell, from 0, or "strongest". May be left out when there is one cell.
        ris_cell: Each surface's cell, from 0. Needed only by the methods that go cell by cell.
        surface_sizes: Each surface's number of elements, where the element axis is padded or runs through all surfaces.
        tx_power: Watts, for each cell or one for all.
        noise_power: Watts over the same bandwidth, for each user or one for all.
        demand: Bit/s, for each user or one for all. The objectives sum-rate and proportional-fair need none.
        bandwidth: Hz. The default of 1 makes `demand` a spectral efficiency.
        rate: `Shannon`, `RateTable` or "tr36942". Default: log2(1 + SINR).
        interference: "load" for other cells that interfere in proportion to their loads, or "full".
        max_streams: The most layers for one user. Default: no limit.
        skip_unreachable: A user with no path from its cell counts as having no demand, and is not an error.
        access: "orthogonal" for users that share a cell's time or band, or "spatial" for precoders that serve all
            of a cell's users at once.
        power_allocation: "equal", or "water-filling" over each user's streams and samples.
        subcarriers: With the axis tap, which holds impulse responses: the channels are
            `np.fft.fft(h, subcarriers)` along that axis. Links may differ in their numbers of taps.
        axes: The axes of arrays that have others, such as `{"ris_to_ue": "user element"}`. The names are cell, surface,
            element, user, antenna, user_antenna, sample, tap and drop, and _ for an axis of length 1. An axis that is
            left out has length 1. The axes of an object array come before those of its contents. An xarray that has
            these names as its dimensions needs no entry.
        merge: Axes of your own naming to join into one, the slowest first, such as `{"user": "home k"}`.
        conjugate: The channels that are stored as their complex conjugates, such as `["direct"]`.

    >>> risgrpc.Network(
    ...     direct=np.ones((1, 3)), bs_to_ris=np.ones(16), ris_to_ue=np.ones((3, 16)),
    ...     axes={"bs_to_ris": "element", "ris_to_ue": "user element"},
    ...     tx_power=1, noise_power=0.1, demand=0.5,
    ... )
    Network(cells=1, users=3, surfaces=1, elements=16)
    """

    direct: Complexes | None
    bs_to_ris: Complexes | None
    ris_to_ue: Complexes | None
    cascaded: Complexes | None
    serving_cell: Indices | Literal["strongest"] | None
    ris_cell: Indices | None
    surface_sizes: Indices | None
    tx_power: Reals
    noise_power: Reals
    demand: Reals | None
    bandwidth: float
    rate: Rate | None
    interference: Interference
    max_streams: int | None
    skip_unreachable: bool
    access: Access
    power_allocation: PowerAllocation
    subcarriers: int | None
    _layout: Layout = field(init=False)
    _axes: dict[str, tuple[str, ...]] = field(init=False)  # Of each array that is given.
    _lengths: dict[str, int] = field(init=False)
    _message: bytes = field(init=False)  # All but the channels and what differs between drops.
    _features: tuple[str, ...] = field(init=False)  # What release 1.0 does not have.

    def __init__(
        self,
        *,
        direct: ArrayLike | None = None,
        bs_to_ris: Channel | None = None,
        ris_to_ue: Channel | None = None,
        cascaded: Channel | None = None,
        serving_cell: ArrayLike | Literal["strongest"] | None = None,
        ris_cell: ArrayLike | None = None,
        surface_sizes: ArrayLike | None = None,
        tx_power: ArrayLike,
        noise_power: ArrayLike,
        demand: ArrayLike | None = None,
        bandwidth: float = 1.0,
        rate: Rate | None = None,
        interference: Interference = "load",
        max_streams: int | None = None,
        skip_unreachable: bool = False,
        access: Access = "orthogonal",
        power_allocation: PowerAllocation = "equal",
        subcarriers: int | None = None,
        axes: Axes | None = None,
        merge: Axes | None = None,
        conjugate: str | Iterable[str] = (),
    ) -> None:
        arguments = locals()
        self._fill({name: arguments[name] for name in _ARGUMENTS}, Layout(axes, conjugate, merge, arguments))

    @property
    def cells(self) -> int:
        return self._lengths["cell"]

    @property
    def users(self) -> int:
        return self._lengths["user"]

    @property
    def surfaces(self) -> int:
        return self._lengths["surface"]

    @property
    def elements(self) -> int:
        """The length of the element axis: the size of the largest surface."""
        return self._lengths["element"]

    @property
    def drops(self) -> int:
        """The length of the drop axis: the number of networks that `optimize_many` finds in this one."""
        return self._lengths["drop"]

    def drop(self, index: int) -> Network:
        """The network at one position of the drop axis. It shares its channels with this one.

        >>> sweep = network.replace(demand=[1, 2, 3], axes={"demand": "drop"})
        >>> sweep.drop(2).demand
        array([3.])
        """
        position = range(self.drops)[operator.index(index)]
        changes = {}
        for named in self._named_arrays():
            if "drop" in named.axes:
                changes[named.name] = NamedArray(named.name, named.array[position], named.axes[1:])
        return self.replace(**changes)

    def replace(self, **changes: Any) -> Network:
        """A network with some arguments changed, which shares the other channels with this one.

        A new array is read with this network's `axes`, `merge` and `conjugate`, unless those are given too. They do
        not change the arrays that stay.

        >>> network.replace(demand=2).demand
        array([2.])
        """
        axes = _pop_layout(changes, "axes")
        conjugate = _pop_layout(changes, "conjugate")
        merge = _pop_layout(changes, "merge")
        check_keywords(changes, _ARGUMENTS)
        arguments = {name: getattr(self, name) for name in _ARGUMENTS}
        arguments |= {named.name: named for named in self._named_arrays()}
        network = object.__new__(Network)
        network._fill(arguments | changes, self._layout.changed(axes, conjugate, merge, changes))
        if "surface_sizes" not in changes:
            self._check_sizes_still_fit(network)
        if axes is not None or conjugate is not None:
            self._warn_of_unread(network._layout, changes.keys())
        return network

    def to_dict(self) -> dict[str, Any]:
        """The variables of the command line's network files, for `np.savez` or `savemat`. No array is copied.

        >>> np.savez("network.npz", **network.to_dict())  # Then: risgrpc solve network.npz
        """
        return network_variables(self._named_arrays(), {name: getattr(self, name) for name in _ARGUMENTS})

    @staticmethod
    def from_dict(variables: Mapping[str, Any]) -> Network:
        """Reads the variables of a network file, as `np.load`, `loadmat`, `h5py.File` or `to_dict` gives them.

        >>> np.savez("network.npz", **network.to_dict())
        >>> with np.load("network.npz") as file:
        ...     print(risgrpc.Network.from_dict(file))
        Network(cells=1, users=1, surfaces=1, elements=1)
        """
        network = Network(**network_arguments(variables))
        return network.replace(**counted_from_0(network._named_arrays(), network.cells, variables))

    def __repr__(self) -> str:
        sizes = self.elements if self.surface_sizes is None else self.surface_sizes.tolist()
        optional = ((axis, self._lengths[axis]) for axis in ("antenna", "user_antenna", "sample", "drop"))
        extra = "".join(f", {axis}s={length}" for axis, length in optional if length != 1)
        if self.subcarriers is not None:
            taps = max(named.length("tap") for named in self._named_arrays())
            extra += f", taps={taps}, subcarriers={self.subcarriers}"
        if self.access == "spatial":
            extra += f", access={self.access!r}"
        if self.power_allocation == "water-filling":
            extra += f", power_allocation={self.power_allocation!r}"
        counts = f"cells={self.cells}, users={self.users}, surfaces={self.surfaces}, elements={sizes}"
        return f"{type(self).__name__}({counts}{extra})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _NOT_IN_OLD_PICKLES | state
        vars(self).update(state)
        if "_axes" not in state:
            self._fill(_arguments_of_1_0(state), Layout(self._layout.axes, self._layout.conjugate, None, {}))

    @property
    def _has_sample_axis(self) -> bool:
        return self.subcarriers is not None or any("sample" in axes for axes in self._axes.values())

    def _named_arrays(self) -> list[NamedArray]:
        return [NamedArray(name, getattr(self, name), axes) for name, axes in self._axes.items()]

    def _check_sizes_still_fit(self, changed: Network) -> None:
        sizes = self.surface_sizes
        if sizes is None or changed.elements <= self.elements:
            return
        if sizes.max(initial=0) == self.elements:  # Otherwise the caller pads the element axis anyway.
            raise InvalidInputError(
                f"surface_sizes: is still {sizes.tolist()}, so the new channels' {changed.elements} elements would be "
                "cut short. Give the new sizes, or surface_sizes=None"
            )

    def _warn_of_unread(self, layout: Layout, given: Collection[str]) -> None:
        """Not an error, since the layout also serves later calls of `replace` and `update`."""
        old = self._layout
        read_otherwise = {name for name, axes in layout.axes.items() if axes != old.axes.get(name)}
        read_otherwise |= layout.conjugate - old.conjugate
        if CHANNEL_AXES.keys().isdisjoint(given):
            read_otherwise |= old.conjugate - layout.conjugate
        kept = ", ".join(name for name in self._axes if name in read_otherwise and name not in given)
        if kept:
            warn(f"{kept}: stays as it is, since axes= and conjugate= apply only to the arrays given with them")

    def _fill(self, arguments: dict[str, Any], layout: Layout) -> None:
        """Sets every attribute, through `vars` because the class is frozen."""
        arrays = read_arrays(layout, arguments)
        _check_channel_set({named.name for named in arrays if named.name in CHANNEL_AXES})
        check_taps(arrays, arguments["subcarriers"])
        arrays = with_surfaces(arrays, {})
        lengths = _DEFAULT_LENGTHS | check_shapes(arrays, {})
        arrays = [named.for_contract() for named in arrays]
        vars(self).update(
            arguments | {named.name: named.array for named in arrays},
            bandwidth=real("bandwidth", arguments["bandwidth"]),
            _layout=layout,
            _axes={named.name: named.axes for named in arrays},
            _lengths=lengths,
        )
        message = self._to_message()
        vars(self).update(_message=message.SerializeToString(), _features=new_features(message) + self._omissions())

    def _to_message(self) -> network_pb2.Network:
        """A setting at its default stays off the wire, so that a 1.0 server can still take the network."""
        shared = (name for name, axes in self._axes.items() if name in VECTOR_AXES and "drop" not in axes)
        message = network_pb2.Network(**{name: getattr(self, name).tolist() for name in shared})
        user_antennas = self._lengths["user_antenna"]
        settings = {
            "bandwidth": self.bandwidth,
            "rate": rate_message(self.rate),
            "interference": None if self.interference == "load" else self.interference,
            "max_streams": self.max_streams,
            "skip_unreachable": self.skip_unreachable,
            "access": None if self.access == "orthogonal" else self.access,
            "power_allocation": None if self.power_allocation == "equal" else self.power_allocation,
            "subcarriers": self.subcarriers,
            "strongest_cell": isinstance(self.serving_cell, str),
            "user_antennas": None if user_antennas == 1 else user_antennas,
        }
        return with_fields(message, settings)

    def _omissions(self) -> tuple[str, ...]:
        """What release 1.0 required."""
        required = ["direct", "demand"]
        if self.cells > 1 and self.surfaces:
            required.append("ris_cell")
        return tuple(f"a network without {name}" for name in required if name not in self._axes)


_ARGUMENTS = tuple(item.name for item in fields(Network) if item.init)


def checked(network: Network, allow_drops: bool = False) -> Network:
    """The argument of a call, if it is a network that the call can take."""
    if not isinstance(network, Network):
        raise InvalidInputError(f"network: expected a risgrpc.Network, got {type(network).__name__}")
    if network.drops != 1 and not allow_drops:
        raise InvalidInputError(f"network: has {network.drops} drops. Use optimize_many, or take one with .drop(0)")
    return network


def is_strongest(serving_cell: object) -> bool:
    if isinstance(serving_cell, str) and serving_cell != "strongest":
        raise InvalidInputError(f'serving_cell: expected each user\'s cell, or "strongest"; got {serving_cell!r:.80}')
    return isinstance(serving_cell, str)


def read_arrays(layout: Layout, arguments: dict[str, Any]) -> list[NamedArray]:
    if is_strongest(arguments.get("serving_cell")):
        return layout.read(arguments | {"serving_cell": None})
    return layout.read(arguments)


def _arguments_of_1_0(state: dict[str, Any]) -> dict[str, Any]:
    """From a network that release 1.0 pickled, in which a channel's rank told its axes."""
    arguments: dict[str, Any] = dict.fromkeys(_ARGUMENTS)
    arguments.update(state, interference="load", skip_unreachable=False)
    for name, axes in CHANNEL_AXES.items():
        array = state[name]
        if array is not None:
            axes_of_1_0 = tuple(axis for axis in axes if axis != "user_antenna")
            arguments[name] = NamedArray(name, array, axes_of_1_0[-array.ndim:])
    return arguments


def _pop_layout(changes: dict[str, Any], name: str) -> Any:
    """None if it is not given, and so stays. A None that is given clears it."""
    if name not in changes:
        return None
    value = changes.pop(name)
    return {} if value is None else value


def _check_channel_set(names: set[str]) -> None:
    if not names:
        raise InvalidInputError("direct: a network needs a channel: direct, bs_to_ris with ris_to_ue, or cascaded")
    reflected = names - {"direct"}
    if reflected not in _ALLOWED_REFLECTED_CHANNELS:
        given = " and ".join(sorted(reflected))
        raise InvalidInputError(f"{given}: give bs_to_ris together with ris_to_ue, or cascaded alone")
