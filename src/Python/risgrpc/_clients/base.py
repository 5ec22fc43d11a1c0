"""How a client is made, copied and shown, whether it blocks or not."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from .._calls.service import Calls
from .._transport.base import Transport
from .._transport.endpoint import Endpoint, parse_addresses, read_certificate
from .local_server import LocalServer

if TYPE_CHECKING:
    from typing_extensions import Self


class ClientBase:
    _transport_type: ClassVar[type[Transport]]
    _server: LocalServer | None = None

    def __init__(
        self,
        address: str | Sequence[str] = "127.0.0.1:50051",
        *,
        api_key: str | None = None,
        root_certificate: str | os.PathLike[str] | bytes | None = None,
        timeout: float | None = None,
        retry_seconds: float = 60.0,
    ) -> None:
        """The first call connects.

        Args:
            address: "host:port", or "https://host:port" for TLS. Calls go round the addresses of a list or a DNS name.
            api_key: Default: the environment variable RISGRPC_API_KEY.
            root_certificate: A PEM file, or its bytes, to trust in place of the public authorities.
            timeout: Seconds after which a call outside a series is cancelled with a `DeadlineError`.
            retry_seconds: How long a call may wait for a busy server, or for a lost one's successor.
                0 turns all retries off.
        """
        pem = None if root_certificate is None else read_certificate(root_certificate)
        endpoint = Endpoint(parse_addresses(address), api_key, pem, timeout, retry_seconds)
        self._calls = Calls(self._transport_type(endpoint))

    @classmethod
    def local(cls, *flags: object, executable: str | os.PathLike[str] | None = None, **settings: Any) -> Self:
        """Starts a server on a free port, and waits until it is ready. It stops with this client or this process.

        Args:
            flags: Further arguments of `risgrpc serve`, such as `"--monitor-port", 8080`.
            executable: Default: the server inside this package, or else `risgrpc` on PATH.
            settings: Keyword arguments of the client, such as `timeout`.
        """
        server = LocalServer(executable, flags)
        client = cls(server.address, **settings)
        client._server = server
        return client

    @property
    def address(self) -> str:
        """Where the calls go; several addresses are joined by commas."""
        return str(self._calls.transport.endpoint)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.address!r}{', local' if self._server else ''})"

    def __getstate__(self) -> Endpoint:
        """A copy has its own connection to the same server, and does not own a local one."""
        return self._calls.transport.endpoint

    def __setstate__(self, endpoint: Endpoint) -> None:
        self._calls = Calls(self._transport_type(endpoint))
