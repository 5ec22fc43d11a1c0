"""Checks that a network's arrays agree in shape, in the caller's own axes, and looks for an order that would fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

from .._errors import InvalidInputError
from .axes import AXES, CHANNEL_AXES, ONE_FOR_ALL, SHARED_AXES, Link

_MAX_REORDERED_AXES = 6


def check_shapes(links: Sequence[Link], known: Mapping[str, int]) -> dict[str, int]:
    """The lengths of the axes on which all agree. `known` holds those that a series has settled already."""
    fault = _agree(links, known)
    if isinstance(fault, dict):
        return fault
    channels = [link for link in links if link.name in CHANNEL_AXES]
    lines = [fault, *(f"  {link}" for link in channels)]
    for link in channels:
        for other in _transpositions(link):
            if isinstance(_agree([other if each is link else each for each in links], known), dict):
                lines.append(f'A transposition would fit: axes={{"{link.name}": "{" ".join(other.axes)}"}}')
                break
    raise InvalidInputError("\n".join(lines))


def _agree(links: Sequence[Link], known: Mapping[str, int]) -> dict[str, int] | str:
    """The lengths, or else the first fault."""
    seen = {axis: (length, "the series") for axis, length in known.items()}
    for link in links:
        name, lengths = link.name, dict.fromkeys(AXES[link.name], 1)
        for axis, length in zip(link.axes, link.array.shape):
            if axis in lengths:
                lengths[axis] = length
            elif length != 1:
                return (
                    f"{name}: {axis!r} has length {length}, but is not one of its axes ({' '.join(lengths)}). "
                    "Rename it, take one position of it, or join it with others through merge="
                )
        for axis, length in lengths.items():
            if length != 1 or not (axis in SHARED_AXES or name in ONE_FOR_ALL):
                expected, source = seen.setdefault(axis, (length, name))
                if length != expected:
                    return f"{name}: has length {length} along {axis}, where {source} has {expected}"
    return {axis: length for axis, (length, _) in seen.items()}


def _transpositions(link: Link) -> Iterator[Link]:
    if link.given is None and len(link.axes) <= _MAX_REORDERED_AXES:
        fixed = 1 if link.surface_sizes else 0  # A list's own axis cannot move.
        for order in permutations(link.axes[fixed:]):
            yield link._replace(axes=link.axes[:fixed] + order)
