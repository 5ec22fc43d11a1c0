"""The transport of the asyncio client."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Iterable
from typing import Any

from grpc import aio

from ._endpoint import Endpoint
from ._status import call_error
from ._transport import Job, Stream, Transport, forked_from_grpc, path


class AsyncioTransport(Transport):
    def __init__(self, endpoint: Endpoint) -> None:
        super().__init__(endpoint)
        self._channel: aio.Channel | None = None
        self._loop: asyncio.AbstractEventLoop | None = None

    async def unary(self, method: str, request: bytes) -> bytes:
        call = self._connected().unary_unary(path(method))
        try:
            return await call(request, timeout=self.endpoint.timeout, metadata=self._metadata)
        except aio.AioRpcError as error:
            raise call_error(error, self.endpoint) from None

    def stream(self, method: str, timeout: float | None) -> Stream:
        outbox: asyncio.Queue[Iterable[bytes] | None] = asyncio.Queue()
        call = self._connected().stream_stream(path(method))(_drain(outbox), timeout=timeout, metadata=self._metadata)
        return _AsyncioStream(call, outbox, self.endpoint)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def run_all(self, jobs: Iterable[Job], concurrency: int) -> None:
        shared = iter(jobs)

        async def work() -> None:
            for job in shared:
                await job()

        workers = [asyncio.ensure_future(work()) for _ in range(concurrency)]
        try:
            await asyncio.gather(*workers)
        finally:
            for worker in workers:
                worker.cancel()

    async def close(self) -> None:
        self._closed = True
        if self._channel is not None and not forked_from_grpc():
            await self._channel.close(None)

    def _connected(self) -> aio.Channel:
        self.check_usable()
        loop = asyncio.get_running_loop()
        if self._channel is None or self._loop is not loop:  # A channel serves only the loop that made it.
            target, options = self.endpoint.target(), self.endpoint.channel_options()
            if credentials := self.endpoint.credentials():
                self._channel = aio.secure_channel(target, credentials, options)
            else:
                self._channel = aio.insecure_channel(target, options)
            self._loop = loop
        return self._channel


class _AsyncioStream(Stream):
    def __init__(self, call: Any, outbox: asyncio.Queue[Iterable[bytes] | None], endpoint: Endpoint) -> None:
        self._call, self._outbox, self._endpoint = call, outbox, endpoint
        self._loop = asyncio.get_running_loop()

    def send(self, messages: Iterable[bytes] | None) -> None:
        self._outbox.put_nowait(messages)

    async def receive(self) -> bytes | None:
        try:
            message = await self._call.read()
        except aio.AioRpcError as error:
            raise call_error(error, self._endpoint) from None
        return message if isinstance(message, bytes) else None

    def cancel(self) -> None:
        self._call.cancel()
        self._outbox.put_nowait(None)

    def __del__(self) -> None:
        if not self._loop.is_closed() and not forked_from_grpc():
            self._loop.call_soon_threadsafe(self._call.cancel)


async def _drain(outbox: asyncio.Queue[Iterable[bytes] | None]) -> AsyncIterator[bytes]:
    while (messages := await outbox.get()) is not None:
        for message in messages:
            yield message
