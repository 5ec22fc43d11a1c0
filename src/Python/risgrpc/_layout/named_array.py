"""An array of a network, with a name for each of its axes."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .arrays import as_indices, as_reals, complexes
from .axes import AXES, CHANNEL_AXES, ONE_FOR_ALL


class NamedArray(NamedTuple):
    """A channel, or a vector such as the demands, in any order of axes."""

    name: str
    array: NDArray[Any]
    axes: tuple[str, ...]
    conjugate: bool = False
    surface_sizes: tuple[int, ...] | None = None  # Set if it came in pieces, each of one surface.
    as_given: str | None = None  # For messages: how the caller has it, if that is another shape.

    def length(self, axis: str) -> int:
        return self.array.shape[self.axes.index(axis)] if axis in self.axes else 1

    def along(self, axes: tuple[str, ...]) -> NDArray[Any]:
        """The array with just these axes. Those that it lacks get length 1, which those left out must have."""
        if axes == self.axes:
            return self.array
        order = [self.axes.index(axis) for axis in axes if axis in self.axes]
        order += [k for k in range(len(self.axes)) if k not in order]
        return self.array.transpose(order).reshape([self.length(axis) for axis in axes])

    def rearranged(self, array: NDArray[Any], axes: tuple[str, ...]) -> NamedArray:
        return self._replace(array=array, axes=axes, as_given=str(self))

    def for_contract(self) -> NamedArray:
        """In the contract's order and types, with as few of the optional axes as it needs."""
        axes = _contract_axes(self.name, self.axes, self.array.shape)
        ordered = self.along(axes)
        if self.name in CHANNEL_AXES:
            return NamedArray(self.name, complexes(ordered, self.conjugate), axes)
        if self.name in ONE_FOR_ALL:
            return NamedArray(self.name, as_reals(self.name, ordered), axes)
        return NamedArray(self.name, as_indices(self.name, ordered), axes)

    def __str__(self) -> str:
        return self.as_given or f"{self.name} has shape {self.array.shape}, read as ({', '.join(self.axes)})"


@lru_cache(256)
def _contract_axes(name: str, axes: tuple[str, ...], shape: tuple[int, ...]) -> tuple[str, ...]:
    lengths = dict(zip(axes, shape))
    unused = {axis for axis in ("drop", "tap", "user_antenna") if lengths.get(axis, 1) == 1}
    # The contract has one axis for taps or samples, and tells it by the rank, so either needs an antenna axis.
    if "tap" not in unused:
        unused.add("sample")
    elif "sample" not in axes:
        unused |= {"sample", "antenna"}.difference(axes)
    return tuple(axis for axis in AXES[name] if axis not in unused)
