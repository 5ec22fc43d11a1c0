"""What the figures read of the answers. They do not import the answers' classes, since those import the figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple, Protocol, runtime_checkable

from .._enums import Stage, Termination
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


@runtime_checkable
class ResultLike(EvaluationLike, Protocol):
    coefficients: Final[Complexes]
    termination: Final[Termination]
    history: Final[Sequence[IterationLike]]
    objective: Final[str]
    objective_value: Final[float]
    no_ris_objective_value: Final[float]
    lower_bound: Final[float | None]


# The name and the unit of each objective but the total load.
_GOALS = {
    "max": ("busiest cell", ""),
    "sum-rate": ("sum rate", "bit/s"),
    "proportional-fair": ("sum of log rates", "ln(bit/s)"),
    "min-rate": ("carried traffic", "times the demand"),
    "energy": ("mean power", "W"),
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
    if not isinstance(outcome, ResultLike) or outcome.objective not in _GOALS:
        return Goal("total load", "", 1.0, outcome.total_load, outcome.no_ris_total_load)
    name, unit = _GOALS[outcome.objective]
    scale = 1.0
    if unit == "bit/s" and outcome.objective_value >= 1e6:
        unit = "Mbit/s"
        scale = 1e6
    return Goal(name, unit, scale, outcome.objective_value / scale, outcome.no_ris_objective_value / scale)
