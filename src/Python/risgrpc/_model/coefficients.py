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
    if isinstance(value, (list, tuple)) and value and numbers(name, value[0]).ndim:
        rows = [_of_one_surface(name, numbers(name, part)) for part in value]
        lengths = list(map(len, rows))
        longest = max(lengths)
        array = np.stack([np.pad(row, (0, longest - len(row))) for row in rows])
        return CoefficientArray(array, lengths if min(lengths) < longest else None)
    return CoefficientArray(numbers(name, value))


class CoefficientForm:
    """Where the coefficients of a network stand in a caller's array. Its shape tells, since no two forms share one."""

    def __init__(self, name: str, given: CoefficientArray, network: Network) -> None:
        array, lengths = given
        self._name = name
        self._array = array
        self._network = network
        self._shape = surfaces, elements = network.surfaces, network.elements
        self._is_plain = array.shape == self._shape or not surfaces
        if self._is_plain:
            if lengths and surfaces:
                _check_none_missing(name, lengths, network)
            return
        real = real_elements_of(network)
        count, whole = int(real.sum()), np.ones(self._shape, bool)
        if array.size in (count, real.size) and array.size in (1, *array.shape):
            self._theirs, self._ours = np.ones(array.shape, bool), real if array.size == count else whole
        elif array.shape in ((count, count), (real.size, real.size)):
            self._theirs, self._ours = np.eye(len(array), dtype=bool), real if len(array) == count else whole
        elif array.shape == (surfaces, elements, elements):
            self._theirs, self._ours = np.broadcast_to(np.eye(elements, dtype=bool), array.shape), whole
        else:
            raise InvalidInputError(
                f"{name}: has shape {array.shape}. Expected (surface, element) = {self._shape}, a vector of all "
                f"{count} elements, or a diagonal matrix of that size"
            )

    def matrix(self) -> Complexes:
        """[surface, element]."""
        matrix = self.numbers()
        if matrix.shape == self._shape and not matrix.imag.any():
            warn_of_state_numbers(self._name, matrix[real_elements_of(self._network)])
        return complexes(matrix)

    def numbers(self) -> NDArray[Any]:
        """[surface, element], in the caller's own type."""
        if self._is_plain:
            return np.atleast_2d(self._array)
        matrix = np.zeros(self._shape, self._array.dtype)
        matrix[self._ours] = _only(self._name, self._array, self._theirs)
        return matrix

    def like_the_callers(self, matrix: NDArray[np.complex128]) -> NDArray[np.complex128]:
        if self._is_plain:
            return matrix
        array = np.zeros(self._array.shape, matrix.dtype)
        array[self._theirs] = matrix[self._ours]
        return array


def real_elements_of(network: Network) -> NDArray[np.bool_]:
    sizes = network.surface_sizes
    return real_elements([network.elements] * network.surfaces if sizes is None else sizes, network.elements)


def _check_none_missing(name: str, lengths: list[int], network: Network) -> None:
    """A row may leave out only padding: that of `surface_sizes`, or elements whose channels are 0."""
    missing = real_elements_of(network) & ~real_elements(lengths, network.elements)
    for link in network._links():
        if "element" in link.axes and missing.any():
            missing &= link.array.any(tuple(k for k, a in enumerate(link.axes) if a not in ("surface", "element")))
    if missing.any():
        surface, element = np.argwhere(missing)[-1].tolist()
        raise InvalidInputError(
            f"{name}: has {lengths[surface]} entries for surface {surface}, which has {element + 1} elements"
        )


def _of_one_surface(name: str, part: NDArray[Any]) -> NDArray[Any]:
    if part.ndim == 2 and part.shape[0] == part.shape[1]:
        return _only(name, part, np.eye(len(part), dtype=bool))
    return vector(name, part)


def _only(name: str, array: NDArray[Any], places: NDArray[np.bool_]) -> NDArray[Any]:
    """The entries at the places, which must be all that the array holds."""
    values = array[places]
    if np.count_nonzero(values) != np.count_nonzero(array):
        place = tuple(np.argwhere((array != 0) & ~places)[0].tolist())
        raise InvalidInputError(
            f"{name}: a square matrix must be diagonal, but the entry {place} is {array[place]:.3g}. "
            "The elements of a surface are not coupled in this model"
        )
    return values
