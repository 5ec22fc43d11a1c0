"""Checks that a network's arrays agree in shape, in the caller's own axes, and looks for an order that would fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import permutations

from .._errors import InvalidInputError
from .axes import AXES, CHANNEL_AXES, ONE_FOR_ALL, SHARED_AXES
from .named_array import NamedArray

_MAX_REORDERED_AXES = 6  # 720 orders to try, and only on the way to an error.


class _Mismatch(Exception):
    """The first disagreement between arrays."""


def check_shapes(arrays: Sequence[NamedArray], known: Mapping[str, int]) -> dict[str, int]:
    """The lengths of the axes on which all agree. `known` holds those that a series has settled already."""
    try:
        return _agreed_lengths(arrays, known)
    except _Mismatch as mismatch:
        lines = [str(mismatch)]
    channels = [named for named in arrays if named.name in CHANNEL_AXES]
    lines += [f"  {channel}" for channel in channels]
    for channel in channels:
        axes = _order_that_fits(channel, arrays, known)
        if axes is not None:
            lines.append(f'A transposition would fit: axes={{"{channel.name}": "{" ".join(axes)}"}}')
    raise InvalidInputError("\n".join(lines))


def _agreed_lengths(arrays: Sequence[NamedArray], known: Mapping[str, int]) -> dict[str, int]:
    agreed = dict(known)
    sources = {}  # The array that gave each length.
    for named in arrays:
        is_one_for_all = named.name in ONE_FOR_ALL
        for axis, length in _lengths(named).items():
            if axis == "tap":  # Each link has its own number.
                continue
            if length == 1 and (is_one_for_all or axis in SHARED_AXES):
                continue
            if axis not in agreed:
                agreed[axis] = length
                sources[axis] = named.name
            elif length != agreed[axis]:
                source = sources.get(axis, "the series")
                raise _Mismatch(f"{named.name}: has length {length} along {axis}, where {source} has {agreed[axis]}")
    return agreed


def _lengths(named: NamedArray) -> dict[str, int]:
    """Along every axis that the array could have."""
    lengths = dict.fromkeys(AXES[named.name], 1)
    for axis, length in zip(named.axes, named.array.shape):
        if axis in lengths:
            lengths[axis] = length
        elif length != 1:
            raise _Mismatch(
                f"{named.name}: {axis!r} has length {length}, but is not one of its axes ({' '.join(lengths)}). "
                "Rename it, take one position of it, or join it with others through merge="
            )
    return lengths


def _order_that_fits(
    channel: NamedArray, arrays: Sequence[NamedArray], known: Mapping[str, int]
) -> tuple[str, ...] | None:
    if channel.as_given is not None or len(channel.axes) > _MAX_REORDERED_AXES:
        return None
    fixed = 1 if channel.surface_sizes else 0  # A list's own axis cannot move.
    for order in permutations(channel.axes[fixed:]):
        transposed = channel._replace(axes=channel.axes[:fixed] + order)
        with suppress(_Mismatch):
            _agreed_lengths([transposed if named is channel else named for named in arrays], known)
            return transposed.axes
    return None
