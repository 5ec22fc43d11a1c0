"""From the addresses and secrets that a caller gives to what a gRPC channel needs."""

from __future__ import annotations

import ipaddress
import os
import re
import socket
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import grpc

from .._errors import InvalidInputError, UnavailableError

_DEFAULT_PORT = 50051
_MAX_TIMEOUT_SECONDS = 1e9  # A much later deadline overflows in gRPC, and counts as past.
_ADDRESS = re.compile(
    r"""
    ((?P<scheme>https?)://)?
    (\[(?P<ipv6>[0-9a-f:.]+)\] | (?P<host>[\w.-]+))
    (:(?P<port>[0-9]{1,5}))?
    /?
    """,
    re.ASCII | re.VERBOSE,
)
_PROXY_VARIABLES = ("grpc_proxy", "https_proxy", "http_proxy")

_CHANNEL_OPTIONS: dict[str, int | str] = {
    "grpc.lb_policy_name": "round_robin",
    "grpc.service_config_disable_resolution": 1,
    "grpc.dns_min_time_between_resolutions_ms": 500,
    "grpc.max_receive_message_length": -1,
    # The client retries by itself, since gRPC does not once it has sent more than it buffers.
    "grpc.enable_retries": 0,
    # Pings carry a long quiet solve through firewalls, and notice a server that has vanished.
    "grpc.keepalive_time_ms": 30_000,
    "grpc.keepalive_timeout_ms": 20_000,
    "grpc.http2.max_pings_without_data": 0,
    # A server that comes back is found within a second, and a new client inherits no other's backoff.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 500,
    "grpc.use_local_subchannel_pool": 1,
}


class Address(NamedTuple):
    tls: bool
    host: str
    port: int

    @property
    def authority(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
        """None for a name."""
        try:
            return ipaddress.ip_address(self.host)
        except ValueError:
            return None

    @property
    def is_local(self) -> bool:
        ip = self.ip
        if ip is None:
            return self.host == "localhost"
        return ip.is_loopback or ip.is_unspecified

    def __str__(self) -> str:
        return f"https://{self.authority}" if self.tls else self.authority


@dataclass(frozen=True)
class Endpoint:
    """Plain data, so that it can be pickled. A key from the environment is not part of it."""

    addresses: tuple[Address, ...]
    api_key: str | None = field(repr=False)
    root_certificate: bytes | None = field(repr=False)
    timeout: float | None
    retry_seconds: float

    def __post_init__(self) -> None:
        if len({address.tls for address in self.addresses}) != 1:
            raise InvalidInputError("address: expected one or more addresses, all with https:// or all without")
        if self.root_certificate is not None and not self.addresses[0].tls:
            raise InvalidInputError(f"root_certificate: needs an address with https://, got {self}")
        if self.timeout is not None and not 0 < self.timeout < _MAX_TIMEOUT_SECONDS:
            raise InvalidInputError(f"timeout: expected seconds above 0, or None for no limit; got {self.timeout}")
        if not self.retry_seconds >= 0:
            raise InvalidInputError(f"retry_seconds: expected at least 0, got {self.retry_seconds}")

    @property
    def may_have_replicas(self) -> bool:
        return len(self.addresses) > 1 or not any(address.is_local for address in self.addresses)

    @property
    def needs_look_up(self) -> bool:
        return self.may_have_replicas and any(address.ip is None for address in self.addresses)

    def resolve(self) -> tuple[Address, ...]:
        """The IP addresses of the servers. This may wait for DNS."""
        return tuple(each for address in self.addresses for each in _resolve(address))

    def target(self, servers: Sequence[Address]) -> str:
        if self._resolved_by_grpc:
            return f"dns:///{self.addresses[0].authority}"
        if not servers:
            raise UnavailableError(f"No address was found for {self}. Check the name, and that a server is ready.")
        # gRPC takes a list only as IP addresses of one family.
        if not any(":" in address.host for address in servers):
            return "ipv4:" + ",".join(address.authority for address in servers)
        mapped = (each if ":" in each.host else each._replace(host=f"::ffff:{each.host}") for each in servers)
        return "ipv6:" + ",".join(address.authority for address in mapped)

    def channel_options(self) -> list[tuple[str, int | str]]:
        options = _CHANNEL_OPTIONS | {"grpc.enable_http_proxy": int(self.proxy_variable() is not None)}
        if not self._resolved_by_grpc:
            options["grpc.default_authority"] = self.addresses[0].authority
        return list(options.items())

    @property
    def _resolved_by_grpc(self) -> bool:
        """A proxy has to get the name itself."""
        return self.proxy_variable() is not None or (len(self.addresses) == 1 and not self.needs_look_up)

    def proxy_variable(self) -> str | None:
        """The environment variable that may send the calls through a proxy: never those to this machine or a list."""
        if len(self.addresses) != 1 or self.addresses[0].is_local:
            return None
        return next((name for name in _PROXY_VARIABLES if os.environ.get(name)), None)

    def credentials(self) -> grpc.ChannelCredentials | None:
        return grpc.ssl_channel_credentials(self.root_certificate) if self.addresses[0].tls else None

    def metadata(self) -> tuple[tuple[str, str], ...]:
        key = os.environ.get("RISGRPC_API_KEY", "") if self.api_key is None else self.api_key
        key = key.strip()
        if not (key.isascii() and key.isprintable()):
            raise InvalidInputError("api_key: expected printable ASCII characters")
        return (("authorization", f"Bearer {key}"),) if key else ()

    def __str__(self) -> str:
        return ",".join(map(str, self.addresses))


def parse_addresses(addresses: str | Sequence[str]) -> tuple[Address, ...]:
    if isinstance(addresses, str):
        addresses = addresses.split(",")
    if not isinstance(addresses, Iterable):
        raise _bad_address(addresses)
    return tuple(_parse(text) for text in addresses)


def read_certificate(source: str | os.PathLike[str] | bytes) -> bytes:
    pem = source if isinstance(source, bytes) else Path(source).read_bytes()
    if b"-----BEGIN CERTIFICATE-----" not in pem:
        raise InvalidInputError("root_certificate: expected a PEM file, or its bytes")
    return pem


def _parse(text: str) -> Address:
    match = _ADDRESS.fullmatch(text.strip().lower()) if isinstance(text, str) else None
    if match is None:
        raise _bad_address(text)
    port = int(match["port"] or _DEFAULT_PORT)
    if not 0 < port < 65536:
        raise _bad_address(text)
    return Address(tls=match["scheme"] == "https", host=match["ipv6"] or match["host"], port=port)


def _bad_address(text: object) -> InvalidInputError:
    return InvalidInputError(f'address: expected "host:port" or "https://host:port", got {text!r:.80}')


def _resolve(address: Address) -> list[Address]:
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError):
        return []  # As with a replica that is down, the others carry on.
    sockets = [socket_address for *_, socket_address in found]
    return sorted({Address(address.tls, str(host), int(port)) for host, port, *_ in sockets})
