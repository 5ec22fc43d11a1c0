"""Precoders, which a caller gives to `evaluate` under spatial access."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._errors import InvalidInputError
from .._layout.arrays import Complexes, complexes, numbers
from .._layout.axes import PRECODER_AXES
from .._layout.dimensions import dimension_names


def precoder_array(value: ArrayLike) -> Complexes:
    """[sample,] antenna, user. The server checks the lengths and the powers."""
    array = numbers("precoders", value)
    if array.ndim not in (2, 3):
        raise InvalidInputError(
            f"precoders: has shape {array.shape}. Expected (antenna, user) or (sample, antenna, user)"
        )
    dimensions = dimension_names("precoders", value)
    for dimension, axis in zip(dimensions, PRECODER_AXES[-array.ndim:]):
        if dimension in PRECODER_AXES and dimension != axis:
            raise InvalidInputError(
                f"precoders: has the dimensions ({', '.join(dimensions)}). Transpose it to ([sample,] antenna, user)"
            )
    return complexes(array)
