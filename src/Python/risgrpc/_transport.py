"""The few things that the blocking and the asyncio client do differently.

All other logic is written once, as coroutines over a `Transport`. The blocking transport blocks where the asyncio one
suspends, so a coroutine on top of it runs to its end in one step, with no event loop: see `_blocking.finish`.
"""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from typing import Any, TypeVar

from ._endpoint import Endpoint
from ._errors import BusyError, RisError, UnavailableError
from ._status import Backoff

T = TypeVar("T")
Job = Callable[[], Coroutine[Any, Any, None]]

_process_with_channels: int | None = None


class Stream(ABC):
    """A call with any number of messages each way. Only `receive` waits."""

    @abstractmethod
    def send(self, messages: Iterable[bytes] | None) -> None:
        """Queues the messages, which are drawn one by one as the connection takes them. None ends the requests."""

    @abstractmethod
    async def receive(self) -> bytes | None:
        """None at the end."""

    @abstractmethod
    def cancel(self) -> None: ...

    async def end(self) -> None:
        """Ends a call that has given all its answers, so that the server does not count it as cancelled."""
        self.send(None)
        try:
            await self.receive()
        except RisError:
            pass
        finally:
            self.cancel()


class Transport(ABC):
    """One gRPC channel, which is opened by the first call."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._metadata = endpoint.metadata()
        self._closed = False

    @abstractmethod
    async def unary(self, method: str, request: bytes) -> bytes: ...

    @abstractmethod
    def stream(self, method: str, timeout: float | None) -> Stream: ...

    @abstractmethod
    async def sleep(self, seconds: float) -> None: ...

    @abstractmethod
    async def run_all(self, jobs: Iterable[Job], concurrency: int) -> None:
        """Draws each job only when there is room for it. On an exception, cancels all calls of this transport."""

    @abstractmethod
    async def close(self) -> None: ...

    async def retrying(
        self, attempt: Callable[[], Awaitable[T]], errors: tuple[type[RisError], ...] = (BusyError, UnavailableError)
    ) -> T:
        backoff = Backoff(self.endpoint.retry_seconds)
        while True:
            try:
                return await attempt()
            except errors as error:
                delay = backoff.delay_after(error)
                if delay is None:
                    raise
            await self.sleep(delay)

    def check_usable(self) -> None:
        global _process_with_channels
        if self._closed:
            raise RisError("The client is closed.")
        if forked_from_grpc():
            raise RisError(
                "This process was forked from one that had already called a server, and gRPC's threads and sockets do "
                'not survive a fork. Use multiprocessing.get_context("spawn"), or fork before the first call.'
            )
        _process_with_channels = os.getpid()


def forked_from_grpc() -> bool:
    return _process_with_channels not in (None, os.getpid())


def path(method: str) -> str:
    return f"/risgrpc.v1.RisService/{method}"
