"""One request with its network: as a unary call, or on a stream if it wants progress or its network needs chunks."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from google.protobuf.message import Message

from .._errors import RisError, UnavailableError
from .._model.network import Network
from .._model.options import CheckedOptions
from .._model.reading import read_iteration, read_result
from .._model.results import Iteration, Result
from .._transport.base import Stream, Transport
from .._transport.status import Backoff, Features, refusal_error
from ..v1 import series_pb2, service_pb2, solve_pb2
from . import encoding, request_memory

OnIteration = Callable[[Iteration], object]
_Response = type[service_pb2.OptimizeSeriesResponse] | type[service_pb2.OptimizeStreamResponse]


async def solve(
    transport: Transport, network: Network, options: CheckedOptions, on_iteration: OnIteration | None
) -> Result:
    if on_iteration is None and not encoding.needs_chunks(network):
        rest = options.request_tail(network)
        response = await upload(transport, "Optimize", service_pb2.OptimizeRequest, network, rest, options.features)
        return read_result(service_pb2.OptimizeResponse.FromString(response).result)
    streamed = Solve(transport, network, options, progress=on_iteration is not None)
    try:
        while iteration := await streamed.next_iteration():
            if on_iteration is not None:
                on_iteration(iteration)
    finally:
        streamed.cancel()
    return streamed.result


async def upload(
    transport: Transport, method: str, request_type: type[Message], network: Network, rest: bytes, features: Features
) -> bytes:
    with request_memory.reused(lambda: encoding.with_network(request_type, network, rest)) as request:
        return await transport.call(method, request, network._features + features)


async def next_answer(stream: Stream, response_type: _Response = service_pb2.OptimizeSeriesResponse) -> Any:
    """What the next response holds."""
    while (data := await stream.receive()) is not None:
        # A response is one oneof, and is empty if it is of a kind that only a newer client knows.
        for _, answer in response_type.FromString(data).ListFields():
            return answer
    raise UnavailableError("The server ended the stream without an answer.")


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
        self._transport, self._method, self._requests, self._response_type = transport, method, requests, response_type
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
            while isinstance(answer := await next_answer(stream, self._response_type), series_pb2.SeriesReady):
                pass
            if not isinstance(answer, solve_pb2.Iteration):
                await stream.end()
            if isinstance(answer, series_pb2.SeriesRefusal):
                raise refusal_error(answer)
            return answer
        except BaseException:
            self.cancel()
            raise


class Solve:
    """The iterations of a solve, then its result."""

    def __init__(self, transport: Transport, network: Network, options: CheckedOptions, progress: bool) -> None:
        if encoding.needs_chunks(network):
            optimize = series_pb2.SeriesOptimize(options=options.message(network), progress=progress)
            request = service_pb2.OptimizeSeriesRequest(optimize=optimize)
            self._exchange = Exchange.in_chunks(transport, network, request, options.features)
        else:
            rest = service_pb2.OptimizeStreamRequest(options=options.message(network)).SerializeToString()
            requests = [encoding.with_network(service_pb2.OptimizeStreamRequest, network, rest)]
            features = network._features + options.features
            response_type = service_pb2.OptimizeStreamResponse
            self._exchange = Exchange(transport, "OptimizeStream", lambda: requests, response_type, features)
        self._history: list[Iteration] = []
        self._result: Result | None = None
        self._cancelled = False

    @property
    def result(self) -> Result:
        if self._result is None:
            raise RisError("There is a result only once the stream has been read to its end.")
        return self._result

    async def next_iteration(self) -> Iteration | None:
        """None at the end."""
        while self._result is None and not self._cancelled:
            answer = await self._exchange.next()
            if isinstance(answer, solve_pb2.Result):
                self._result = read_result(answer, self._history)
            elif not self._history or answer.number > self._history[-1].number:  # A retry repeats the first ones.
                self._history.append(read_iteration(answer))
                return self._history[-1]
        return None

    def cancel(self) -> None:
        self._cancelled = True
        self._exchange.cancel()
