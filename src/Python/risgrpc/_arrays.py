"""Turns what callers pass into arrays of the wire's types. Whether the values make sense is the server's to say."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InvalidInputError

Complexes = NDArray[np.complexfloating[Any, Any]]
Reals = NDArray[np.float64]
Indices = NDArray[np.int32]

_Array = TypeVar("_Array", bound=NDArray[Any])


def numbers(name: str, value: object) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InvalidInputError(f"{name}: expected an array of numbers ({error})") from None
    if array.dtype.kind not in "iufc":
        got = f"dtype {array.dtype}" if array.ndim else type(value).__name__
        raise InvalidInputError(f"{name}: expected numbers, got {got}")
    if np.ma.is_masked(value):
        raise InvalidInputError(f"{name}: has masked entries; give them values with .filled()")
    return array


def complexes(array: NDArray[Any], conjugate: bool = False) -> Complexes:
    """Row-major, little-endian and in the precision given: at most one copy, and none if the array is so already."""
    single = array.dtype.char in "efF"
    dtype = np.dtype("<c8" if single else "<c16")
    if conjugate:
        return read_only(np.conjugate(array, out=np.empty(array.shape, dtype)))
    return read_only(np.ascontiguousarray(array, dtype))


def vector(name: str, value: ArrayLike) -> NDArray[Any]:
    """A number, a vector, a row or a column, as a vector."""
    array = numbers(name, value)
    if sum(length != 1 for length in array.shape) > 1:
        raise InvalidInputError(f"{name}: expected a number or a vector, got shape {array.shape}")
    return array.reshape(-1)


def reals(name: str, value: ArrayLike) -> Reals:
    array = vector(name, value)
    if array.dtype.kind == "c":
        raise InvalidInputError(f"{name}: expected real numbers, got {array.dtype}")
    return read_only(array.astype(np.float64))


def real(name: str, value: ArrayLike) -> float:
    array = reals(name, value)
    if array.size != 1:
        raise InvalidInputError(f"{name}: expected one number, got {array.size}")
    return float(array[0])


def indices(name: str, value: ArrayLike) -> Indices:
    array = reals(name, value)
    whole = (np.abs(array) < 2**31) & (array == np.rint(array))
    if not whole.all():
        raise InvalidInputError(f"{name}: expected whole numbers below 2^31, got {array[~whole][0]:g}")
    return read_only(array.astype(np.int32))


def not_empty(name: str, values: NDArray[Any]) -> list[Any]:
    """For a repeated field in which no values would silently mean the default."""
    if not values.size:
        raise InvalidInputError(f"{name}: is empty")
    return values.tolist()


def padded(parts: Sequence[NDArray[Any]], axis: int) -> list[NDArray[Any]]:
    """The parts, filled with zeros to one length along `axis`."""
    length = max(part.shape[axis] for part in parts)
    widths = [[(0, length - part.shape[axis] if k == axis else 0) for k in range(part.ndim)] for part in parts]
    return [np.pad(part, width) for part, width in zip(parts, widths)]


def coefficient_matrix(name: str, value: ArrayLike | Sequence[ArrayLike]) -> Complexes:
    """[surface, element], from that, from one vector for each surface, or from the vector of a single surface."""
    if isinstance(value, (list, tuple)) and value and np.ndim(value[0]) == 1:
        value = padded([vector(name, row) for row in value], 0)
    array = numbers(name, value)
    if array.ndim not in (1, 2):
        raise InvalidInputError(f"{name}: expected the axes (surface, element), got shape {array.shape}")
    return complexes(np.atleast_2d(array))


def read_only(array: _Array) -> _Array:
    view = array.view()
    view.flags.writeable = False
    return view
