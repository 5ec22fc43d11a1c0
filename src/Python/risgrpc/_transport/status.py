"""From gRPC's statuses to this package's errors, and which of those are worth another try."""

from __future__ import annotations

import random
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
_FIRST_DELAY_SECONDS = 0.05
_MAX_DELAY_SECONDS = 2.0
# Enough to reach another replica, and few enough that a missing server is reported in about a second.
_RETRIES_WHEN_UNAVAILABLE = 4
# A proxy's timeout ends every try alike. One repeat covers a replica that was lost behind the proxy.
_RETRIES_WHEN_CUT_OFF = 1
# A try this long has been worked on, and may itself be what ends the server or the connection.
_LONG_TRY_SECONDS = 10.0
_RETRIES_OF_LONG_TRIES = 3

# How gRPC reports what comes from a proxy and not from a server: an HTTP error, or a stream that ends with no status.
_HTTP_STATUS = re.compile(r"Received http2 header with status: (\d+)")
_RESET = re.compile("RST_STREAM|Stream removed")
_RESET_CODES = (StatusCode.CANCELLED, StatusCode.INTERNAL, StatusCode.UNKNOWN)

_INPUT_ERRORS = {StatusCode.INVALID_ARGUMENT: InvalidInputError, StatusCode.RESOURCE_EXHAUSTED: TooLargeError}


def call_error(call: Any, endpoint: Endpoint, features: Features, was_answered: bool) -> RisError:
    """The error of a failed call: a `grpc.RpcError` of the blocking or the asyncio API."""
    code = call.code()
    details = call.details() or ""
    if error := _proxy_error(code, details, endpoint):
        return error
    trailers = _as_dict(call.trailing_metadata())
    if code in _INPUT_ERRORS:
        # A call that fails at once has its headers among the trailers.
        if features and _VERSION not in trailers | _as_dict(call.initial_metadata()):
            return _too_old(endpoint, features)
        return _INPUT_ERRORS[code](details)
    if code == StatusCode.UNAVAILABLE and _RETRY_AFTER in trailers:
        busy = BusyError(details)
        busy.retry_after_seconds = int(trailers[_RETRY_AFTER]) / 1000 if trailers[_RETRY_AFTER].isdecimal() else 0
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
    kinds = {code.value[0]: kind for code, kind in (_INPUT_ERRORS | {StatusCode.UNAVAILABLE: BusyError}).items()}
    return kinds.get(refusal.code, RisError)(refusal.message)


def check_version(headers: Any, endpoint: Endpoint, features: Features) -> None:
    """Later servers send their version, and refuse what they do not know. Release 1.0 does neither."""
    if _VERSION not in _as_dict(headers):
        raise _too_old(endpoint, features)


class Backoff:
    """The waits between the tries of one call. Calls have no side effects, so any of them may be repeated.

    Only the waits count against `retry_seconds`, and not the time spent solving. Busy and lost servers count apart.
    """

    def __init__(self, retry_seconds: float) -> None:
        self._seconds_left = {BusyError: retry_seconds, UnavailableError: retry_seconds}
        self._delay = _FIRST_DELAY_SECONDS
        self._times_unavailable = 0
        self._times_cut_off = 0
        self._long_tries = 0

    def delay_after(self, error: RisError, try_seconds: float, patient: bool) -> float | None:
        """None when it is time to give up. Unless it is `patient`, it tries a lost server only a few times."""
        kind = BusyError if isinstance(error, BusyError) else UnavailableError
        if isinstance(error, UnavailableError):
            self._count(error, try_seconds, patient)
        if self._seconds_left[kind] <= 0 or self._has_tried_enough():
            return None
        delay = max(self._delay, error.retry_after_seconds if isinstance(error, BusyError) else 0)
        self._delay = min(2 * self._delay, _MAX_DELAY_SECONDS)
        # The system's generator leaves the caller's seeded one alone.
        delay = min(delay * random.SystemRandom().uniform(1, 1.5), self._seconds_left[kind])
        self._seconds_left[kind] -= delay
        return delay

    def _count(self, error: UnavailableError, try_seconds: float, patient: bool) -> None:
        if not patient:
            self._times_unavailable += 1
        if error._was_cut_off:
            self._times_cut_off += 1
        if try_seconds >= _LONG_TRY_SECONDS:
            self._long_tries += 1

    def _has_tried_enough(self) -> bool:
        return (
            self._times_unavailable > _RETRIES_WHEN_UNAVAILABLE
            or self._times_cut_off > _RETRIES_WHEN_CUT_OFF
            or self._long_tries > _RETRIES_OF_LONG_TRIES
        )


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
        f"The server at {endpoint} runs RisGrpc 1.0, which does not have: {', '.join(features)}. "
        "Upgrade it to 1.1 or later."
    )


def _never_reached(endpoint: Endpoint, details: str) -> UnavailableError:
    advice = "Start one with `risgrpc serve`, or use risgrpc.Client.local()."
    if endpoint.addresses[0].tls:
        advice += " If one is running, check that it uses TLS and that root_certificate= vouches for this name."
    else:
        advice += " If one is running with TLS, put https:// before its address."
    if variable := endpoint.proxy_variable():
        advice += f" {variable} is set: list the host in no_proxy to reach it directly."
    return UnavailableError(f"No RisGrpc server answers at {endpoint}. {advice} ({details})")
