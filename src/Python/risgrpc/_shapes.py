"""Checks that a network's arrays agree in shape, in the caller's own axes, and looks for an order that would fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

from numpy.typing import NDArray

from ._errors import InvalidInputError
from ._layout import LINK_AXES, OPTIONAL_AXES, Link

_VECTOR_AXIS = {
    "serving_cell": "user",
    "ris_cell": "surface",
    "surface_sizes": "surface",
    "tx_power": "cell",
    "noise_power": "user",
    "demand": "user",
}
_ONE_FOR_ALL = ("tx_power", "noise_power", "demand")

Vectors = Mapping[str, NDArray[Any] | None]


def check_shapes(links: Sequence[Link], vectors: Vectors, known: Mapping[str, int] | None = None) -> None:
    """`known` holds the lengths of axes that a series has settled already."""
    known = known or {}
    fault = _first_fault(links, vectors, known)
    if fault is None:
        return
    lines = [fault, *(f"  {link}" for link in links)]
    for k, link in enumerate(links):
        for other in _transpositions(link):
            if _first_fault([*links[:k], other, *links[k + 1:]], vectors, known) is None:
                axes = " ".join(other.axes[1:] if link.surface_sizes else other.axes)
                lines.append(f'A transposition would fit: axes={{"{link.name}": "{axes}"}}')
                break
    raise InvalidInputError("\n".join(lines))


def _first_fault(links: Sequence[Link], vectors: Vectors, known: Mapping[str, int]) -> str | None:
    seen = {axis: (length, "the series") for axis, length in known.items()}
    for name, axis, length in _lengths(links, vectors):
        expected, source = seen.setdefault(axis, (length, name))
        if length != expected:
            return f"{name}: has length {length} along {axis}, where {source} has {expected}"
    return None


def _lengths(links: Sequence[Link], vectors: Vectors) -> Iterator[tuple[str, str, int]]:
    """Every length that has to agree with the others along its axis."""
    for link in links:
        for axis in LINK_AXES[link.name]:
            length = link.length(axis)
            if length != 1 or axis not in OPTIONAL_AXES:
                yield link.name, axis, length
    for name, values in vectors.items():
        if values is not None and (values.size != 1 or name not in _ONE_FOR_ALL):
            yield name, _VECTOR_AXIS[name], values.size


def _transpositions(link: Link) -> Iterator[Link]:
    fixed = 1 if link.surface_sizes else 0  # A list's own axis cannot move.
    for order in permutations(link.axes[fixed:]):
        yield replace(link, axes=link.axes[:fixed] + order)
