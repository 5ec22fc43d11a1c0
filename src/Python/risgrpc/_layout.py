"""Brings a channel from the caller's axes and conjugates into the contract's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complexes, complexes, numbers, padded
from ._errors import InvalidInputError

Channel = ArrayLike | Sequence[ArrayLike]
Axes = Mapping[str, str | Sequence[str]]

OPTIONAL_AXES = ("sample", "antenna")
LINK_AXES = {
    "direct": ("sample", "antenna", "cell", "user"),
    "bs_to_ris": ("sample", "antenna", "cell", "surface", "element"),
    "ris_to_ue": ("sample", "surface", "element", "user"),
    "cascaded": ("sample", "antenna", "cell", "surface", "element", "user"),
}
PLAIN_AXES = {name: tuple(a for a in axes if a not in OPTIONAL_AXES) for name, axes in LINK_AXES.items()}


def contract_axes(name: str, array: Complexes) -> tuple[str, ...]:
    """The axes of a channel that is in the contract's order."""
    return LINK_AXES[name][-array.ndim:]


@dataclass(frozen=True)
class Link:
    """One channel with its axes as the caller has them."""

    name: str
    array: NDArray[Any]
    axes: tuple[str, ...]
    conjugate: bool = False
    surface_sizes: tuple[int, ...] | None = None  # Set if it came as one array for each surface.

    def length(self, axis: str) -> int:
        return self.array.shape[self.axes.index(axis)] if axis in self.axes else 1

    def for_contract(self) -> Complexes:
        order = LINK_AXES[self.name]
        while order[0] in OPTIONAL_AXES and order[0] not in self.axes:
            order = order[1:]
        moved = self.array.transpose([self.axes.index(axis) for axis in order if axis in self.axes])
        return complexes(moved.reshape([self.length(axis) for axis in order]), self.conjugate)

    def __str__(self) -> str:
        return f"{self.name} has shape {self.array.shape}, read as ({', '.join(self.axes)})"


class Layout:
    """How a caller stores its channels: the `axes=` and `conjugate=` of a network."""

    def __init__(self, axes: Axes | None, conjugate: str | Iterable[str]) -> None:
        if axes is not None and not isinstance(axes, Mapping):
            raise InvalidInputError('axes: expected a dict such as {"ris_to_ue": "user element"}')
        if not isinstance(conjugate, Iterable):
            raise InvalidInputError('conjugate: expected names of channels, such as ["direct", "ris_to_ue"]')
        self.axes = {_link_name("axes", name): _axis_names(name, names) for name, names in (axes or {}).items()}
        self.conjugate = frozenset(_link_name("conjugate", name) for name in _words(conjugate))

    def read(self, channels: Mapping[str, Any]) -> list[Link]:
        """The links among `channels` that are not None, in the contract's order."""
        return [self._link(name, channels[name]) for name in LINK_AXES if channels.get(name) is not None]

    def _link(self, name: str, value: Channel) -> Link:
        axes = self.axes.get(name, PLAIN_AXES[name])
        conjugate = name in self.conjugate
        if parts := self._per_surface(name, value):
            axes = tuple(axis for axis in axes if axis != "surface")
            stack, sizes = self._stack(name, parts, axes)
            return Link(name, stack, ("surface", *axes), conjugate, sizes)
        array = numbers(name, value)
        _check_rank(name, name, array, axes)
        return Link(name, array, axes, conjugate)

    def _per_surface(self, name: str, value: Channel) -> list[NDArray[Any]]:
        """The arrays of a list that holds one for each surface; nothing for any other value."""
        if name == "direct" or not isinstance(value, (list, tuple)) or not value:
            return []
        parts = [numbers(f"{name}[{k}]", part) for k, part in enumerate(value)]
        if name in self.axes and "surface" not in self.axes[name]:
            return parts if parts[0].ndim == len(self.axes[name]) else []
        unequal = any(part.shape != parts[0].shape for part in parts)
        return parts if unequal or (name not in self.axes and isinstance(value[0], np.ndarray)) else []

    def _stack(
        self, name: str, parts: list[NDArray[Any]], axes: tuple[str, ...]
    ) -> tuple[NDArray[Any], tuple[int, ...]]:
        for k, part in enumerate(parts):
            _check_rank(name, f"{name}[{k}]", part, axes)
        if "element" not in axes:
            raise InvalidInputError(f"{name}: a list of surfaces needs an element axis, got ({', '.join(axes)})")
        element = axes.index("element")
        filled = padded(parts, element)
        if any(part.shape != filled[0].shape for part in filled):
            raise InvalidInputError(
                f"{name}: the surfaces may differ only along the element axis of ({', '.join(axes)}), "
                f"got shapes {', '.join(str(part.shape) for part in parts[:10])}"
            )
        sizes = tuple(part.shape[element] for part in parts)
        if name not in self.axes and axes[0] == "cell" and len(set(sizes)) == 1 and 1 < len(parts) == len(parts[0]):
            raise InvalidInputError(
                f"{name}: this list of {len(parts)} arrays could run over cells or over surfaces. For surfaces, pass "
                f'axes={{"{name}": "{" ".join(axes)}"}}; for cells, pass np.stack({name})'
            )
        return np.stack(filled), sizes


def _check_rank(link: str, name: str, array: NDArray[Any], axes: tuple[str, ...]) -> None:
    if array.ndim != len(axes):
        raise InvalidInputError(
            f"{name}: has shape {array.shape}, but the axes are ({', '.join(axes)}). Name the axes that it has "
            f'with axes={{"{link}": "..."}}, out of: {" ".join(LINK_AXES[link])}'
        )


def _words(names: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(names.replace(",", " ").split() if isinstance(names, str) else names)


def _link_name(field: str, name: str) -> str:
    if name not in LINK_AXES:
        raise InvalidInputError(f"{field}: {name!r} is not a channel; expected one of {', '.join(LINK_AXES)}")
    return name


def _axis_names(link: str, names: str | Sequence[str]) -> tuple[str, ...]:
    axes = _words(names)
    if len(set(axes)) != len(axes) or not set(axes) <= set(LINK_AXES[link]):
        raise InvalidInputError(f"axes: {link} takes each of {', '.join(LINK_AXES[link])} at most once, got {names!r}")
    return axes
