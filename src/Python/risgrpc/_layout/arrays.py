"""Turns what callers pass into arrays of the wire's types. Whether the values make sense is the server's to say."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InvalidInputError, warn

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
        raise InvalidInputError(f"{name}: expected numbers, got {got}{_advice_on_fields(array.dtype.names)}")
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InvalidInputError(f"{name}: has masked entries; give them values with .filled()")
    return array


def _advice_on_fields(fields: tuple[str, ...] | None) -> str:
    if not fields:
        return ""
    match [field.lower() for field in fields]:
        case ["real" | "re" | "r", "imag" | "im" | "i"]:  # As h5py reads MATLAB's complex numbers.
            return f"; join the two parts with x[{fields[0]!r}] + 1j * x[{fields[1]!r}]"
    return f"; pass one field of this struct array, such as [{fields[0]!r}]"


def complexes(array: NDArray[Any], conjugate: bool = False) -> Complexes:
    """Row-major, little-endian and in the precision given: at most one copy, and none if the array is so already."""
    is_single = array.dtype.char in "efF"  # float16, float32 or complex64.
    dtype = np.dtype("<c8" if is_single else "<c16")
    if conjugate:
        return read_only(np.conjugate(array, out=np.empty(array.shape, dtype)))
    return read_only(np.ascontiguousarray(array, dtype))


def vector(name: str, value: ArrayLike) -> NDArray[Any]:
    """A number, a vector, a row or a column, as a vector."""
    array = numbers(name, value)
    if array.ndim > 1 and sum(length != 1 for length in array.shape) > 1:
        raise InvalidInputError(f"{name}: expected a number or a vector, got shape {array.shape}")
    return array.reshape(-1)


def reals(name: str, value: ArrayLike) -> Reals:
    return as_reals(name, vector(name, value))


def as_reals(name: str, array: NDArray[Any]) -> Reals:
    if array.dtype.kind == "c":
        raise InvalidInputError(f"{name}: expected real numbers, got {array.dtype}")
    return read_only(array.astype(np.float64, order="C"))


def real(name: str, value: ArrayLike) -> float:
    array = reals(name, value)
    if array.size != 1:
        raise InvalidInputError(f"{name}: expected one number, got {array.size}")
    return float(array[0])


def indices(name: str, value: ArrayLike) -> Indices:
    return as_indices(name, vector(name, value))


def as_indices(name: str, array: NDArray[Any]) -> Indices:
    if array.dtype.kind in "iu":
        narrow = array.astype(np.int32, order="C")
        if (narrow == array).all():
            return read_only(narrow)
    array = as_reals(name, array)
    whole = (np.abs(array) < 2**31) & (array == np.rint(array))
    if not whole.all():
        raise InvalidInputError(f"{name}: expected whole numbers below 2^31, got {array[~whole][0]:g}")
    return read_only(array.astype(np.int32))


def warn_of_state_numbers(name: str, coefficients: NDArray[Any]) -> None:
    """Hardware tools save a setting as state numbers, such as 1 and 2, which would pass as amplitudes."""
    if not coefficients.size or coefficients.imag.any():
        return
    values = coefficients.real
    if values.min() < 0 or (values != np.rint(values)).any():
        return
    # Elements that are on or off are 1 or 0 too. Given as complex numbers, they are surely meant so.
    may_be_bits = coefficients.dtype.kind != "c" and values.min() < values.max()
    if may_be_bits or values.max() > 1:
        warn(
            f"{name}: holds only whole numbers, which are taken as amplitudes. If they number states, use "
            'evaluate(network, state_indices=..., domain="1bit"), with your domain or Codebook. Amplitudes of 0 and 1 '
            "get no warning as complex numbers"
        )


def not_empty(name: str, values: NDArray[Any]) -> list[Any]:
    """For a repeated field in which no values would silently mean the default."""
    if not values.size:
        raise InvalidInputError(f"{name}: is empty")
    return values.tolist()


def read_only(array: _Array) -> _Array:
    view = array.view()
    view.setflags(write=False)
    return view
