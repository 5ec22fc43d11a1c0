"""The contract's enums that results hold, and the units of its objectives."""

from __future__ import annotations

import enum

# The other objectives are loads, which have no unit.
OBJECTIVE_UNITS = {
    "sum-rate": "bit/s",
    "proportional-fair": "ln(bit/s)",
    "min-rate": "times the demand",
    "energy": "W",
}


class _Open(enum.Enum):
    """A value that only a newer client knows, or that a 1.0 server does not send, is UNKNOWN."""

    @classmethod
    def _missing_(cls, value: object) -> _Open:
        return cls(0)


class Termination(_Open):
    """How a solve ended. Whatever the reason, the result holds coefficients of the domain and their true loads."""

    UNKNOWN = 0
    CONVERGED = 1
    """The method ran to its end, and `stop_reason` tells why. By itself this proves no optimum."""
    ITERATION_LIMIT = 2
    TIME_LIMIT = 3
    STOPPED = 4
    """By `Series.stop`, or because the server is shutting down."""
    DEMAND_UNREACHABLE = 5
    """The method found no coefficients with finite loads."""
    CAP_UNREACHABLE = 6
    """The method found no coefficients that keep `max_load`; these are the most even."""


class StopReason(_Open):
    """Why the search that gave the result ended."""

    UNKNOWN = 0
    TOLERANCE = 1
    """The gain in the objective, or the change in the loads, fell below the tolerance."""
    NO_BETTER_MOVE = 2
    """No move of one element to another state that was tried improves the objective."""
    ENUMERATED = 3
    """Every setting was tried."""
    NO_SEARCH = 4
    """The method does not search, or there was nothing to choose."""
    LINE_SEARCH_FAILED = 5
    """No step along the gradient gave the gain that it promised, as at a kink of the rate curve."""
    STALLED = 6
    """The search for finite loads, or for loads under their caps, made no more progress."""
    ITERATION_LIMIT = 7
    TIME_LIMIT = 8
    STOPPED = 9


class Stage(_Open):
    """The part of a solve that an iteration belongs to."""

    UNKNOWN = 0
    FEASIBILITY = 1
    """The loads are not finite yet, and the method lowers the coupling between the cells."""
    CONTINUOUS = 2
    RELAXED = 3
    """The method moves continuous coefficients that it will round. They lie outside the domain."""
    DISCRETE = 4
    ASSOCIATION = 5
    """The method moves users between cells."""
    BOUND = 6
    """The answer stands, and the lower bound rises towards it."""


class Proof(_Open):
    """What the lower bound, or trying every setting, proves about a result."""

    UNKNOWN = 0
    GLOBAL_OPTIMUM = 1
    """No coefficients of the domain are better, up to a gap of 1e-4 or the tolerance, whichever is larger."""
    CAP_UNREACHABLE = 2
    """No coefficients of the domain keep `max_load`."""
