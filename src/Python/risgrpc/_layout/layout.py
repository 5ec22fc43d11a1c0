"""Reads a network's arrays with the names that the caller gives to their axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from typing import Any

from numpy.typing import ArrayLike, NDArray

from .._errors import InvalidInputError
from .arrays import numbers, vector
from .axes import AXES, CHANNEL_AXES, PATH_AXES, PLAIN_AXES, UNNAMED
from .dimensions import axes_from_dimensions, check_dimensions_agree, dimension_names
from .keywords import Axes, read_axes, read_conjugate, read_merge
from .merging import merged
from .named_array import NamedArray
from .ragged import Pieces, is_object_array
from .taps import check_delay_axes

Channel = ArrayLike | Sequence[ArrayLike]


class Layout:
    """How a caller stores its arrays: the `axes=`, `conjugate=` and `merge=` of a network."""

    def __init__(
        self, axes: Axes | None, conjugate: str | Iterable[str], merge: Axes | None, arguments: Mapping[str, Any]
    ) -> None:
        """The arrays among the `arguments` may name their own dimensions, which `merge` can then use."""
        self.axes = read_axes(axes)
        self.conjugate = read_conjugate(conjugate)
        self.merge = read_merge(merge)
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

    def read(self, arguments: Mapping[str, Any]) -> list[NamedArray]:
        """The arrays among the arguments, in the contract's order. A `NamedArray` has been read already."""
        given = {name: arguments[name] for name in AXES if arguments.get(name) is not None}
        layout = self._with_dimension_names(given)
        with_axes = []
        for name, value in given.items():
            if isinstance(value, NamedArray):
                continue
            if layout._has_own_axes(name, value):
                with_axes.append(layout._read_array(name, value))
            else:
                given[name] = NamedArray(name, vector(name, value), PLAIN_AXES[name])
        for named in merged(with_axes, self.merge):
            given[named.name] = named
        return list(given.values())

    def _axis_names(self) -> set[str]:
        return set(PLAIN_AXES["cascaded"]).union(*self.axes.values()) - {UNNAMED}

    def _check_merged_axes_exist(self, arguments: Mapping[str, Any]) -> None:
        known = self._axis_names()
        for name in AXES:
            known.update(dimension_names(name, arguments.get(name)))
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
                continue
            axes = axes_from_dimensions(name, value, merged_axes)
            if axes is not None:
                found[name] = axes
        if not found:
            return self
        layout = copy(self)
        layout.axes = self.axes | read_axes(found)
        return layout

    def _has_own_axes(self, name: str, value: Any) -> bool:
        if name in CHANNEL_AXES or is_object_array(value):
            return True
        # A number, or a plain vector, may always stand for demands and the like.
        return name in self.axes and numbers(name, value).ndim >= min(len(self.axes[name]), 2)

    def _read_array(self, name: str, value: Any) -> NamedArray:
        axes = self.axes.get(name, PLAIN_AXES[name])
        surfaces = self._list_of_surfaces(name, value)
        if surfaces:
            named = self._from_surfaces(name, surfaces, axes)
        elif is_object_array(value):
            named = self._from_objects(name, value, axes)
        else:
            array = numbers(name, value)
            axes = _name_each_axis(name, array, axes, squeeze=name in self.axes)
            named = NamedArray(name, array, axes, name in self.conjugate)
        check_delay_axes(named, self.merge)
        self._check_no_paths(named)
        return named

    def _from_surfaces(self, name: str, surfaces: list[NDArray[Any]], axes: tuple[str, ...]) -> NamedArray:
        inner_axes = tuple(axis for axis in axes if axis != "surface")
        for position, surface in enumerate(surfaces):
            _check_rank(name, f"{name}[{position}]", surface, inner_axes)
        if "element" not in inner_axes:
            raise InvalidInputError(f"{name}: a list of surfaces needs an element axis, got {inner_axes}")
        axes = ("surface", *inner_axes)
        pieces = Pieces.of_list(name, surfaces)
        sizes = pieces.surface_sizes(axes, self._surface_axes(axes))
        if sizes is None or len(set(sizes)) == 1:
            self._check_order_is_clear(name, pieces.array)
        return NamedArray(name, pieces.array, axes, name in self.conjugate, sizes)

    def _from_objects(self, name: str, objects: NDArray[Any], axes: tuple[str, ...]) -> NamedArray:
        pieces = Pieces.of_objects(name, objects)
        axes = _name_each_axis(name, pieces.array, axes, squeeze=True)
        sizes = pieces.surface_sizes(axes, self._surface_axes(axes))
        is_row_or_column = objects.size > 1 and objects.size in objects.shape
        if is_row_or_column:
            self._check_order_is_clear(name, pieces.array.squeeze())
        return NamedArray(name, pieces.array, axes, name in self.conjugate, sizes)

    def _surface_axes(self, axes: tuple[str, ...]) -> tuple[str, ...]:
        """Those of an array's axes that run over the surfaces, the slowest first."""
        merged_parts = tuple(part for part in self.merge.get("surface", ()) if part in axes)
        return merged_parts or ("surface",)

    def _list_of_surfaces(self, name: str, value: Channel) -> list[NDArray[Any]]:
        """The arrays of a list that holds one for each surface; nothing for any other value."""
        if "element" not in AXES[name] or not isinstance(value, (list, tuple)) or not value:
            return []
        parts = [numbers(f"{name}[{k}]", part) for k, part in enumerate(value)]
        if name in self.axes and "surface" not in self.axes[name]:
            return parts if parts[0].ndim == len(self.axes[name]) else []
        if any(part.shape != parts[0].shape for part in parts):
            return parts
        # Nested lists of numbers are one array, and so is a list whose axes are all named.
        holds_arrays = hasattr(value[0], "shape")
        return parts if holds_arrays and name not in self.axes else []

    def _check_no_paths(self, named: NamedArray) -> None:
        """Clusters of users, cells or surfaces are no paths, and a merge tells them apart."""
        of_nodes = [part for target in ("cell", "surface", "user") for part in self.merge.get(target, ())]
        for position, axis in enumerate(named.axes):
            if axis.lower() in PATH_AXES and axis not in of_nodes and named.array.shape[position] != 1:
                raise InvalidInputError(
                    f"{named.name}: the axis {axis!r} runs over paths, which add up. Do not merge or rename it. With "
                    f"each path's delay in seconds, the channel at f Hz from the carrier is np.sum({named.name} * "
                    f"np.exp(-2j * np.pi * f * delay), axis={position}). Stack the subcarriers as the axis sample, or "
                    "take f = 0 for a narrow band"
                )

    def _check_order_is_clear(self, name: str, array: NDArray[Any]) -> None:
        """With as many cells as surfaces, a row of equal pieces could run over either."""
        plain = PLAIN_AXES[name]
        if name in self.axes or plain[:2] != ("cell", "surface") or array.ndim != len(plain):
            return
        if array.shape[0] == array.shape[1] > 1:
            rest = " ".join(plain[2:])
            raise InvalidInputError(
                f"{name}: these {len(array)} arrays could run over cells or over surfaces. Say which with "
                f'axes={{"{name}": "cell surface {rest}"}} or axes={{"{name}": "surface cell {rest}"}}'
            )


def _name_each_axis(name: str, array: NDArray[Any], axes: tuple[str, ...], squeeze: bool) -> tuple[str, ...]:
    """A vector may have further axes of length 1, as a row or a column does. With `squeeze`, any array may."""
    is_vector = len(axes) == 1
    if array.ndim > len(axes) and (squeeze or is_vector):
        positions = [position for position, length in enumerate(array.shape) if length != 1]
        if is_vector and not positions:
            positions = [0]
        if len(positions) == len(axes):
            axis_at = dict(zip(positions, axes))
            return tuple(axis_at.get(position, UNNAMED) for position in range(array.ndim))
    _check_rank(name, name, array, axes)
    return axes


def _check_rank(name: str, shown_name: str, array: NDArray[Any], axes: tuple[str, ...]) -> None:
    if array.ndim != len(axes):
        raise InvalidInputError(
            f"{shown_name}: has shape {array.shape}, but the axes are ({', '.join(axes)}). Name the axes that it has "
            f'with axes={{"{name}": "..."}}, out of: {" ".join(AXES[name])}, and _ for one of length 1'
        )
