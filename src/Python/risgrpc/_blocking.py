"""The transport of the blocking client."""

from __future__ import annotations

import threading
from collections.abc import Coroutine, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import chain
from queue import SimpleQueue
from typing import Any

import grpc

from ._endpoint import Endpoint
from ._status import call_error
from ._transport import Job, Stream, T, Transport, forked_from_grpc, path


def finish(coroutine: Coroutine[Any, Any, T]) -> T:
    """Runs a coroutine that awaits nothing but a `BlockingTransport`, and so never suspends."""
    try:
        coroutine.send(None)
    except StopIteration as end:
        return end.value
    raise AssertionError("A blocking call was suspended.")


class BlockingTransport(Transport):
    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(endpoint)
        self._channel: grpc.Channel | None = None
        self._lock = threading.Lock()
        self._closing = threading.Event()

    async def unary(self, method: str, request: bytes) -> bytes:
        call = self._connected().unary_unary(path(method))
        try:
            return call(request, timeout=self.endpoint.timeout, metadata=self._metadata)
        except grpc.RpcError as error:
            raise call_error(error, self.endpoint) from None

    def stream(self, method: str, timeout: float | None) -> Stream:
        outbox: SimpleQueue[Iterable[bytes] | None] = SimpleQueue()
        requests = chain.from_iterable(iter(outbox.get, None))
        call = self._connected().stream_stream(path(method))(requests, timeout=timeout, metadata=self._metadata)
        return _BlockingStream(call, outbox, self.endpoint)

    async def sleep(self, seconds: float) -> None:
        self._closing.wait(seconds)

    async def run_all(self, jobs: Iterable[Job], concurrency: int) -> None:
        running: set[Future[None]] = set()

        def wait_until_fewer_than(count: int) -> None:
            while len(running) >= count:
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    running.remove(done)
                    done.result()

        with ThreadPoolExecutor(concurrency, "risgrpc") as threads:
            try:
                for job in jobs:
                    running.add(threads.submit(lambda job=job: finish(job())))
                    wait_until_fewer_than(concurrency)
                wait_until_fewer_than(1)
            except BaseException:
                await self.close()  # The one way to end calls on which other threads are blocked.
                raise

    async def close(self) -> None:
        if forked_from_grpc():
            return  # The channel is the parent's.
        with self._lock:
            self._closed = True
        self._closing.set()
        if self._channel is not None:
            self._channel.close()

    def _connected(self) -> grpc.Channel:
        self.check_usable()
        with self._lock:
            if self._channel is None:
                self.check_usable()  # Another thread may have closed the transport meanwhile.
                target, options = self.endpoint.target(), self.endpoint.channel_options()
                if credentials := self.endpoint.credentials():
                    self._channel = grpc.secure_channel(target, credentials, options)
                else:
                    self._channel = grpc.insecure_channel(target, options)
            return self._channel


class _BlockingStream(Stream):
    def __init__(self, call: Any, outbox: SimpleQueue[Iterable[bytes] | None], endpoint: Endpoint) -> None:
        self._call, self._outbox, self._endpoint = call, outbox, endpoint

    def send(self, messages: Iterable[bytes] | None) -> None:
        self._outbox.put(messages)

    async def receive(self) -> bytes | None:
        try:
            return next(self._call, None)
        except grpc.RpcError as error:
            raise call_error(error, self._endpoint) from None

    def cancel(self) -> None:
        if not forked_from_grpc():
            self._call.cancel()
            self._outbox.put(None)  # Frees the thread in which gRPC waits for the next request.

    def __del__(self) -> None:
        self.cancel()
