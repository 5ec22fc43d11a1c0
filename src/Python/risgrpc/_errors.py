"""What can go wrong, as exceptions that a caller can tell apart, and as warnings."""

from __future__ import annotations

import inspect
import warnings


class RisError(Exception):
    """The base of this package's errors."""


class InvalidInputError(RisError, ValueError):
    """The input is wrong. The message has a line "field: what is wrong" for each fault."""


class TooLargeError(InvalidInputError):
    """The input is past one of the server's limits. Repeating the call will not help."""


class BusyError(RisError):
    """The server's queue or memory stayed full for as long as the client retried."""

    retry_after_seconds: float = 0.0


class UnavailableError(RisError, ConnectionError):
    """No server answers, or the connection to it was lost."""

    _was_cut_off: bool = False  # The call ended while the connection stayed, as under a proxy's timeout.


class UnauthenticatedError(RisError):
    """The server wants another API key."""


class DeadlineError(RisError, TimeoutError):
    """A call took longer than the client's `timeout`."""


class ServerVersionError(RisError):
    """The call uses a feature that the server's release does not have."""


def warn(message: str) -> None:
    """Points at the caller's own line, however deep in the package the warning arises."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("risgrpc."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)
