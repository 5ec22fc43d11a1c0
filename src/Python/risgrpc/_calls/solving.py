"""One solve outside a series, with or without its iterations."""

from __future__ import annotations

from collections.abc import Callable

from .._errors import RisError
from .._model.network import Network
from .._model.options import CheckedOptions
from .._model.reading import read_iteration, read_result
from .._model.results import Iteration, Result
from .._transport.base import Transport
from ..v1 import series_pb2, service_pb2, solve_pb2
from . import encoding
from .exchange import Exchange, call_with_network

OnIteration = Callable[[Iteration], object]


async def solve(
    transport: Transport, network: Network, options: CheckedOptions, on_iteration: OnIteration | None
) -> Result:
    if on_iteration is None and not encoding.needs_chunks(network):
        rest = options.request_tail(network)
        request_type = service_pb2.OptimizeRequest
        response = await call_with_network(transport, "Optimize", request_type, network, rest, options.features)
        return read_result(service_pb2.OptimizeResponse.FromString(response).result, network._has_sample_axis)
    streamed = Solve(transport, network, options, progress=on_iteration is not None)
    try:
        while True:
            iteration = await streamed.next_iteration()
            if iteration is None:
                return streamed.result
            if on_iteration is not None:
                on_iteration(iteration)
    finally:
        streamed.cancel()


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
        self._has_sample_axis = network._has_sample_axis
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
                self._result = read_result(answer, self._has_sample_axis, self._history)
            elif not self._history or answer.number > self._history[-1].number:  # A retry repeats the first ones.
                self._history.append(read_iteration(answer))
                return self._history[-1]
        return None

    def cancel(self) -> None:
        self._cancelled = True
        self._exchange.cancel()
