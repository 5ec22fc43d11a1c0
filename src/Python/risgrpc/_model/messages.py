"""Fills the contract's messages by their descriptors, so that a new field needs no code of its own."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message

from .._errors import InvalidInputError
from .._layout.arrays import Complexes, indices, not_empty, reals
from ..v1 import network_pb2

Channels = Mapping[str, Complexes]  # By name, and shaped for the wire.

_Message = TypeVar("_Message", bound=Message)

# The last field of each request that release 1.0 knows. It ignores later ones, and so solves another problem.
_LAST_FIELD_OF_1_0 = {"Network": 11, "Options": 12, "Scenario": 16, "SeriesUpdate": 10}
_AS_CALLERS_KNOW_IT = {"strongest_cell": 'serving_cell="strongest"', "user_antennas": "antennas at the users"}


def check_keywords(given: Mapping[str, object], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            close = get_close_matches(name, list(known), n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"expected one of {', '.join(known)}"
            raise TypeError(f"unexpected keyword argument {name!r}; {hint}")


def with_fields(message: _Message, values: Mapping[str, Any]) -> _Message:
    """Sets the fields whose value is not None, and names the one that does not take its value."""
    for name, value in values.items():
        if value is None:
            continue
        field = message.DESCRIPTOR.fields_by_name[name]
        if field.message_type is not None:
            getattr(message, name).CopyFrom(value)
        elif field.enum_type is not None:
            setattr(message, name, _choose(name, field.enum_type, value))
        elif is_repeated(field):
            read = reals if field.type == field.TYPE_DOUBLE else indices
            getattr(message, name).extend(not_empty(name, read(name, value)))
        else:
            try:
                setattr(message, name, value.item() if isinstance(value, np.generic) else value)
            except (TypeError, ValueError) as error:
                raise InvalidInputError(f"{name}: {error}") from None
    return message


def is_repeated(field: Any) -> bool:
    return isinstance(field.default_value, list)  # No other test works in every release of protobuf.


@cache
def choices(enum: Any) -> dict[str, int]:
    """METHOD_NO_RIS goes by "no-ris"."""
    prefix = enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
    named = (value for value in enum.values if value.number != 0)
    return {value.name.removeprefix(prefix).lower().replace("_", "-"): value.number for value in named}


def new_features(message: Message) -> tuple[str, ...]:
    """What a request uses that release 1.0 does not have."""
    last = _LAST_FIELD_OF_1_0[message.DESCRIPTOR.name]
    names = [field.name for field, _ in message.ListFields() if field.number > last]
    return tuple(_AS_CALLERS_KNOW_IT.get(name, name) for name in names)


def wire_shaped(array: Complexes, axes: tuple[str, ...]) -> Complexes:
    """On the wire, a user's antennas lie side by side on the user axis."""
    if axes[-1] != "user_antenna":
        return array
    return array.reshape(*array.shape[:-2], array.shape[-2] * array.shape[-1])


def tensor(array: Complexes) -> network_pb2.Tensor:
    """For small arrays, where copies do not matter."""
    message = tensor_header(array.shape, array.itemsize)
    message.data = array.tobytes()
    return message


def tensor_header(shape: tuple[int, ...], itemsize: int) -> network_pb2.Tensor:
    kind = network_pb2.ELEMENT_TYPE_COMPLEX64 if itemsize == 8 else network_pb2.ELEMENT_TYPE_COMPLEX128
    return network_pb2.Tensor(shape=shape, element_type=kind)


def from_tensor(message: network_pb2.Tensor) -> Complexes:
    """A read-only view."""
    dtype = "<c8" if message.element_type == network_pb2.ELEMENT_TYPE_COMPLEX64 else "<c16"
    return np.ndarray(message.shape[:] or (0, 0), dtype, message.data)


def _choose(name: str, enum: Any, value: object) -> int:
    known = choices(enum)
    if not isinstance(value, str) or value not in known:
        raise InvalidInputError(f"{name}: expected one of {', '.join(known)}; got {value!r:.80}")
    return known[value]
