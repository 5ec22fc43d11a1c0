"""Joins axes of the caller's own naming into one of the contract's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np

from .._errors import InvalidInputError
from .axes import AXES, CHANNEL_AXES, Link


def merged(links: list[Link], merge: Mapping[str, tuple[str, ...]]) -> list[Link]:
    for target, parts in merge.items():
        touched = [link for link in links if target in AXES[link.name] and not set(parts).isdisjoint(link.axes)]
        lengths = {part: _agreed_length(touched, target, part) for part in parts}
        joined = {link.name: _join(link, target, lengths) for link in touched}
        links = [joined.get(link.name, link) for link in links]
    return links


def _may_repeat(link: Link, target: str) -> bool:
    """Draws may share a channel. Users, cells or elements that seem to share one are a mistake in the axes."""
    return target in ("drop", "sample") or link.name not in CHANNEL_AXES


def _agreed_length(links: Sequence[Link], target: str, part: str) -> int:
    first = next((link for link in links if link.length(part) != 1), None)
    if first is None:
        return 1
    length = first.length(part)
    for link in links:
        if link.length(part) != length and not (link.length(part) == 1 and _may_repeat(link, target)):
            raise InvalidInputError(
                f"{link.name}: has length {link.length(part)} along {part}, where {first.name} has {length}\n"
                f"  {first}\n  {link}"
            )
    return length


def _join(link: Link, target: str, lengths: Mapping[str, int]) -> Link:
    if target in link.axes and target not in lengths:
        raise InvalidInputError(f"{link.name}: has the axis {target} twice: by name, and as ({', '.join(lengths)})")
    inner = [link.axes.index(part) for part in lengths if part in link.axes]
    outer = [k for k in range(len(link.axes)) if k not in inner]
    rest = [link.array.shape[k] for k in outer]
    array = link.array.transpose(outer + inner).reshape(*rest, *map(link.length, lengths))
    array = np.broadcast_to(array, (*rest, *lengths.values())).reshape(*rest, prod(lengths.values()))
    joined = link.rearranged(array, (*(link.axes[k] for k in outer), target))
    if link.surface_sizes is None or {"surface", "element"}.isdisjoint(lengths):
        return joined
    if target == "surface" and "element" not in lengths:  # The sizes of its pieces are in the merged order already.
        return joined
    # The sizes of its pieces count along the axes before the merge, and their padding would end up among the elements.
    if len(set(link.surface_sizes)) > 1:
        raise InvalidInputError(
            f"{link.name}: its surfaces differ in size, so ({', '.join(lengths)}) cannot be merged. "
            "Reshape the array of each surface"
        )
    return joined._replace(surface_sizes=None)
