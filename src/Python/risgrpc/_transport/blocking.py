"""The transport of the blocking client."""

from __future__ import annotations

import time
from collections.abc import Callable, Coroutine, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import chain
from queue import SimpleQueue
from typing import Any

import grpc

from .base import Connection, Job, Stream, T, Transport, Workers, forked_from_grpc, method_path
from .status import Features, check_version

# On Windows before Python 3.14, Ctrl-C is noticed only when a wait for a lock ends.
_WAKE_SECONDS = 0.1
_MAX_THREADS = 1 << 16  # The pool starts only those that it needs.


def finish(coroutine: Coroutine[Any, Any, T]) -> T:
    """Runs a coroutine that awaits nothing but a `BlockingTransport`, and so never suspends."""
    try:
        coroutine.send(None)
    except StopIteration as end:
        return end.value
    raise AssertionError("A blocking call was suspended.")


class BlockingTransport(Transport):
    _grpc = grpc

    async def unary(self, method: str, request: bytes, features: Features = ()) -> bytes:
        connection = await self._connected()
        invoke = connection.channel.unary_unary(method_path(method))
        try:
            if not features:
                return invoke(request, timeout=self.endpoint.timeout, metadata=self._metadata)
            response, call = invoke.with_call(request, timeout=self.endpoint.timeout, metadata=self._metadata)
        except grpc.RpcError as error:
            raise self.failure(error, features) from None
        check_version(call.initial_metadata(), self.endpoint, features)
        return response

    async def stream(self, method: str, timeout: float | None, features: Features) -> Stream:
        connection = await self._connected()
        outbox: SimpleQueue[Iterable[bytes] | None] = SimpleQueue()
        requests = chain.from_iterable(iter(outbox.get, None))
        invoke = connection.channel.stream_stream(method_path(method))
        call = invoke(requests, timeout=timeout, metadata=self._metadata)
        return _BlockingStream(self, connection, call, features, outbox)

    async def sleep(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        seconds_left = seconds
        while seconds_left > 0 and not self._closed:
            time.sleep(min(seconds_left, _WAKE_SECONDS))
            seconds_left = end - time.monotonic()

    def workers(self) -> Workers:
        return _Threads()

    async def _close(self, channel: Any) -> None:
        channel.close()

    async def _unblocked(self, work: Callable[[], T]) -> T:
        return work()


class _Threads(Workers):
    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_MAX_THREADS, "risgrpc")
        self._running: set[Future[None]] = set()

    @property
    def count(self) -> int:
        return len(self._running)

    async def start(self, job: Job) -> None:
        self._running.add(self._pool.submit(lambda: finish(job())))

    async def wait_for_one(self) -> None:
        finished: set[Future[None]] = set()
        while not finished:
            finished = wait(self._running, _WAKE_SECONDS, FIRST_COMPLETED).done
        self._running -= finished
        for future in finished:
            future.result()

    def abandon(self) -> None:
        self._pool.shutdown(wait=False)


class _BlockingStream(Stream):
    def __init__(
        self,
        transport: Transport,
        connection: Connection,
        call: Any,
        features: Features,
        outbox: SimpleQueue[Iterable[bytes] | None],
    ) -> None:
        super().__init__(transport, connection, call, features)
        self._outbox = outbox

    def send(self, messages: Iterable[bytes] | None) -> None:
        self._outbox.put(messages)

    def cancel(self) -> None:
        if not forked_from_grpc():
            self._call.cancel()
            self._outbox.put(None)  # Frees the thread in which gRPC waits for the next request.

    async def _read(self) -> bytes | None:
        try:
            return next(self._call, None)
        except grpc.RpcError as error:
            raise self._transport.failure(error, self._unchecked_features) from None

    async def _headers(self) -> Any:
        return self._call.initial_metadata()

    def __del__(self) -> None:
        self.cancel()
