"""What the figures read of the answers. They do not import the answers' classes, since those import the figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple, Protocol, cast

from .._enums import OBJECTIVE_UNITS, Stage, Termination
from .._layout.arrays import Complexes, Indices, Reals


class IterationLike(Protocol):
    number: Final[int]
    start: Final[int]
    stage: Final[Stage]
    total_load: Final[float]
    objective_value: Final[float]
    best_objective_value: Final[float]
    lower_bound: Final[float | None]


class EvaluationLike(Protocol):
    loads: Final[Reals]
    total_load: Final[float]
    no_ris_total_load: Final[float]
    serving_cell: Final[Indices]


class ResultLike(EvaluationLike, Protocol):
    coefficients: Final[Complexes]
    termination: Final[Termination]
    history: Final[Sequence[IterationLike]]
    objective: Final[str]
    objective_value: Final[float]
    no_ris_objective_value: Final[float]
    lower_bound: Final[float | None]


# Of each objective but the total load.
_GOAL_NAMES = {
    "max": "busiest cell",
    "sum-rate": "sum rate",
    "proportional-fair": "sum of log rates",
    "min-rate": "carried traffic",
    "energy": "mean power",
}


class Goal(NamedTuple):
    """What an outcome optimised, in the unit in which it is drawn."""

    name: str
    unit: str
    scale: float  # The objective's own units in one of these.
    value: float
    no_ris_value: float

    def __str__(self) -> str:
        return f"{self.name} {self.value:.4g} {self.unit}".rstrip()


def goal_of(outcome: EvaluationLike) -> Goal:
    # Not isinstance with a protocol: since Python 3.12 it misses attributes behind a result's own __dict__.
    if getattr(outcome, "objective", None) not in _GOAL_NAMES:
        return Goal("total load", "", 1.0, outcome.total_load, outcome.no_ris_total_load)
    result = cast(ResultLike, outcome)
    name = _GOAL_NAMES[result.objective]
    unit = OBJECTIVE_UNITS.get(result.objective, "")
    scale = 1.0
    if unit == "bit/s" and result.objective_value >= 1e6:
        unit = "Mbit/s"
        scale = 1e6
    return Goal(name, unit, scale, result.objective_value / scale, result.no_ris_objective_value / scale)
