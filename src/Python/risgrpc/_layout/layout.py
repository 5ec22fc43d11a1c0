"""Reads a network's arrays with the names that the caller gives to their axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from numpy.typing import ArrayLike, NDArray

from .._errors import InvalidInputError
from .arrays import numbers, vector
from .axes import ALL_AXES, AXES, CHANNEL_AXES, DELAY_AXES, PATH_AXES, PLAIN_AXES, VECTOR_AXES, Link
from .dimensions import axes_from_dimensions, check_dimensions_agree, dimension_names
from .merging import merged
from .ragged import Pieces, is_object_array

Channel = ArrayLike | Sequence[ArrayLike]
Axes = Mapping[str, str | Sequence[str]]

_UNNAMED = "_"
# The axes of coefficients need no names, since their shape tells these forms apart.
_COEFFICIENT_AXES = (("surface", "element"), ("element",), ("element",) * 2, ("surface", "element", "element"))


class Layout:
    """How a caller stores its arrays: the `axes=`, `conjugate=` and `merge=` of a network."""

    def __init__(
        self, axes: Axes | None, conjugate: str | Iterable[str], merge: Axes | None, arguments: Mapping[str, Any]
    ) -> None:
        """The arrays among the `arguments` may name their own dimensions, which `merge` can then use."""
        self.axes = _named_axes(axes)
        self.conjugate = frozenset(_words("conjugate", conjugate, 'names of channels, such as ["direct", "ris_to_ue"]'))
        for name in self.conjugate.difference(CHANNEL_AXES):
            raise InvalidInputError(f"conjugate: {name!r} is not a channel; expected one of {', '.join(CHANNEL_AXES)}")
        self.merge = _merges(merge)
        if self.merge:
            self._check_merged_axes_exist(arguments)

    def changed(
        self, axes: Axes | None, conjugate: str | Iterable[str] | None, merge: Axes | None, arguments: Mapping[str, Any]
    ) -> Layout:
        """What is None stays, except the merges of axes that are no longer named."""
        axes = self.axes if axes is None else axes
        conjugate = self.conjugate if conjugate is None else conjugate
        layout = Layout(axes, conjugate, merge, arguments)
        if merge is None:
            gone = self._axis_names() - layout._axis_names()
            layout.merge = {target: parts for target, parts in self.merge.items() if gone.isdisjoint(parts)}
        return layout

    def read(self, arguments: Mapping[str, Any]) -> list[Link]:
        """The arrays among the arguments, in the contract's order. A `Link` has been read already."""
        given = {name: value for name in AXES if (value := arguments.get(name)) is not None}
        layout = self._with_dimension_names(given)
        own = [layout._link(name, value) for name, value in given.items() if layout._has_own_axes(name, value)]
        given |= {link.name: link for link in merged(own, self.merge)}
        return [
            value if isinstance(value, Link) else Link(name, vector(name, value), PLAIN_AXES[name])
            for name, value in given.items()
        ]

    def _axis_names(self) -> set[str]:
        return set(PLAIN_AXES["cascaded"]).union(*self.axes.values()) - {_UNNAMED}

    def _check_merged_axes_exist(self, arguments: Mapping[str, Any]) -> None:
        known = self._axis_names().union(*(dimension_names(name, arguments.get(name)) for name in AXES))
        for target, parts in self.merge.items():
            for part in parts:
                if part not in known:
                    raise InvalidInputError(f"merge: {target} is to hold {part!r}, but axes= names no such axis")

    def _with_dimension_names(self, arrays: Mapping[str, Any]) -> Layout:
        """The layout for just these arrays, since dimension names say nothing of the arrays that come later."""
        merged_axes = [part for parts in self.merge.values() for part in parts]
        found = {}
        for name, value in arrays.items():
            if not dimension_names(name, value):
                continue
            if name in self.axes:
                check_dimensions_agree(name, value, self.axes[name])
            elif axes := axes_from_dimensions(name, value, merged_axes):
                found[name] = axes
        if not found:
            return self
        layout = copy(self)
        layout.axes = self.axes | _named_axes(found)
        return layout

    def _has_own_axes(self, name: str, value: Any) -> bool:
        if isinstance(value, Link):
            return False
        if name in CHANNEL_AXES or is_object_array(value):
            return True
        # A number, or a plain vector, may always stand for demands and the like.
        return name in self.axes and numbers(name, value).ndim >= min(len(self.axes[name]), 2)

    def _link(self, name: str, value: Any) -> Link:
        axes = self.axes.get(name, PLAIN_AXES[name])
        sizes = None
        if parts := self._per_surface(name, value):
            axes = ("surface", *(axis for axis in axes if axis != "surface"))
            for k, part in enumerate(parts):
                _check_rank(name, f"{name}[{k}]", part, axes[1:])
            if "element" not in axes:
                raise InvalidInputError(f"{name}: a list of surfaces needs an element axis, got {axes[1:]}")
            pieces = Pieces.of_list(name, parts)
            array, sizes = pieces.array, pieces.surface_sizes(axes, self._surface_axes(axes))
            self._check_order_is_clear(name, array, sizes)
        elif is_object_array(value):
            pieces = Pieces.of_objects(name, value)
            axes = _fitted(name, pieces.array, axes, squeeze=True)
            array, sizes = pieces.array, pieces.surface_sizes(axes, self._surface_axes(axes))
            if value.size > 1 and value.size in value.shape:  # A row or a column of cells.
                self._check_order_is_clear(name, array.squeeze(), None)
        else:
            array = numbers(name, value)
            axes = _fitted(name, array, axes, squeeze=name in self.axes)
        link = Link(name, array, axes, name in self.conjugate, sizes)
        _check_no_delays(link)
        self._check_no_paths(link)
        return link

    def _surface_axes(self, axes: tuple[str, ...]) -> tuple[str, ...]:
        """Those of an array's axes that run over the surfaces, the slowest first."""
        merged_parts = tuple(part for part in self.merge.get("surface", ()) if part in axes)
        return merged_parts or ("surface",)

    def _per_surface(self, name: str, value: Channel) -> list[NDArray[Any]]:
        """The arrays of a list that holds one for each surface; nothing for any other value."""
        if "element" not in AXES[name] or not isinstance(value, (list, tuple)) or not value:
            return []
        parts = [numbers(f"{name}[{k}]", part) for k, part in enumerate(value)]
        if name in self.axes and "surface" not in self.axes[name]:
            return parts if parts[0].ndim == len(self.axes[name]) else []
        unequal = any(part.shape != parts[0].shape for part in parts)
        return parts if unequal or (name not in self.axes and hasattr(value[0], "shape")) else []

    def _check_no_paths(self, link: Link) -> None:
        """Clusters of users, cells or surfaces are no paths, and a merge tells them apart."""
        of_nodes = [part for target in ("cell", "surface", "user") for part in self.merge.get(target, ())]
        for position, axis in enumerate(link.axes):
            if axis.lower() in PATH_AXES and axis not in of_nodes and link.array.shape[position] != 1:
                raise InvalidInputError(
                    f"{link.name}: the axis {axis!r} runs over paths, which add up. Do not merge or rename it. With "
                    f"each path's delay in seconds, the channel at f Hz from the carrier is np.sum({link.name} * "
                    f"np.exp(-2j * np.pi * f * delay), axis={position}). Stack the subcarriers as the axis sample, or "
                    "take f = 0 for a narrow band"
                )

    def _check_order_is_clear(self, name: str, array: NDArray[Any], sizes: Sequence[int] | None) -> None:
        """With as many cells as surfaces, a row of equal pieces could run over either."""
        plain = PLAIN_AXES[name]
        square = array.ndim == len(plain) > 2 and plain[0] == "cell" and 1 < array.shape[0] == array.shape[1]
        if square and name not in self.axes and (sizes is None or len(set(sizes)) == 1):
            rest = " ".join(plain[2:])
            raise InvalidInputError(
                f"{name}: these {len(array)} arrays could run over cells or over surfaces. Say which with "
                f'axes={{"{name}": "cell surface {rest}"}} or axes={{"{name}": "surface cell {rest}"}}'
            )


def _fitted(name: str, array: NDArray[Any], axes: tuple[str, ...], squeeze: bool) -> tuple[str, ...]:
    """A name for each axis. With `squeeze`, axes of length 1 may go unnamed, as in a row or a column."""
    long = [k for k, length in enumerate(array.shape) if length != 1]
    if array.ndim > len(axes) == 1 and not long:
        long = [0]
    if array.ndim > len(axes) == len(long) and (squeeze or len(axes) == 1):
        return tuple(axes[long.index(k)] if k in long else _UNNAMED for k in range(array.ndim))
    _check_rank(name, name, array, axes)
    return axes


def _check_rank(link: str, name: str, array: NDArray[Any], axes: tuple[str, ...]) -> None:
    if array.ndim != len(axes):
        raise InvalidInputError(
            f"{name}: has shape {array.shape}, but the axes are ({', '.join(axes)}). Name the axes that it has "
            f'with axes={{"{link}": "..."}}, out of: {" ".join(AXES[link])}, and _ for one of length 1'
        )


def _check_no_delays(link: Link) -> None:
    for k, axis in enumerate(link.axes):
        if axis.lower() in DELAY_AXES and link.array.shape[k] != 1:
            raise InvalidInputError(
                f"{link.name}: the axis {axis!r} runs over delays, but a rate is a mean over subcarriers. Do not just "
                f"rename it: take an FFT, np.fft.fft({link.name}, n=subcarriers, axis={k}), and name that axis sample"
            )


def _named_axes(axes: Axes | None) -> dict[str, tuple[str, ...]]:
    named = _word_lists("axes", axes, '{"ris_to_ue": "user element"}')
    for name in ("coefficients", "initial"):
        if named.pop(name, _COEFFICIENT_AXES[0]) not in _COEFFICIENT_AXES:
            forms = "; ".join(" ".join(form) for form in _COEFFICIENT_AXES)
            raise InvalidInputError(f"axes: {name} is read by its shape, as one of: {forms}. Transpose it to fit")
    for name, names in named.items():
        if name not in AXES:
            raise InvalidInputError(
                f"axes: {name!r} is not a channel ({', '.join(CHANNEL_AXES)}) or one of {', '.join(VECTOR_AXES)}"
            )
        if axis := _repeated(names):
            raise InvalidInputError(f"axes: {name} takes each of its axes once, but {axis} is named twice")
    return named


def _merges(merge: Axes | None) -> dict[str, tuple[str, ...]]:
    merges = _word_lists("merge", merge, '{"user": "home k"}')
    for target, parts in merges.items():
        if target not in ALL_AXES:
            raise InvalidInputError(f"merge: {target!r} is not one of the axes {', '.join(ALL_AXES)}")
        if not parts:
            raise InvalidInputError(f"merge: name the axes that {target} is to hold, the slowest first")
    if axis := _repeated([part for parts in merges.values() for part in parts]):
        raise InvalidInputError(f"merge: the axis {axis} is named twice")
    return merges


def _word_lists(field: str, value: Axes | None, example: str) -> dict[str, tuple[str, ...]]:
    if value is not None and not isinstance(value, Mapping):
        raise InvalidInputError(f"{field}: expected a dict such as {example}")
    return {name: _words(field, names, f"a dict such as {example}") for name, names in (value or {}).items()}


def _words(field: str, names: str | Iterable[str], expected: str) -> tuple[str, ...]:
    if isinstance(names, str):
        return tuple(names.replace(",", " ").split())
    words = tuple(names) if isinstance(names, Iterable) else None
    if words is None or not all(isinstance(word, str) for word in words):
        raise InvalidInputError(f"{field}: expected {expected}")
    return words


def _repeated(names: Sequence[str]) -> str | None:
    return next((name for k, name in enumerate(names) if name != _UNNAMED and name in names[:k]), None)
