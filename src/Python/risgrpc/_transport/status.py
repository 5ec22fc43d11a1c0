"""From gRPC's statuses to this package's errors."""

from __future__ import annotations

import re
from http import HTTPStatus
from typing import Any

from grpc import StatusCode

from .._errors import (
    BusyError,
    DeadlineError,
    InvalidInputError,
    RisError,
    ServerVersionError,
    TooLargeError,
    UnauthenticatedError,
    UnavailableError,
)
from ..v1 import series_pb2, service_pb2
from .endpoint import Endpoint

Features = tuple[str, ...]  # What a call uses that release 1.0 does not have.

_VERSION = "risgrpc-version"
_RETRY_AFTER = "risgrpc-retry-after-ms"

# How gRPC reports what comes from a proxy and not from a server: an HTTP error, or a stream that ends with no status.
_HTTP_STATUS = re.compile(r"Received http2 header with status: (\d+)")
_RESET = re.compile("RST_STREAM|Stream removed")
_RESET_CODES = (StatusCode.CANCELLED, StatusCode.INTERNAL, StatusCode.UNKNOWN)

_UNKNOWN_FIELD = re.compile(r"has a field number (\d+) of (\S+) that this server, release (\S+), does not know")

_INPUT_ERRORS = {StatusCode.INVALID_ARGUMENT: InvalidInputError, StatusCode.RESOURCE_EXHAUSTED: TooLargeError}
_REFUSALS = _INPUT_ERRORS | {StatusCode.UNAVAILABLE: BusyError}


def call_error(call: Any, endpoint: Endpoint, features: Features, was_answered: bool) -> RisError:
    """The error of a failed call: a `grpc.RpcError` of the blocking or the asyncio API."""
    code = call.code()
    details = call.details() or ""
    proxy_error = _proxy_error(code, details, endpoint)
    if proxy_error is not None:
        return proxy_error
    trailers = _as_dict(call.trailing_metadata())
    if code in _INPUT_ERRORS:
        # A call that fails at once has its headers among the trailers.
        if features and _VERSION not in trailers | _as_dict(call.initial_metadata()):
            return _too_old(endpoint, features)
        return _unknown_field_error(details) or _INPUT_ERRORS[code](details)
    if code == StatusCode.UNAVAILABLE and _RETRY_AFTER in trailers:
        busy = BusyError(details)
        if trailers[_RETRY_AFTER].isdecimal():
            busy.retry_after_seconds = int(trailers[_RETRY_AFTER]) / 1000
        return busy
    if is_draining(call):
        return UnavailableError(f"The server at {endpoint} is shutting down, and no other has taken its place.")
    if code == StatusCode.UNAVAILABLE and was_answered:
        return UnavailableError(f"The server at {endpoint} was lost, and no other has taken its place. ({details})")
    if code == StatusCode.UNAVAILABLE:
        return _never_reached(endpoint, details)
    if code == StatusCode.UNAUTHENTICATED:
        return UnauthenticatedError(f"{endpoint}: wrong or missing key. Pass api_key= or set RISGRPC_API_KEY.")
    if code == StatusCode.DEADLINE_EXCEEDED:
        return DeadlineError(f"{endpoint}: {details}")
    return RisError(f"{endpoint} answered {code.name}: {details}")


def is_draining(call: Any) -> bool:
    return call.code() == StatusCode.UNAVAILABLE and call.details() == "The server is shutting down."


def refusal_error(refusal: series_pb2.SeriesRefusal | service_pb2.BatchRefusal) -> RisError:
    """A refusal carries the number of the status with which a call of its own would have failed."""
    for code, kind in _REFUSALS.items():
        number, _ = code.value
        if number == refusal.code:
            return _unknown_field_error(refusal.message) or kind(refusal.message)
    return RisError(refusal.message)


def check_version(headers: Any, endpoint: Endpoint, features: Features) -> None:
    """Later servers send their version, and refuse what they do not know. Release 1.0 does neither."""
    if _VERSION not in _as_dict(headers):
        raise _too_old(endpoint, features)


def _proxy_error(code: StatusCode, details: str, endpoint: Endpoint) -> RisError | None:
    match = _HTTP_STATUS.search(details)
    http_status = int(match[1]) if match else None
    if http_status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
        return TooLargeError(
            f"A proxy at {endpoint} refused the request as too large (HTTP 413). Raise its limit: in nginx, set "
            "client_max_body_size 0."
        )
    if http_status in (HTTPStatus.BAD_GATEWAY, HTTPStatus.SERVICE_UNAVAILABLE):
        return UnavailableError(f"A proxy answers at {endpoint}, but no server behind it does (HTTP {http_status}).")
    is_timeout = http_status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.GATEWAY_TIMEOUT)
    if is_timeout or (code in _RESET_CODES and _RESET.search(details)):
        error = UnavailableError(
            f"The call to {endpoint} was cut off. Most likely a proxy ended it for being silent too long, or lost the "
            "server. In nginx, raise grpc_read_timeout, client_body_timeout and client_max_body_size; in HAProxy, "
            f"timeout server and timeout client. ({details})"
        )
        error._was_cut_off = True
        return error
    return None


def _as_dict(metadata: Any) -> dict[str, str]:
    return {key: value for key, value in metadata or ()}


def _too_old(endpoint: Endpoint, features: Features) -> ServerVersionError:
    return ServerVersionError(
        f"The server at {endpoint} runs RisGrpc 1.0, which does not have: {', '.join(features)}. Upgrade it."
    )


def _unknown_field_error(details: str) -> ServerVersionError | None:
    """An older server knows only the number of a newer field. The client knows its name."""
    match = _UNKNOWN_FIELD.search(details)
    if match is None:
        return None
    number, message_name, release = match.groups()
    try:
        field = service_pb2.DESCRIPTOR.pool.FindMessageTypeByName(message_name).fields_by_number[int(number)]
    except KeyError:
        return None
    return ServerVersionError(f"The server runs RisGrpc {release}, which does not have: {field.name}. Upgrade it.")


def _never_reached(endpoint: Endpoint, details: str) -> UnavailableError:
    advice = "Start one with `risgrpc serve`, or use risgrpc.Client.local()."
    if endpoint.addresses[0].tls:
        advice += " If one is running, check that it uses TLS and that root_certificate= vouches for this name."
    else:
        advice += " If one is running with TLS, put https:// before its address."
    variable = endpoint.proxy_variable()
    if variable:
        advice += f" {variable} is set: list the host in no_proxy to reach it directly."
    return UnavailableError(f"No RisGrpc server answers at {endpoint}. {advice} ({details})")
