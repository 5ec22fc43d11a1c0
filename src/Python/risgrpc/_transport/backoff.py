"""How long to wait before another try of a call, and when to give up."""

from __future__ import annotations

import random

from .._errors import BusyError, RisError, UnavailableError

# The waits double, from about the time of a few solves to the longest that a free server should stand idle.
_FIRST_DELAY_SECONDS = 0.05
_MAX_DELAY_SECONDS = 2.0
# Enough to reach another replica, and few enough that a missing server is reported in about a second.
_RETRIES_WHEN_UNAVAILABLE = 4
# A proxy's timeout ends every try alike. One repeat covers a replica that was lost behind the proxy.
_RETRIES_WHEN_CUT_OFF = 1
# A try this long has been worked on, and may itself be what ends the server or the connection.
_LONG_TRY_SECONDS = 10.0
_RETRIES_OF_LONG_TRIES = 3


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
        delay = self._delay
        if isinstance(error, BusyError):
            delay = max(delay, error.retry_after_seconds)
        self._delay = min(2 * self._delay, _MAX_DELAY_SECONDS)
        # Calls that failed together come back apart. The system's generator leaves the caller's seeded one alone.
        delay *= random.SystemRandom().uniform(1, 1.5)
        delay = min(delay, self._seconds_left[kind])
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
