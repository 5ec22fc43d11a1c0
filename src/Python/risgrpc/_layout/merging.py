"""Joins axes of the caller's own naming into one of the contract's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from .._errors import InvalidInputError
from .axes import AXES, CHANNEL_AXES
from .named_array import NamedArray


def merged(arrays: list[NamedArray], merge: Mapping[str, tuple[str, ...]]) -> list[NamedArray]:
    for target, parts in merge.items():
        touched = [named for named in arrays if target in AXES[named.name] and not set(parts).isdisjoint(named.axes)]
        lengths = {part: _agreed_length(touched, target, part) for part in parts}
        joined = {named.name: _join(named, target, lengths) for named in touched}
        arrays = [joined.get(named.name, named) for named in arrays]
    return arrays


def _may_repeat(named: NamedArray, target: str) -> bool:
    """Draws may share a channel. Users, cells or elements that seem to share one are a mistake in the axes."""
    return target in ("drop", "sample") or named.name not in CHANNEL_AXES


def _agreed_length(arrays: Sequence[NamedArray], target: str, part: str) -> int:
    first = next((named for named in arrays if named.length(part) != 1), None)
    if first is None:
        return 1
    length = first.length(part)
    for named in arrays:
        is_repeated = named.length(part) == 1 and _may_repeat(named, target)
        if named.length(part) != length and not is_repeated:
            raise InvalidInputError(
                f"{named.name}: has length {named.length(part)} along {part}, where {first.name} has {length}\n"
                f"  {first}\n  {named}"
            )
    return length


def _join(named: NamedArray, target: str, lengths: Mapping[str, int]) -> NamedArray:
    if target in named.axes and target not in lengths:
        raise InvalidInputError(f"{named.name}: has the axis {target} twice: by name, and as ({', '.join(lengths)})")
    inner = [named.axes.index(part) for part in lengths if part in named.axes]
    outer = [k for k in range(len(named.axes)) if k not in inner]
    rest = [named.array.shape[k] for k in outer]
    array = named.array.transpose(outer + inner).reshape(*rest, *map(named.length, lengths))
    array = np.broadcast_to(array, (*rest, *lengths.values()))
    array = array.reshape(*rest, prod(lengths.values()))
    joined = named.rearranged(array, (*(named.axes[k] for k in outer), target))
    if named.surface_sizes is None or {"surface", "element"}.isdisjoint(lengths):
        return joined
    if target == "surface" and "element" not in lengths:  # The sizes of its pieces are in the merged order already.
        return joined
    # The sizes of its pieces count along the axes before the merge, and their padding would end up among the elements.
    if len(set(named.surface_sizes)) > 1:
        raise InvalidInputError(
            f"{named.name}: its surfaces differ in size, so ({', '.join(lengths)}) cannot be merged. "
            "Reshape the array of each surface"
        )
    return joined._replace(surface_sizes=None)
