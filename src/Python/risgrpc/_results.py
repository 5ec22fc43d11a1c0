"""What the server answers."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._arrays import Indices, Reals
from ._wire import from_tensor
from .v1 import service_pb2, solve_pb2

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Termination(enum.Enum):
    """Why a solve ended. Whatever the reason, the result holds coefficients of the domain and their true loads."""

    UNKNOWN = 0
    """A reason that only a newer client knows."""
    CONVERGED = 1
    """The method ran to its end. Only the exhaustive method thereby proves a global optimum."""
    ITERATION_LIMIT = 2
    TIME_LIMIT = 3
    STOPPED = 4
    """By `Series.stop`, or because the server is shutting down."""
    DEMAND_UNREACHABLE = 5
    """The method found no coefficients with finite loads."""
    CAP_UNREACHABLE = 6
    """The method found no coefficients that keep `max_load`; these are the most even."""

    @classmethod
    def _missing_(cls, value: object) -> Termination:
        return cls.UNKNOWN


@dataclass(frozen=True, repr=False, eq=False)
class Iteration:
    """One step of a solve."""

    number: int
    """Counts from 1."""
    loads: Reals
    total_load: float
    change: float
    """The largest change of a cell's load since the iteration before."""
    elapsed_seconds: float

    def __repr__(self) -> str:
        figures = f"total_load={self.total_load:.6g}, change={self.change:.2g}, loads={_brief(self.loads)}"
        return f"Iteration({self.number}, {figures})"


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """The load-coupling fixed point of some coefficients. Where no finite loads carry the demand, they are infinite."""

    loads: Reals
    """For each cell, the share of its resource that it needs. Above 1, it cannot carry its demand."""
    total_load: float
    sinr: Reals
    """For each user, as a power ratio."""
    user_shares: Reals
    """For each user, the share of its cell's resource that it needs."""
    overloaded_cells: Indices
    no_ris_total_load: float
    """The total load with all coefficients 0."""
    headroom: float | None
    """With `sensitivity=True`: the largest factor on all demands that keeps every load at or under 1."""
    marginal_cost: Reals | None
    """With `sensitivity=True`: for each user, the rise of the total load for one more bit/s."""

    def __repr__(self) -> str:
        return f"Evaluation({self._figures()})"

    def _figures(self) -> str:
        text = f"total_load={self.total_load:.6g}, no_ris_total_load={self.no_ris_total_load:.6g}"
        text += f", loads={_brief(self.loads)}"
        if self.overloaded_cells.size:
            text += f", overloaded_cells={_brief(self.overloaded_cells)}"
        if self.headroom is not None:
            text += f", headroom={self.headroom:.4g}"
        return text


@dataclass(frozen=True, repr=False, eq=False)
class Result(Evaluation):
    """The outcome of a solve: coefficients, and their true loads."""

    coefficients: NDArray[np.complex128]
    """[surface, element]. The padding of unequal surfaces is 0."""
    state_indices: Indices | None
    """[surface, element]: the index in a discrete or codebook domain, or -1. None if no coefficient has one."""
    termination: Termination
    iterations: int
    solve_seconds: float
    """Without transport and queueing."""
    history: tuple[Iteration, ...]
    """The iterations that were received: none, unless the solve was streamed or had an `on_iteration`."""

    def plot(self) -> Figure:
        """Draws the cell loads, the phases and, with a `history`, the convergence. Needs the extra `plot`."""
        from ._plot import plot_result

        return plot_result(self)

    def __repr__(self) -> str:
        effort = f"iterations={self.iterations}, solve_seconds={self.solve_seconds:.3g}"
        return f"Result({self.termination.name}, {self._figures()}, {effort})"


@dataclass(frozen=True)
class ServerInfo:
    """What a server is and accepts."""

    version: str
    cores: int
    vector_bits: int
    """The width of its widest SIMD kernel."""
    limits: dict[str, float]
    """By the names of the contract's `Limits`, such as "max_cells"."""


def read_iteration(message: solve_pb2.Iteration) -> Iteration:
    return Iteration(message.number, _reals(message.loads), message.total_load, message.change, message.elapsed_seconds)


def read_evaluation(message: solve_pb2.Evaluation) -> Evaluation:
    sensitive = message.HasField("headroom")
    return Evaluation(
        loads=_reals(message.loads),
        total_load=message.total_load,
        sinr=_reals(message.sinr),
        user_shares=_reals(message.user_shares),
        overloaded_cells=np.array(message.overloaded_cells[:], np.int32),
        no_ris_total_load=message.no_ris_total_load,
        headroom=message.headroom if sensitive else None,
        marginal_cost=_reals(message.marginal_cost) if sensitive else None,
    )


def read_result(message: solve_pb2.Result, history: Sequence[Iteration] = ()) -> Result:
    coefficients = from_tensor(message.coefficients).copy()
    states = np.array(message.state_indices[:], np.int32)
    return Result(
        **vars(read_evaluation(message.evaluation)),
        coefficients=coefficients,
        state_indices=states.reshape(coefficients.shape) if states.size else None,
        termination=Termination(message.termination),
        iterations=message.iterations,
        solve_seconds=message.solve_seconds,
        history=tuple(history),
    )


def read_server_info(message: service_pb2.GetServerInfoResponse) -> ServerInfo:
    limits = {field.name: getattr(message.limits, field.name) for field in message.limits.DESCRIPTOR.fields}
    return ServerInfo(message.version, message.cores, message.vector_bits, limits)


def _reals(values: Sequence[float]) -> Reals:
    return np.array(values[:], np.float64)  # The slice is a list, which NumPy reads faster than a repeated field.


def _brief(values: Reals | Indices) -> str:
    shown = [f"{value:.3g}" for value in values[:7]]
    return f"[{', '.join(shown)}{', ...' if values.size > len(shown) else ''}]"
