"""The transport of the asyncio client."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any

from grpc import aio

from .base import Connection, Job, Stream, T, Transport, Workers, forked_from_grpc, method_path
from .status import Features, check_version


class AsyncioTransport(Transport):
    _grpc = aio

    async def unary(self, method: str, request: bytes, features: Features = ()) -> bytes:
        connection = await self._connected(asyncio.get_running_loop())
        invoke = connection.channel.unary_unary(method_path(method))
        call = invoke(request, timeout=self.endpoint.timeout, metadata=self._metadata)
        try:
            response = await call
        except aio.AioRpcError as error:
            raise self.failure(error, features) from None
        if features:
            check_version(await call.initial_metadata(), self.endpoint, features)
        return response

    async def stream(self, method: str, timeout: float | None, features: Features) -> Stream:
        connection = await self._connected(asyncio.get_running_loop())
        outbox: asyncio.Queue[Iterable[bytes] | None] = asyncio.Queue()
        invoke = connection.channel.stream_stream(method_path(method))
        call = invoke(_drain(outbox), timeout=timeout, metadata=self._metadata)
        inner_call = getattr(call, "_cython_call", None)
        if hasattr(inner_call, "set_internal_error"):
            call._cython_call = _StatusKeeper(inner_call)
        return _AsyncioStream(self, connection, call, features, outbox)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    def workers(self) -> Workers:
        return _Tasks()

    async def _close(self, channel: Any) -> None:
        await channel.close(None)

    async def _unblocked(self, work: Callable[[], T]) -> T:
        return await asyncio.to_thread(work)


class _Tasks(Workers):
    def __init__(self) -> None:
        self._running: set[asyncio.Task[None]] = set()

    @property
    def count(self) -> int:
        return len(self._running)

    async def start(self, job: Job) -> None:
        self._running.add(asyncio.ensure_future(job()))
        await asyncio.sleep(0)  # The call starts before the next job is drawn, which may take long.

    async def wait_for_one(self) -> None:
        finished, _ = await asyncio.wait(self._running, return_when=asyncio.FIRST_COMPLETED)
        for task in finished:
            self._running.remove(task)
            task.result()

    def abandon(self) -> None:
        for task in self._running:
            task.cancel()


class _StatusKeeper:
    """Stands in for the inner call of grpc.aio, and keeps the status that the server sent.

    When a server ends a call during an upload, the next write fails, and grpc.aio then replaces the server's status
    with INTERNAL (https://github.com/grpc/grpc/issues/36066). Its public interface has no way to get the status back.
    """

    def __init__(self, inner_call: Any) -> None:
        self._inner_call = inner_call

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner_call, name)

    def set_internal_error(self, _: str) -> None:
        """Does nothing. With one write at a time, a write fails only if the call has ended, so a status will come."""


class _AsyncioStream(Stream):
    def __init__(
        self,
        transport: Transport,
        connection: Connection,
        call: Any,
        features: Features,
        outbox: asyncio.Queue[Iterable[bytes] | None],
    ) -> None:
        super().__init__(transport, connection, call, features)
        self._outbox = outbox
        self._loop = asyncio.get_running_loop()

    def send(self, messages: Iterable[bytes] | None) -> None:
        self._outbox.put_nowait(messages)

    def cancel(self) -> None:
        self._call.cancel()
        self._outbox.put_nowait(None)

    async def _read(self) -> bytes | None:
        try:
            message = await self._call.read()
        except aio.AioRpcError as error:
            raise self._transport.failure(error, self._unchecked_features) from None
        return message if isinstance(message, bytes) else None

    async def _headers(self) -> Any:
        return await self._call.initial_metadata()

    def __del__(self) -> None:
        if not self._loop.is_closed() and not forked_from_grpc():
            self._loop.call_soon_threadsafe(self._call.cancel)


async def _drain(outbox: asyncio.Queue[Iterable[bytes] | None]) -> AsyncIterator[bytes]:
    while True:
        messages = await outbox.get()
        if messages is None:
            return
        for message in messages:
            yield message
