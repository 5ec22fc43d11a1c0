"""An array of a network, with a name for each of its axes."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .arrays import as_indices, as_reals, complexes

# Every axis that an array can have, in the order in which a `Network` holds them.
CHANNEL_AXES = {
    "direct": ("drop", "sample", "antenna", "cell", "user", "user_antenna"),
    "bs_to_ris": ("drop", "sample", "antenna", "cell", "surface", "element"),
    "ris_to_ue": ("drop", "sample", "surface", "element", "user", "user_antenna"),
    "cascaded": ("drop", "sample", "antenna", "cell", "surface", "element", "user", "user_antenna"),
}
VECTOR_AXES = {
    "serving_cell": ("drop", "user"),
    "ris_cell": ("drop", "surface"),
    "surface_sizes": ("surface",),
    "tx_power": ("drop", "cell"),
    "noise_power": ("drop", "user"),
    "demand": ("drop", "user"),
}
AXES = CHANNEL_AXES | VECTOR_AXES
ALL_AXES = CHANNEL_AXES["cascaded"]
# Axes that data sets often have, and that no renaming turns into one of ours.
DELAY_AXES = ("tap", "taps", "delay", "delays")
PATH_AXES = ("path", "paths", "ray", "rays", "cluster", "clusters")
# Along these, a length of 1 means the same for all.
SHARED_AXES = ("drop", "sample", "antenna")
PLAIN_AXES = {name: tuple(a for a in axes if a not in (*SHARED_AXES, "user_antenna")) for name, axes in AXES.items()}
# The vectors of real numbers, for which one number may stand. The others hold whole numbers.
ONE_FOR_ALL = ("tx_power", "noise_power", "demand")


class Link(NamedTuple):
    """A channel, or a vector such as the demands, in any order of axes."""

    name: str
    array: NDArray[Any]
    axes: tuple[str, ...]
    conjugate: bool = False
    surface_sizes: tuple[int, ...] | None = None  # Set if it came in pieces, each of one surface.
    given: str | None = None  # How the caller has it, if that is another shape.

    def length(self, axis: str) -> int:
        return self.array.shape[self.axes.index(axis)] if axis in self.axes else 1

    def along(self, axes: tuple[str, ...]) -> NDArray[Any]:
        """The array with just these axes. Those that it lacks get length 1, which those left out must have."""
        if axes == self.axes:
            return self.array
        order = [self.axes.index(axis) for axis in axes if axis in self.axes]
        order += [k for k in range(len(self.axes)) if k not in order]
        return self.array.transpose(order).reshape([self.length(axis) for axis in axes])

    def rearranged(self, array: NDArray[Any], axes: tuple[str, ...]) -> Link:
        return self._replace(array=array, axes=axes, given=str(self))

    def for_contract(self) -> Link:
        """In the contract's order and types, with as few of the optional axes as it needs."""
        axes = _contract_axes(self.name, self.axes, self.array.shape)
        if self.name in CHANNEL_AXES:
            return Link(self.name, complexes(self.along(axes), self.conjugate), axes)
        convert = as_reals if self.name in ONE_FOR_ALL else as_indices
        return Link(self.name, convert(self.name, self.along(axes)), axes)

    def __str__(self) -> str:
        return self.given or f"{self.name} has shape {self.array.shape}, read as ({', '.join(self.axes)})"


@lru_cache(256)
def _contract_axes(name: str, axes: tuple[str, ...], shape: tuple[int, ...]) -> tuple[str, ...]:
    lengths = dict(zip(axes, shape))
    unused = {axis for axis in ("drop", "user_antenna") if lengths.get(axis, 1) == 1}
    if "sample" not in axes:  # The contract tells these two by the rank, so samples need an antenna axis.
        unused |= {"sample", "antenna"}.difference(axes)
    return tuple(axis for axis in AXES[name] if axis not in unused)
