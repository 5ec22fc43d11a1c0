"""A network that stays on the server, for both clients."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import Any

from .._errors import BusyError, RisError, UnavailableError
from .._model.messages import new_features
from .._model.network import Network
from .._model.options import CheckedOptions, Options
from .._model.reading import read_iteration, read_result
from .._model.results import Evaluation, Iteration, Result
from .._model.update import Update, update_message
from .._transport.base import Stream, Transport
from .._transport.status import Features, refusal_error
from ..v1 import series_pb2, service_pb2, solve_pb2
from . import encoding
from .evaluating import EvaluateCall
from .exchange import next_answer
from .solving import OnIteration

_Request = service_pb2.OptimizeSeriesRequest
_STOP = _Request(stop=series_pb2.SeriesStop()).SerializeToString()


class SeriesCalls:
    """Has one request open at a time, so that no answer can reach the wrong caller."""

    def __init__(self, transport: Transport, network: Network) -> None:
        self._transport = transport
        self.network = network
        self._stream: Stream | None = None
        self._end_reason: str | None = None
        self._in_use = threading.Lock()
        self._stop_wanted = False

    async def open(self) -> None:
        await self._ask(None, ())

    async def update(self, update: Update) -> None:
        message, channels = update_message(self.network, update)
        await self._ask(lambda: encoding.series_update(message, channels), new_features(message))

    async def optimize(self, on_iteration: OnIteration | None, options: Options) -> Result:
        checked = CheckedOptions(options)
        optimize = series_pb2.SeriesOptimize(options=checked.message(self.network), progress=on_iteration is not None)
        request = _Request(optimize=optimize).SerializeToString()
        history: list[Iteration] = []
        failures: list[Exception] = []

        def report(message: solve_pb2.Iteration) -> None:
            history.append(read_iteration(message))
            try:
                if on_iteration is not None and not failures:
                    on_iteration(history[-1])
            except Exception as failure:  # Raised once the solve has answered, which keeps the series usable.
                failures.append(failure)
                self.stop()

        def requests() -> list[bytes]:
            """A stop that came while the server was busy has to follow the repeated request."""
            return [request, _STOP] if self._stop_wanted else [request]

        answer = await self._ask(requests, checked.features, report)
        if failures:
            raise failures[0]
        return read_result(answer, self.network._has_sample_axis, history)

    async def evaluate(self, call: EvaluateCall) -> Evaluation:
        request = call.in_series().SerializeToString()
        return call.read(await self._ask(lambda: [request], call.features))

    def stop(self) -> None:
        self._stop_wanted = True
        stream = self._stream  # Another thread may end the series meanwhile.
        if stream is not None:
            stream.send([_STOP])

    async def close(self) -> None:
        stream = self._stream
        self._stream = None
        self._end_reason = self._end_reason or "it was closed"
        if stream is None:
            return
        if self._in_use.locked():
            stream.cancel()
        else:
            await stream.end()

    def describe(self) -> str:
        return f"{self.network!r}{', ended' if self._end_reason else ''}"

    async def _ask(
        self,
        requests: Callable[[], Iterable[bytes]] | None,
        features: Features,
        report: Callable[[Any], None] | None = None,
    ) -> Any:
        """Opens the series if need be, sends the requests, and returns the answer that closes them."""
        was_free = self._in_use.acquire(blocking=False)
        if not was_free:
            raise RisError("A series takes one call at a time. Open one for each thread or task.")
        try:
            self._stop_wanted = False
            if self._stream is None:
                await self._transport.retrying(self._open)
            if self._stream is not None:
                await self._stream.require(features)
            if requests is not None:
                return await self._transport.retrying(lambda: self._converse(requests(), report), (BusyError,))
        finally:
            self._in_use.release()

    async def _open(self) -> None:
        self._check_usable()
        stream = await self._transport.stream("OptimizeSeries", None, self.network._features)
        try:
            stream.send(encoding.series_open(self.network))
            await next_answer(stream)
        except BaseException:
            stream.cancel()
            raise
        self._stream = stream

    async def _converse(self, requests: Iterable[bytes], report: Callable[[Any], None] | None) -> Any:
        self._check_usable()
        stream = self._stream
        assert stream is not None
        try:
            stream.send(requests)
            answer = await next_answer(stream)
            while isinstance(answer, solve_pb2.Iteration):
                if report is not None:
                    report(answer)
                answer = await next_answer(stream)
        except BaseException as error:
            # The answer is still due, so the stream cannot be used again.
            stream.cancel()
            self._stream = None
            self._end_reason = str(error) or f"a call was interrupted by {type(error).__name__}"
            if isinstance(error, (BusyError, UnavailableError)):
                raise UnavailableError(f"The series is lost; open a new one. {error}") from None
            raise
        if isinstance(answer, series_pb2.SeriesRefusal):
            raise refusal_error(answer)
        return answer

    def _check_usable(self) -> None:
        self._transport.check_usable()
        if self._end_reason is not None:
            raise RisError(f"The series has ended ({self._end_reason}). Open a new one.")
