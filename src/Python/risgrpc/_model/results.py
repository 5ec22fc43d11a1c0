"""What the server answers."""

from __future__ import annotations

from dataclasses import KW_ONLY, MISSING, dataclass, field, fields
from functools import cache, partial
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._enums import Proof, Stage, StopReason, Termination
from .._layout.arrays import Indices, Reals
from .variables import result_variables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_SHOWN = 7  # Of an array, in a repr: all cells of the paper's network.
_no_indices = partial(np.empty, 0, np.int32)
_no_reals = partial(np.empty, 0, np.float64)


class _Answer:
    """The keyword-only fields came after release 1.0. Their defaults are what they hold when a 1.0 server answers."""

    def __getstate__(self: Any) -> dict[str, Any]:
        """Every field, also those that have not been read from the server's message yet."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    __dict__ = property(__getstate__)  # pyright: ignore[reportAssignmentType]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also loads what release 1.0 pickled."""
        for name, value in (new_fields(type(self)) | state).items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, repr=False, eq=False)
class Iteration(_Answer):
    """One step of a solve."""

    number: int
    """Counts from 1."""
    loads: Reals
    total_load: float
    change: float
    """The largest change of a cell's load since the iteration before."""
    elapsed_seconds: float
    _: KW_ONLY
    stage: Stage = Stage.UNKNOWN
    start: int = 0
    """0 for the first start, and then the number of the restart."""
    best_total_load: float = nan
    """Of the best point so far, in any start. Infinite until a point of the domain has finite loads."""
    objective_value: float = nan
    """In the objective's own unit."""
    best_objective_value: float = nan
    lower_bound: float | None = None
    """In the stage BOUND: the lower bound on the total load that is proved so far."""

    def __repr__(self) -> str:
        figures = f"total_load={self.total_load:.6g}, change={self.change:.2g}, loads={_brief(self.loads)}"
        if self.objective_value != self.total_load and self.stage is not Stage.UNKNOWN:
            figures = f"objective_value={self.objective_value:.6g}, {figures}"
        if self.lower_bound is not None:
            figures += f", lower_bound={self.lower_bound:.6g}"
        if self.start:
            figures = f"start={self.start}, {figures}"
        if self.stage is not Stage.UNKNOWN:
            figures = f"{self.stage.name}, {figures}"
        return f"Iteration({self.number}, {figures})"


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(_Answer):
    """The load-coupling fixed point of some coefficients. Where no finite loads carry the demand, they are infinite."""

    loads: Reals
    """For each cell, the share of its resource that it needs. Above 1, it cannot carry its demand.
    It is the sum of its users' shares, or under spatial access the largest of them."""
    total_load: float
    sinr: Reals
    """For each user, as a power ratio."""
    user_shares: Reals
    """For each user, the share of its cell's resource that it needs."""
    overloaded_cells: Indices
    no_ris_total_load: float
    """The total load with all coefficients 0. Under spatial access, compare by `no_ris_objective_value` instead."""
    headroom: float | None
    """With `sensitivity=True`: the largest factor on all demands that keeps every load at or under 1."""
    marginal_cost: Reals | None
    """With `sensitivity=True`: for each user, the rise of the total load for one more bit/s."""
    _: KW_ONLY
    gradient: NDArray[np.complex128] | None = None
    """With `gradient=True`: d/dRe + i d/dIm of the total load, shaped like the coefficients."""
    unserved_users: Indices = field(default_factory=_no_indices)
    """With `skip_unreachable`: the users that have no path from their cell."""
    uncovered_users: Indices = field(default_factory=_no_indices)
    """The users whose SINR lies under the first row of the rate table."""
    user_rates: Reals = field(default_factory=_no_reals)
    """For each user, in bit/s: its demand, unless the objective chooses the rates."""
    tx_power: Reals = field(default_factory=_no_reals)
    """For each cell, in watts: the network's, unless the objective chooses the powers.
    Under spatial access, the power of its precoders, as a mean over the samples."""
    serving_cell: Indices = field(default_factory=_no_indices)
    """For each user. `loads` is the fixed point for `user_rates`, `tx_power` and these cells."""

    def to_dict(self) -> dict[str, Any]:
        """The variables of the command line's result files, for `np.savez`, `savemat` or a row of a `DataFrame`.

        >>> variables = client.optimize(network).to_dict()
        >>> variables["termination"], round(variables["total_load"], 3)
        ('converged', 0.25)
        >>> np.savez("result.npz", **variables)  # Then: risgrpc evaluate network.npz --coefficients result.npz
        """
        return result_variables(vars(self))

    def plot_map(self, positions: object, before: Evaluation | None = None) -> Figure:
        """Draws the cells coloured by load, beside those of `before`, such as `client.evaluate(network)`.

        `positions` is a generated network, or a mapping with `cell_positions` and perhaps `ris_positions` and
        `user_positions`: a row (x, y) in metres for each. Needs the extra `plot`.
        """
        from .._plots.cell_map import plot_map

        return plot_map(self, positions, before)

    def __repr__(self) -> str:
        return f"Evaluation({self._figures()})"

    def _figures(self) -> str:
        text = f"total_load={self.total_load:.6g}, no_ris_total_load={self.no_ris_total_load:.6g}"
        text += f", loads={_brief(self.loads)}"
        for name in ("overloaded_cells", "unserved_users", "uncovered_users"):
            listed = getattr(self, name)
            if listed.size:
                text += f", {name}={_brief(listed)}"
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
    _: KW_ONLY
    stop_reason: StopReason = StopReason.UNKNOWN
    stationarity: float | None = None
    """From joint, on continuous coefficients: the norm of the gradient of ln(objective) in the phases."""
    starts: int = 0
    objective: str = ""
    """The objective that was asked for, such as "total"."""
    objective_value: float = nan
    """In the objective's own unit: a load, bit/s, a sum of logarithms, a factor on the demands, or watts."""
    no_ris_objective_value: float = nan
    """The same with all coefficients 0. Under spatial access, with precoders optimised for that network."""
    lower_bound: float | None = None
    """With `bound=True`: no coefficients of the domain have a total load below this."""
    gap: float | None = None
    """With `bound=True`: 1 - lower_bound / total_load."""
    proof: Proof | None = None
    """What is proved, if anything."""
    precoders: NDArray[np.complex128] | None = None
    """Under spatial access: [antenna, user] in sqrt(W), after the axis sample if the network has samples or taps.
    With h the channel from its cell, a user receives the signal for user j with the gain `h @ precoders[:, j]`."""

    def plot(self) -> Figure:
        """Draws the cell loads, the phases and, with a `history`, the convergence. Needs the extra `plot`."""
        from .._plots.solve import plot_result

        return plot_result(self)

    def __repr__(self) -> str:
        effort = f"iterations={self.iterations}, solve_seconds={self.solve_seconds:.3g}"
        figures = self._figures()
        if self.objective not in ("", "total"):
            values = f"{self.objective_value:.6g} (no RIS: {self.no_ris_objective_value:.6g})"
            figures = f"{self.objective}={values}, {figures}"
        if self.precoders is not None:
            figures += f", tx_power={_brief(self.tx_power)}"
        if self.gap is not None:
            figures += f", lower_bound={self.lower_bound:.6g}, gap={self.gap:.2%}"
        if self.proof is not None:
            figures += f", proof={self.proof.name}"
        return f"Result({self.termination.name}, {figures}, {effort})"


@dataclass(frozen=True)
class ServerInfo:
    """What a server is and accepts."""

    version: str
    cores: int
    vector_bits: int
    """The width of its widest SIMD kernel."""
    limits: dict[str, float]
    """By the names of the contract's `Limits`, such as "max_cells"."""


@cache
def new_fields(kind: Any) -> dict[str, Any]:
    """The default of each field that came after release 1.0."""
    defaults = {}
    for item in fields(kind):
        if item.kw_only:
            defaults[item.name] = item.default if item.default_factory is MISSING else item.default_factory()
    return defaults


def _brief(values: Reals | Indices) -> str:
    shown = [f"{value:.3g}" if isinstance(value, float) else str(value) for value in values[:_MAX_SHOWN].tolist()]
    if values.size > _MAX_SHOWN:
        shown.append("...")
    return f"[{', '.join(shown)}]"
