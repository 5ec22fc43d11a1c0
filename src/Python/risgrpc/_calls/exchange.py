"""One request with its network: as a unary call, or on a stream if it wants progress or its network needs chunks."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from google.protobuf.message import Message

from .._errors import UnavailableError
from .._model.network import Network
from .._transport.backoff import Backoff
from .._transport.base import Stream, Transport
from .._transport.status import Features, refusal_error
from ..v1 import series_pb2, service_pb2, solve_pb2
from . import encoding, request_memory

_Response = type[service_pb2.OptimizeSeriesResponse] | type[service_pb2.OptimizeStreamResponse]


async def call_with_network(
    transport: Transport, method: str, request_type: type[Message], network: Network, rest: bytes, features: Features
) -> bytes:
    with request_memory.reused(lambda: encoding.with_network(request_type, network, rest)) as request:
        return await transport.call(method, request, network._features + features)


async def next_answer(stream: Stream, response_type: _Response = service_pb2.OptimizeSeriesResponse) -> Any:
    """What the next response holds."""
    while True:
        data = await stream.receive()
        if data is None:
            raise UnavailableError("The server ended the stream without an answer.")
        # A response is one oneof, and is empty if it is of a kind that only a newer client knows.
        for _, answer in response_type.FromString(data).ListFields():
            return answer


class Exchange:
    """Starts over, on any replica, if the server is busy or is lost."""

    def __init__(
        self,
        transport: Transport,
        method: str,
        requests: Callable[[], Iterable[bytes]],
        response_type: _Response,
        features: Features,
    ) -> None:
        self._transport = transport
        self._method = method
        self._requests = requests
        self._response_type = response_type
        self._features = features
        self._backoff = Backoff(transport.endpoint.retry_seconds)
        self._stream: Stream | None = None

    @staticmethod
    def in_chunks(
        transport: Transport, network: Network, request: service_pb2.OptimizeSeriesRequest, features: Features
    ) -> Exchange:
        """A series of one request."""

        def requests() -> Iterable[bytes]:
            return chain(encoding.series_open(network), [request.SerializeToString()])

        features = network._features + features
        return Exchange(transport, "OptimizeSeries", requests, service_pb2.OptimizeSeriesResponse, features)

    async def next(self) -> Any:
        """An iteration, or the answer that closes the exchange."""
        return await self._transport.retrying(self._attempt, backoff=self._backoff)

    def cancel(self) -> None:
        if self._stream is not None:
            self._stream.cancel()
            self._stream = None

    async def _attempt(self) -> Any:
        if self._stream is None:
            self._stream = await self._transport.stream(self._method, self._transport.endpoint.timeout, self._features)
            self._stream.send(self._requests())
            self._stream.send(None)
        stream = self._stream
        try:
            answer = await next_answer(stream, self._response_type)
            while isinstance(answer, series_pb2.SeriesReady):
                answer = await next_answer(stream, self._response_type)
            if not isinstance(answer, solve_pb2.Iteration):
                await stream.end()
            if isinstance(answer, series_pb2.SeriesRefusal):
                raise refusal_error(answer)
            return answer
        except BaseException:
            self.cancel()
            raise
