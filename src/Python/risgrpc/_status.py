"""From gRPC's statuses to this package's errors, and which of those are worth another try."""

from __future__ import annotations

import random
import time
from typing import Any

from grpc import StatusCode

from ._endpoint import Endpoint
from ._errors import (
    BusyError,
    DeadlineError,
    InvalidInputError,
    RisError,
    TooLargeError,
    UnauthenticatedError,
    UnavailableError,
)
from .v1 import series_pb2

_RETRY_AFTER = "risgrpc-retry-after-ms"
_FIRST_DELAY_SECONDS = 0.05
_MAX_DELAY_SECONDS = 2.0
# Enough to reach another replica, and few enough that a missing server is reported in about a second.
_RETRIES_WHEN_UNAVAILABLE = 4

_INPUT_ERRORS = {StatusCode.INVALID_ARGUMENT: InvalidInputError, StatusCode.RESOURCE_EXHAUSTED: TooLargeError}


def call_error(call: Any, endpoint: Endpoint) -> RisError:
    """The error of a failed call: a `grpc.RpcError` of the blocking or the asyncio API."""
    code, details = call.code(), call.details() or ""
    trailers = {key: value for key, value in call.trailing_metadata() or ()}
    if code in _INPUT_ERRORS:
        return _INPUT_ERRORS[code](details)
    if code == StatusCode.UNAVAILABLE and _RETRY_AFTER in trailers:
        busy = BusyError(details)
        busy.retry_after_seconds = int(trailers[_RETRY_AFTER]) / 1000 if trailers[_RETRY_AFTER].isdecimal() else 0
        return busy
    if code == StatusCode.UNAVAILABLE:
        return _unavailable(endpoint, details)
    if code == StatusCode.UNAUTHENTICATED:
        return UnauthenticatedError(f"{endpoint}: wrong or missing key. Pass api_key= or set RISGRPC_API_KEY.")
    if code == StatusCode.DEADLINE_EXCEEDED:
        return DeadlineError(f"{endpoint}: {details}")
    return RisError(f"{endpoint} answered {code.name}: {details}")


def refusal_error(refusal: series_pb2.SeriesRefusal) -> RisError:
    kinds = {code.value[0]: kind for code, kind in (_INPUT_ERRORS | {StatusCode.UNAVAILABLE: BusyError}).items()}
    return kinds.get(refusal.code, RisError)(refusal.message)


class Backoff:
    """The waits between the tries of one call. Calls have no side effects, so any of them may be repeated."""

    def __init__(self, retry_seconds: float) -> None:
        self._retry_seconds = retry_seconds
        self._give_up_at: float | None = None
        self._delay = _FIRST_DELAY_SECONDS
        self._times_unavailable = 0

    def delay_after(self, error: RisError) -> float | None:
        """None when it is time to give up."""
        if self._give_up_at is None:
            self._give_up_at = time.monotonic() + self._retry_seconds
        remaining = self._give_up_at - time.monotonic()
        self._times_unavailable += isinstance(error, UnavailableError)
        if remaining <= 0 or self._times_unavailable > _RETRIES_WHEN_UNAVAILABLE:
            return None
        delay = max(self._delay, error.retry_after_seconds if isinstance(error, BusyError) else 0)
        self._delay = min(2 * self._delay, _MAX_DELAY_SECONDS)
        # The system's generator leaves the caller's seeded one alone.
        return min(delay * random.SystemRandom().uniform(1, 1.5), remaining)


def _unavailable(endpoint: Endpoint, details: str) -> UnavailableError:
    advice = "Start one with `risgrpc serve`, or use risgrpc.Client.local()."
    if endpoint.addresses[0].tls:
        advice += " If one is running, check that it uses TLS and that root_certificate= vouches for this name."
    else:
        advice += " If one is running with TLS, put https:// before its address."
    if variable := endpoint.proxy_variable():
        advice += f" {variable} is set: list the host in no_proxy to reach it directly."
    return UnavailableError(f"No RisGrpc server answers at {endpoint}. {advice} ({details})")
