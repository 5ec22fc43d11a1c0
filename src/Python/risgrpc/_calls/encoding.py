"""Builds requests around the channels' own memory.

Through protobuf's classes a channel would be copied three times: to bytes, into the message, and out of it again. Here
protobuf encodes all else, the few headers around the channels are written by hand, and one join makes the request.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import repeat
from typing import Any

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from .._layout.arrays import Complexes
from .._layout.axes import CHANNEL_AXES
from .._model.messages import Channels, tensor_header, wire_shaped
from .._model.network import Network
from ..v1 import network_pb2, series_pb2, service_pb2

Parts = list[Any]  # Anything with a length in bytes: bytes, a view of memory, or `_Rows`.

_SeriesRequest = service_pb2.OptimizeSeriesRequest
# Under gRPC's default limit of 4 MiB, with room for what is not a channel.
_MAX_UNCHUNKED_BYTES = 3 << 20
_CHUNK_BYTES = 2 << 20
_LENGTH_DELIMITED = 2  # Protobuf's wire type of messages, bytes and packed numbers.


def needs_chunks(network: Network) -> bool:
    """For a network with drops, whether each of them does."""
    size = 0
    for name, axes in network._axes.items():
        if name in CHANNEL_AXES:
            drops = network.drops if axes[0] == "drop" else 1
            size += getattr(network, name).nbytes // drops
    return size > _MAX_UNCHUNKED_BYTES


def with_network(request_type: type[Message], network: Network, rest: bytes) -> bytes:
    """A request of its field `network` and the `rest`."""
    return b"".join([*_field(request_type, "network", _network_parts(network, chunked=False)), rest])


def for_each_drop(request_type: type[Message], network: Network, rest: bytes) -> Iterator[bytes]:
    """The same for a network with drops. Their requests differ only in the numbers, so all else is encoded once."""
    parts = [*_field(request_type, "network", _network_parts(network, chunked=False)), rest]
    columns = (part.rows if isinstance(part, _Rows) else repeat(part) for part in parts)
    return map(b"".join, zip(*columns))


def batch(requests: Iterable[bytes]) -> bytes:
    parts = []
    for request in requests:
        parts.append(_prefix(service_pb2.OptimizeBatchRequest, "requests", len(request)))
        parts.append(request)
    return b"".join(parts)


def series_open(network: Network) -> Iterator[bytes]:
    chunked = needs_chunks(network)
    parts = _field(series_pb2.SeriesOpen, "network", _network_parts(network, chunked))
    parts.append(series_pb2.SeriesOpen(chunked=chunked).SerializeToString())
    channels = (getattr(network, name) for name in CHANNEL_AXES if name in network._axes)
    return _series_request("open", parts, channels if chunked else ())


def series_update(update: series_pb2.SeriesUpdate, channels: Channels) -> Iterator[bytes]:
    update.chunked = sum(array.nbytes for array in channels.values()) > _MAX_UNCHUNKED_BYTES
    parts = []
    for name, array in channels.items():
        parts += _tensor(series_pb2.SeriesUpdate, name, array, update.chunked)
    parts.append(update.SerializeToString())
    return _series_request("update", parts, channels.values() if update.chunked else ())


class _Rows:
    """A part that differs between drops. Its length is that of one drop's bytes."""

    def __init__(self, array: NDArray[Any]) -> None:
        self.rows = array.reshape(len(array), -1).view(np.uint8)

    def __len__(self) -> int:
        return self.rows.shape[1]


def _network_parts(network: Network, chunked: bool) -> Parts:
    parts = []
    for name, axes in network._axes.items():
        if name in CHANNEL_AXES:
            array = wire_shaped(getattr(network, name), axes)
            if axes[0] == "drop":
                parts.append(_tensor_prefix(network_pb2.Network, name, array.shape[1:], array.itemsize, chunked=False))
                parts.append(_Rows(array))
            else:
                parts += _tensor(network_pb2.Network, name, array, chunked)
        elif axes[0] == "drop":
            parts += _field(network_pb2.Network, name, [_Rows(_packed(getattr(network, name)))])
    return [*parts, network._message]


def _tensor(owner: type[Message], name: str, array: Complexes, chunked: bool) -> Parts:
    prefix = _tensor_prefix(owner, name, array.shape, array.itemsize, chunked)
    return [prefix] if chunked else [prefix, _memory(array)]


@lru_cache(256)
def _tensor_prefix(owner: type[Message], name: str, shape: tuple[int, ...], itemsize: int, chunked: bool) -> bytes:
    """All of a tensor's field that comes before its numbers."""
    size = 0 if chunked else itemsize * int(np.prod(shape, dtype=np.int64))
    header = tensor_header(shape, itemsize).SerializeToString()
    if not chunked:
        header += _prefix(network_pb2.Tensor, "data", size)
    return _prefix(owner, name, len(header) + size) + header


def _packed(values: NDArray[Any]) -> NDArray[Any]:
    """The content of a packed repeated field. Every varint gets five bytes, so that all drops have the same length."""
    if values.dtype.kind == "f":
        return np.ascontiguousarray(values, "<f8")
    shifts = np.arange(0, 35, 7)
    digits = (values.astype(np.uint32)[..., None] >> shifts) & 0x7F
    continuation_bits = [0x80, 0x80, 0x80, 0x80, 0]
    return (digits | continuation_bits).astype(np.uint8)


def _series_request(kind: str, parts: Parts, following: Iterable[Complexes]) -> Iterator[bytes]:
    yield b"".join(_field(_SeriesRequest, kind, parts))
    for memory in map(_memory, following):
        for start in range(0, len(memory), _CHUNK_BYTES):
            yield b"".join(_field(_SeriesRequest, "chunk", [memory[start:start + _CHUNK_BYTES]]))


def _memory(array: Complexes) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


def _field(owner: type[Message], name: str, parts: Parts) -> Parts:
    """A length-delimited field whose content is the parts."""
    return [_prefix(owner, name, sum(map(len, parts))), *parts]


@lru_cache(256)
def _prefix(owner: type[Message], name: str, length: int) -> bytes:
    number = owner.DESCRIPTOR.fields_by_name[name].number
    tag = (number << 3) | _LENGTH_DELIMITED
    return _varint(tag) + _varint(length)


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append((value & 0x7F) | 0x80)
        value >>= 7
    digits.append(value)
    return bytes(digits)
