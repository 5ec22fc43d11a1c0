"""Builds requests around the channels' own memory.

Through protobuf's classes a channel would be copied three times: to bytes, into the message, and out of it again. Here
protobuf encodes all else, the few headers around the channels are written by hand, and one join makes the request.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from ._arrays import Complexes
from ._errors import InvalidInputError
from ._network import Network
from .v1 import network_pb2, series_pb2, service_pb2

Parts = list[bytes | memoryview]
Channels = Mapping[str, Complexes]
_Message = TypeVar("_Message", bound=Message)

_SeriesRequest = service_pb2.OptimizeSeriesRequest
# Under gRPC's default limit of 4 MiB, with room for what is not a channel.
_MAX_UNCHUNKED_BYTES = 3 << 20
_CHUNK_BYTES = 1 << 20
_VECTORS = ("serving_cell", "ris_cell", "surface_sizes", "tx_power", "noise_power", "demand")


def size(channels: Channels) -> int:
    return sum(array.nbytes for array in channels.values())


def needs_chunks(channels: Channels) -> bool:
    return size(channels) > _MAX_UNCHUNKED_BYTES


def with_network(request: Message, network: Network) -> bytes:
    """The request, with its field `network` filled in."""
    parts = _field(type(request), "network", _network_parts(network, chunked=False))
    return b"".join([*parts, request.SerializeToString()])


def series_open(network: Network) -> Iterator[bytes]:
    chunked = needs_chunks(network._channels())
    parts = _field(series_pb2.SeriesOpen, "network", _network_parts(network, chunked))
    parts.append(series_pb2.SeriesOpen(chunked=chunked).SerializeToString())
    return _series_request("open", parts, network._channels() if chunked else {})


def series_update(update: series_pb2.SeriesUpdate, channels: Channels) -> Iterator[bytes]:
    update.chunked = needs_chunks(channels)
    parts = _with_channels(update, channels, update.chunked)
    return _series_request("update", parts, channels if update.chunked else {})


def tensor(array: Complexes) -> network_pb2.Tensor:
    """For small arrays, where copies do not matter."""
    message = _tensor_header(array)
    message.data = array.tobytes()
    return message


def from_tensor(message: network_pb2.Tensor) -> NDArray[np.complex128]:
    return np.frombuffer(message.data, "<c16").reshape(tuple(message.shape) or (0, 0))


def with_scalars(message: _Message, values: Mapping[str, Any]) -> _Message:
    """Sets the fields whose value is not None, and names the one that does not take its value."""
    for name, value in values.items():
        try:
            if value is not None:
                setattr(message, name, value.item() if isinstance(value, np.generic) else value)
        except (TypeError, ValueError) as error:
            raise InvalidInputError(f"{name}: {error}") from None
    return message


def _network_parts(network: Network, chunked: bool) -> Parts:
    vectors = {name: values.tolist() for name in _VECTORS if (values := getattr(network, name)) is not None}
    return _with_channels(network_pb2.Network(bandwidth=network.bandwidth, **vectors), network._channels(), chunked)


def _with_channels(message: Message, channels: Channels, chunked: bool) -> Parts:
    parts: Parts = []
    for name, array in channels.items():
        data = [] if chunked else _field(network_pb2.Tensor, "data", [_memory(array)])
        parts += _field(type(message), name, [_tensor_header(array).SerializeToString(), *data])
    return [*parts, message.SerializeToString()]


def _series_request(kind: str, parts: Parts, following: Channels) -> Iterator[bytes]:
    yield b"".join(_field(_SeriesRequest, kind, parts))
    for memory in map(_memory, following.values()):
        for start in range(0, len(memory), _CHUNK_BYTES):
            yield b"".join(_field(_SeriesRequest, "chunk", [memory[start:start + _CHUNK_BYTES]]))


def _tensor_header(array: Complexes) -> network_pb2.Tensor:
    kind = network_pb2.ELEMENT_TYPE_COMPLEX64 if array.itemsize == 8 else network_pb2.ELEMENT_TYPE_COMPLEX128
    return network_pb2.Tensor(shape=array.shape, element_type=kind)


def _memory(array: Complexes) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


def _field(owner: type[Message], name: str, parts: Parts) -> Parts:
    """A length-delimited field (wire type 2) whose content is the parts."""
    key = owner.DESCRIPTOR.fields_by_name[name].number << 3 | 2
    return [_varint(key) + _varint(sum(map(len, parts))), *parts]


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    digits.append(value)
    return bytes(digits)
