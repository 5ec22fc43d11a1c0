"""Reflection coefficients in the forms in which callers keep them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InvalidInputError
from .._layout.arrays import Complexes, complexes, numbers, vector, warn_of_state_numbers
from .._layout.dimensions import dimension_names
from .._layout.ragged import is_object_array
from .._layout.surfaces import real_elements
from .network import Network

Coefficients = ArrayLike | Sequence[ArrayLike]


class CoefficientArray(NamedTuple):
    array: NDArray[Any]
    lengths: list[int] | None = None  # Of its rows as they were given, if some were then filled with zeros.


def coefficient_array(name: str, value: Any) -> CoefficientArray:
    """A list or object array with a vector or a diagonal matrix for each surface becomes [surface, element]."""
    dimensions = dimension_names(name, value)
    if "surface" in dimensions[1:]:
        raise InvalidInputError(
            f"{name}: has the dimensions ({', '.join(dimensions)}). Transpose it to (surface, element)"
        )
    if is_object_array(value):
        if value.size not in (1, *value.shape):
            raise InvalidInputError(f"{name}: expected one entry for each surface, got a grid of shape {value.shape}")
        value = list(value.flat)
    has_rows = isinstance(value, (list, tuple)) and len(value) > 0 and numbers(name, value[0]).ndim > 0
    if not has_rows:
        return CoefficientArray(numbers(name, value))
    rows = [_of_one_surface(name, numbers(name, part)) for part in value]
    lengths = [len(row) for row in rows]
    longest = max(lengths)
    array = np.stack([np.pad(row, (0, longest - len(row))) for row in rows])
    return CoefficientArray(array, lengths if min(lengths) < longest else None)


class _Places(NamedTuple):
    """Two masks that pick the same coefficients in the same order."""

    in_callers_array: NDArray[np.bool_]
    in_matrix: NDArray[np.bool_]


class CoefficientForm:
    """Where the coefficients of a network stand in a caller's array. Its shape tells, since no two forms share one."""

    def __init__(self, name: str, given: CoefficientArray, network: Network) -> None:
        self._name = name
        self._array = given.array
        self._network = network
        self._shape = (network.surfaces, network.elements)
        self._places = None  # The array is [surface, element] already.
        if not network.surfaces:
            return
        if given.array.shape != self._shape:
            self._places = _find_places(name, given.array, network)
        elif given.lengths:
            _check_none_missing(name, given.lengths, network)

    def matrix(self) -> Complexes:
        """[surface, element]."""
        matrix = self.numbers()
        if matrix.shape == self._shape and not matrix.imag.any():
            warn_of_state_numbers(self._name, matrix[real_elements_of(self._network)])
        return complexes(matrix)

    def numbers(self) -> NDArray[Any]:
        """[surface, element], in the caller's own type."""
        if self._places is None:
            return np.atleast_2d(self._array)
        matrix = np.zeros(self._shape, self._array.dtype)
        matrix[self._places.in_matrix] = _take_diagonal(self._name, self._array, self._places.in_callers_array)
        return matrix

    def like_the_callers(self, matrix: NDArray[np.complex128]) -> NDArray[np.complex128]:
        if self._places is None:
            return matrix
        array = np.zeros(self._array.shape, matrix.dtype)
        array[self._places.in_callers_array] = matrix[self._places.in_matrix]
        return array


def real_elements_of(network: Network) -> NDArray[np.bool_]:
    """[surface, element]: False for padding."""
    if network.surface_sizes is None:
        return np.ones((network.surfaces, network.elements), bool)
    return real_elements(network.surface_sizes, network.elements)


def _find_places(name: str, array: NDArray[Any], network: Network) -> _Places:
    without_padding = real_elements_of(network)
    with_padding = np.ones_like(without_padding)
    is_vector = array.size in (1, *array.shape)
    for in_matrix in (without_padding, with_padding):
        count = np.count_nonzero(in_matrix)
        if is_vector and array.size == count:
            return _Places(np.ones(array.shape, bool), in_matrix)
        if array.shape == (count, count):
            return _Places(np.eye(count, dtype=bool), in_matrix)
    if array.shape == (network.surfaces, network.elements, network.elements):
        diagonals = np.broadcast_to(np.eye(network.elements, dtype=bool), array.shape)
        return _Places(diagonals, with_padding)
    raise InvalidInputError(
        f"{name}: has shape {array.shape}. Expected (surface, element) = {with_padding.shape}, a vector of all "
        f"{np.count_nonzero(without_padding)} elements, or a diagonal matrix of that size"
    )


def _check_none_missing(name: str, lengths: list[int], network: Network) -> None:
    """A row may leave out only padding: that of `surface_sizes`, or elements whose channels are 0."""
    missing = real_elements_of(network) & ~real_elements(lengths, network.elements)
    for named in network._named_arrays():
        if "element" in named.axes and missing.any():
            other_axes = tuple(k for k, axis in enumerate(named.axes) if axis not in ("surface", "element"))
            missing &= named.array.any(other_axes)
    if missing.any():
        surface, element = np.argwhere(missing)[-1].tolist()
        raise InvalidInputError(
            f"{name}: has {lengths[surface]} entries for surface {surface}, which has {element + 1} elements"
        )


def _of_one_surface(name: str, part: NDArray[Any]) -> NDArray[Any]:
    if part.ndim == 2 and part.shape[0] == part.shape[1]:
        return _take_diagonal(name, part, np.eye(len(part), dtype=bool))
    return vector(name, part)


def _take_diagonal(name: str, array: NDArray[Any], places: NDArray[np.bool_]) -> NDArray[Any]:
    """The entries at the places, which must be all that the array holds. For a vector, all entries are places."""
    values = array[places]
    if np.count_nonzero(values) != np.count_nonzero(array):
        place = tuple(np.argwhere((array != 0) & ~places)[0].tolist())
        raise InvalidInputError(
            f"{name}: a square matrix must be diagonal, but the entry {place} is {array[place]:.3g}. "
            "The elements of a surface are not coupled in this model"
        )
    return values
