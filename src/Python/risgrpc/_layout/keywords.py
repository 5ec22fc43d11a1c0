"""Reads and checks the keyword arguments `axes=`, `merge=` and `conjugate=`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from .._errors import InvalidInputError
from .axes import ALL_AXES, AXES, CHANNEL_AXES, UNNAMED, VECTOR_AXES

Axes = Mapping[str, str | Sequence[str]]

# The axes of coefficients need no names, since their shape tells these forms apart.
_COEFFICIENT_AXES = (("surface", "element"), ("element",), ("element", "element"), ("surface", "element", "element"))


def read_axes(axes: Axes | None) -> dict[str, tuple[str, ...]]:
    """For each array, the names of its axes."""
    by_array = {}
    for name, names in _word_lists("axes", axes, '{"ris_to_ue": "user element"}').items():
        if name in ("coefficients", "initial"):
            _check_coefficient_axes(name, names)
        else:
            _check_array_axes(name, names)
            by_array[name] = names
    return by_array


def read_merge(merge: Axes | None) -> dict[str, tuple[str, ...]]:
    """For each of our axes, the caller's axes that it is to hold."""
    merges = _word_lists("merge", merge, '{"user": "home k"}')
    for target, parts in merges.items():
        if target not in ALL_AXES:
            raise InvalidInputError(f"merge: {target!r} is not one of the axes {', '.join(ALL_AXES)}")
        if not parts:
            raise InvalidInputError(f"merge: name the axes that {target} is to hold, the slowest first")
    repeated = _first_repeated([part for parts in merges.values() for part in parts])
    if repeated:
        raise InvalidInputError(f"merge: the axis {repeated} is named twice")
    return merges


def read_conjugate(conjugate: str | Iterable[str]) -> frozenset[str]:
    names = _words("conjugate", conjugate, 'names of channels, such as ["direct", "ris_to_ue"]')
    for name in names:
        if name not in CHANNEL_AXES:
            raise InvalidInputError(f"conjugate: {name!r} is not a channel; expected one of {', '.join(CHANNEL_AXES)}")
    return frozenset(names)


def _check_coefficient_axes(name: str, names: tuple[str, ...]) -> None:
    if names not in _COEFFICIENT_AXES:
        forms = "; ".join(" ".join(form) for form in _COEFFICIENT_AXES)
        raise InvalidInputError(f"axes: {name} is read by its shape, as one of: {forms}. Transpose it to fit")


def _check_array_axes(name: str, names: tuple[str, ...]) -> None:
    if name not in AXES:
        raise InvalidInputError(
            f"axes: {name!r} is not a channel ({', '.join(CHANNEL_AXES)}) or one of {', '.join(VECTOR_AXES)}"
        )
    repeated = _first_repeated(names)
    if repeated:
        raise InvalidInputError(f"axes: {name} takes each of its axes once, but {repeated} is named twice")


def _word_lists(field: str, value: Axes | None, example: str) -> dict[str, tuple[str, ...]]:
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise InvalidInputError(f"{field}: expected a dict such as {example}")
    return {name: _words(field, names, f"a dict such as {example}") for name, names in value.items()}


def _words(field: str, names: str | Iterable[str], expected: str) -> tuple[str, ...]:
    if isinstance(names, str):
        return tuple(names.replace(",", " ").split())
    words = tuple(names) if isinstance(names, Iterable) else None
    if words is None or not all(isinstance(word, str) for word in words):
        raise InvalidInputError(f"{field}: expected {expected}")
    return words


def _first_repeated(names: Sequence[str]) -> str | None:
    for position, name in enumerate(names):
        if name != UNNAMED and name in names[:position]:
            return name
    return None
