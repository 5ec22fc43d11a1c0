"""Arrays that come in pieces: a list with one for each surface, or an object array such as a MATLAB cell array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InvalidInputError
from .arrays import numbers
from .axes import CHANNEL_AXES


def is_object_array(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype == object


@dataclass(frozen=True)
class Pieces:
    name: str
    array: NDArray[Any]
    """The axes of the container, then those of its contents, filled with zeros to the largest piece."""
    shapes: NDArray[np.intp]
    """The axes of the container, then the shape of each piece. That of an empty piece is all 0."""

    @staticmethod
    def of_list(name: str, parts: Sequence[NDArray[Any]]) -> Pieces:
        return Pieces._joined(name, (len(parts),), parts)

    @staticmethod
    def of_objects(name: str, cells: NDArray[Any]) -> Pieces:
        while _holds_equal_object_arrays(cells):
            cells = np.stack(list(cells.flat)).reshape(cells.shape + cells.flat[0].shape)
        parts = [numbers(f"{name}{list(k)}", [] if cell is None else cell) for k, cell in np.ndenumerate(cells)]
        return Pieces._joined(name, cells.shape, parts)

    @staticmethod
    def _joined(name: str, outer: tuple[int, ...], parts: Sequence[NDArray[Any]]) -> Pieces:
        filled = {k: part for k, part in enumerate(parts) if part.size}
        if not filled:
            raise InvalidInputError(f"{name}: all of its entries are empty")
        if len(filled) < len(parts) and name not in CHANNEL_AXES:  # An empty channel is one of zeros.
            raise InvalidInputError(f"{name}: some of its entries are empty")
        rank, *other_ranks = {part.ndim for part in filled.values()}
        if other_ranks:
            raise InvalidInputError(f"{name}: some of its entries have {rank} axes, and some {other_ranks[0]}")
        shapes = np.zeros((len(parts), rank), np.intp)
        shapes[list(filled)] = [part.shape for part in filled.values()]
        largest = shapes.max(axis=0)
        dtype = np.result_type(*{part.dtype.str for part in filled.values()})
        array = np.zeros((len(parts), *largest), dtype)
        for k, part in filled.items():
            corner = [slice(length) for length in part.shape]
            array[(k, *corner)] = part
        return Pieces(name, array.reshape(*outer, *largest), shapes.reshape(*outer, rank))

    def surface_sizes(self, axes: Sequence[str], surface_axes: Sequence[str]) -> tuple[int, ...] | None:
        """The elements of each surface, if the pieces tell them.

        `axes` has a name for each axis of `array`. `surface_axes` run over the surfaces, the slowest first.
        """
        outer_rank = self.shapes.ndim - 1
        surface_positions = [axes.index(axis) for axis in surface_axes if axis in axes]
        sizes = None
        for position in range(outer_rank, len(axes)):
            lengths = self._lengths_along(position)
            may_differ = axes[position] == "element" and any(each < outer_rank for each in surface_positions)
            groups = _grouped(lengths, surface_positions if may_differ else [], self.array.shape)
            longest = groups.max(axis=1)
            is_short = (groups != 0) & (groups != longest[:, None])
            if is_short.any():
                raise InvalidInputError(
                    f"{self.name}: read as ({', '.join(axes)}), its entries have lengths {groups[is_short][0]} and "
                    f"{lengths.max()} along {axes[position]}. Only surfaces may differ, and only along the element axis"
                )
            if may_differ and longest.all():
                sizes = tuple(longest.tolist())
        return sizes

    def _lengths_along(self, position: int) -> NDArray[np.intp]:
        """Each piece's length along one axis of `array`. The axes of the contents have length 1 here."""
        *outer, inner_rank = self.shapes.shape
        return self.shapes[..., position - len(outer)].reshape(*outer, *[1] * inner_rank)


def _holds_equal_object_arrays(cells: NDArray[Any]) -> bool:
    return cells.size > 0 and all(is_object_array(cell) and cell.shape == cells.flat[0].shape for cell in cells.flat)


def _grouped(lengths: NDArray[np.intp], positions: Sequence[int], shape: Sequence[int]) -> NDArray[np.intp]:
    """A row for each place along the axes at `positions`, whose full lengths are in `shape`."""
    counts = [shape[position] for position in positions]
    moved = np.moveaxis(lengths, positions, range(len(positions)))
    return np.broadcast_to(moved, (*counts, *moved.shape[len(counts):])).reshape(prod(counts), -1)
