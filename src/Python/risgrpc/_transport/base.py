"""The few things that the blocking and the asyncio client do differently.

All other logic is written once, as coroutines over a `Transport`. The blocking transport blocks where the asyncio one
suspends, so a coroutine on top of it runs to its end in one step, with no event loop: see `blocking.finish`.
"""

from __future__ import annotations

import logging
import os
import threading
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from dataclasses import dataclass
from math import inf
from typing import Any, ClassVar, TypeVar

from .._errors import BusyError, RisError, UnavailableError
from .backoff import Backoff
from .endpoint import Address, Endpoint
from .status import Features, call_error, check_version, is_draining

T = TypeVar("T")
Job = Callable[[], Coroutine[Any, Any, None]]

_LOOK_UP_SECONDS = 10.0  # A new replica is in use about as soon as DNS caches show it.

log = logging.getLogger("risgrpc")

_process_with_channels: int | None = None


@dataclass(frozen=True, eq=False)
class Connection:
    """A gRPC channel, which stays open for as long as a call refers to this."""

    channel: Any
    servers: tuple[Address, ...]
    context: object


class Stream(ABC):
    """A call with any number of messages each way. Only `receive` waits."""

    def __init__(self, transport: Transport, connection: Connection, call: Any, features: Features) -> None:
        self._transport = transport
        self._connection = connection
        self._call = call
        self._unchecked_features = features

    @abstractmethod
    def send(self, messages: Iterable[bytes] | None) -> None:
        """Queues the messages, which are drawn one by one as the connection takes them. None ends the requests."""

    @abstractmethod
    def cancel(self) -> None: ...

    async def receive(self) -> bytes | None:
        """None at the end."""
        message = await self._read()
        await self.require(self._unchecked_features)
        self._unchecked_features = ()
        return message

    async def require(self, features: Features) -> None:
        """Once the server has answered, raises an error if it is too old for the features."""
        if features:
            check_version(await self._headers(), self._transport.endpoint, features)

    async def end(self) -> None:
        """Ends a call that has given all its answers, so that the server does not count it as cancelled."""
        self.send(None)
        try:
            await self.receive()
        except RisError:
            pass
        finally:
            self.cancel()

    @abstractmethod
    async def _read(self) -> bytes | None: ...

    @abstractmethod
    async def _headers(self) -> Any: ...


class Workers(ABC):
    """Jobs that run side by side, in threads or in tasks."""

    @property
    @abstractmethod
    def count(self) -> int:
        """The jobs that have been started, and not yet waited for."""

    @abstractmethod
    async def start(self, job: Job) -> None: ...

    @abstractmethod
    async def wait_for_one(self) -> None:
        """Returns when a job has ended, or raises what it raised."""

    @abstractmethod
    def abandon(self) -> None:
        """Gives up the jobs that still run. Only closing their transport is sure to end their calls."""


class Transport(ABC):
    """The way to the servers. The first call opens it, and it follows the addresses of a DNS name as they change."""

    _grpc: ClassVar[Any]

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._metadata = endpoint.metadata()
        self._closed = False
        self._was_answered = False
        self._servers: tuple[Address, ...] = ()
        self._look_up_at = -inf
        self._connection: Connection | None = None
        self._channels: dict[Any, weakref.ref[Connection]] = {}
        self._separate: weakref.WeakSet[Transport] = weakref.WeakSet()
        self._lock = threading.Lock()

    @abstractmethod
    async def unary(self, method: str, request: bytes, features: Features = ()) -> bytes: ...

    @abstractmethod
    async def stream(self, method: str, timeout: float | None, features: Features) -> Stream: ...

    @abstractmethod
    async def sleep(self, seconds: float) -> None: ...

    @abstractmethod
    def workers(self) -> Workers: ...

    @property
    def replicas(self) -> int:
        return max(len(self._servers), 1)

    def separate(self) -> Transport:
        """One with a channel of its own, which closes with this one, and can be closed without harm to it."""
        other = type(self)(self.endpoint)
        other._was_answered = self._was_answered
        other._servers = self._servers
        other._look_up_at = self._look_up_at
        other._metadata = self._metadata
        with self._lock:
            self.check_usable()
            self._separate.add(other)
        return other

    async def close(self) -> None:
        if forked_from_grpc():
            return  # The channels are the parent's.
        with self._lock:
            self._closed = True
            channels = self._channels
            self._channels = {}
            others = list(self._separate)
        for other in others:
            await other.close()
        for channel in channels:
            await self._close(channel)

    async def call(self, method: str, request: bytes, features: Features = ()) -> bytes:
        """A unary call, with retries."""
        return await self.retrying(lambda: self.unary(method, request, features))

    async def retrying(
        self,
        attempt: Callable[[], Awaitable[T]],
        errors: tuple[type[RisError], ...] = (BusyError, UnavailableError),
        backoff: Backoff | None = None,
    ) -> T:
        """A call that gives several answers passes its own `backoff`, so that an answer does not renew its tries."""
        while True:
            started = time.monotonic()
            try:
                answer = await attempt()
                self._was_answered = True
                return answer
            except errors as error:
                backoff = backoff or Backoff(self.endpoint.retry_seconds)
                # A service that has answered is being replaced. One that never has is missing, and that is told soon.
                patient = self._was_answered and self.endpoint.may_have_replicas
                delay = backoff.delay_after(error, time.monotonic() - started, patient)
                if delay is None:
                    self._was_answered = isinstance(error, BusyError)
                    raise
                log.info("Trying a call to %s again in %.2f s, after %r", self.endpoint, delay, error)
            await self.sleep(delay)

    def failure(self, call: Any, features: Features) -> RisError:
        """The error of a failed call."""
        if is_draining(call):
            self._was_answered = True
        error = call_error(call, self.endpoint, features, self._was_answered)
        if isinstance(error, UnavailableError):
            self._look_up_at = -inf
        return error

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

    async def _connected(self, context: object = None) -> Connection:
        """A channel serves one `context`, which for asyncio is the event loop."""
        self.check_usable()
        has_no_way = not self._servers and self._connection is None
        if has_no_way or time.monotonic() >= self._look_up_at:
            await self._look_up()
        with self._lock:
            current = self._connection
            if current is not None and current.servers == self._servers and current.context is context:
                return current
            self.check_usable()  # Another thread may have closed the transport meanwhile.
            current = Connection(self._open(), self._servers, context)
            self._connection = current
            unused = [channel for channel, connection in self._channels.items() if connection() is None]
            for channel in unused:
                del self._channels[channel]
            self._channels[current.channel] = weakref.ref(current)
        for channel in unused:
            await self._close(channel)
        return current

    async def _look_up(self) -> None:
        """gRPC itself resolves a name again only when a connection closes, and so would never find a new replica."""
        if not self.endpoint.needs_look_up:
            self._servers = self.endpoint.addresses
            self._look_up_at = inf
            return
        self._look_up_at = inf  # Other calls go on with the old addresses meanwhile.
        try:
            found = await self._unblocked(self.endpoint.resolve)
            if found:
                self._servers = found
        finally:
            self._look_up_at = time.monotonic() + _LOOK_UP_SECONDS

    def _open(self) -> Any:
        target = self.endpoint.target(self._servers)
        options = self.endpoint.channel_options()
        credentials = self.endpoint.credentials()
        if credentials is not None:
            return self._grpc.secure_channel(target, credentials, options)
        return self._grpc.insecure_channel(target, options)

    @abstractmethod
    async def _close(self, channel: Any) -> None: ...

    @abstractmethod
    async def _unblocked(self, work: Callable[[], T]) -> T:
        """Does work that waits, without holding up other calls."""


def forked_from_grpc() -> bool:
    return _process_with_channels not in (None, os.getpid())


def method_path(method: str) -> str:
    return f"/risgrpc.v1.RisService/{method}"
