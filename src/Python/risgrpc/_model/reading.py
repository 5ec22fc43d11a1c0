"""From the contract's answers to this package's, by their descriptors: each field goes to the attribute of its name.

An attribute is read from its message when it is first used. Reading them all takes half as long as a small solve, and
most programs want two or three.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message

from .. import _enums
from ..v1 import service_pb2, solve_pb2
from .messages import choices, from_tensor, is_repeated
from .results import Evaluation, Iteration, Result, ServerInfo, new_fields

_T = TypeVar("_T")
_Read = Callable[[Any], Any]
_set = object.__setattr__  # The classes are frozen.


def read_iteration(message: solve_pb2.Iteration) -> Iteration:
    return _with_unread_fields(Iteration, message)


def read_evaluation(message: solve_pb2.Evaluation) -> Evaluation:
    return _with_unread_fields(Evaluation, message)


def read_result(message: solve_pb2.Result, has_sample_axis: bool, history: Sequence[Iteration] = ()) -> Result:
    """The precoders keep their sample axis only if the caller's network has one."""
    if not has_sample_axis and message.HasField("precoders"):
        del message.precoders.shape[0]
    result = _with_unread_fields(Result, message)
    _set(result, "history", tuple(history))
    return result


def read_server_info(message: service_pb2.GetServerInfoResponse) -> ServerInfo:
    limits = {field.name: getattr(message.limits, field.name) for field in message.limits.DESCRIPTOR.fields}
    return ServerInfo(message.version, message.cores, message.vector_bits, limits)


def _with_unread_fields(kind: type[_T], message: Message) -> _T:
    answer = object.__new__(kind)
    _set(answer, "_message", message)
    return answer


class _Unread:
    """Stands in the class for an attribute, until the instance has a value of its own."""

    def __init__(self, name: str, read: _Read) -> None:
        self._name = name
        self._read = read

    def __get__(self, answer: Any, _: type | None = None) -> Any:
        if answer is None:
            return self
        value = self._read(answer._message)
        _set(answer, self._name, value)
        return value


def _readers(kind: type, message_type: type[Message], sent_after_1_0: str) -> dict[str, _Read]:
    """`sent_after_1_0` is a field that later servers always set. Without it, a 0 in a new field is not a value."""
    defaults = new_fields(kind)
    readers = {}
    for field in message_type.DESCRIPTOR.fields:
        read = _reader(field)
        if field.name in defaults:
            read = partial(_read_new_field, read, sent_after_1_0, defaults[field.name])
        readers[field.name] = read
    return readers


def _read_new_field(read: _Read, sent_after_1_0: str, default: object, message: Message) -> Any:
    return read(message) if getattr(message, sent_after_1_0) else default


def _read_from_evaluation(read: _Read, message: solve_pb2.Result) -> Any:
    return read(message.evaluation)


def _reader(field: Any) -> _Read:
    name = field.name
    convert = _converter(field)

    def read(message: Message) -> Any:
        return convert(getattr(message, name))

    def read_if_present(message: Message) -> Any:
        return read(message) if message.HasField(name) else None

    def read_unless_empty(message: Message) -> Any:
        return read(message) if getattr(message, name) else None

    if field.containing_oneof is not None or name in ("gradient", "precoders"):
        return read_if_present
    if name in ("marginal_cost", "proof"):
        return read_unless_empty
    if name == "state_indices":
        return _state_indices
    return read


def _state_indices(message: solve_pb2.Result) -> Any:
    states = np.array(message.state_indices[:], np.int32)
    return states.reshape(message.coefficients.shape[:]) if states.size else None


def _converter(field: Any) -> _Read:
    if is_repeated(field):
        dtype = np.float64 if field.type == field.TYPE_DOUBLE else np.int32
        return lambda values: np.array(values[:], dtype)  # NumPy reads the slice, a list, faster than the field.
    if field.enum_type is not None and field.enum_type.name == "Objective":
        names = {number: name for name, number in choices(field.enum_type).items()}
        return lambda number: names.get(number, "")
    if field.enum_type is not None:
        return getattr(_enums, field.enum_type.name)
    if field.message_type is not None:
        return lambda tensor: from_tensor(tensor).copy()
    return lambda value: value


def _install_readers() -> None:
    of_evaluation = _readers(Evaluation, solve_pb2.Evaluation, "serving_cell")
    of_result = _readers(Result, solve_pb2.Result, "objective")
    del of_result["evaluation"]
    of_result |= {name: partial(_read_from_evaluation, read) for name, read in of_evaluation.items()}
    of_iteration = _readers(Iteration, solve_pb2.Iteration, "stage")
    for kind, readers in ((Iteration, of_iteration), (Evaluation, of_evaluation), (Result, of_result)):
        for name, read in readers.items():
            setattr(kind, name, _Unread(name, read))


_install_readers()
