"""The picture of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error

if TYPE_CHECKING:
    from ._results import Result


def plot_result(result: Result) -> Figure:
    panels = [_draw_loads]
    if result.coefficients.size:
        panels.append(_draw_phases)
    if result.history:
        panels.append(_draw_convergence)
    figure, grid = pyplot.subplots(1, len(panels), figsize=(4.2 * len(panels), 3.6), layout="constrained")
    for draw, axes in zip(panels, np.ravel(grid)):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        draw(axes, result)
    return cast(Figure, figure)


def _draw_loads(axes: Axes, result: Result) -> None:
    axes.axhline(1, color="gray", linestyle="--")
    axes.set(xlabel="cell", ylabel="load", title="No finite loads carry the demand")
    if np.isfinite(result.total_load):
        colors = ["tab:red" if load > 1 else "tab:blue" for load in result.loads]
        axes.bar(np.arange(result.loads.size), result.loads, color=colors)
        axes.set_title(f"Total load {result.total_load:.3g} (no RIS: {result.no_ris_total_load:.3g})")


def _draw_phases(axes: Axes, result: Result) -> None:
    degrees = np.ma.masked_where(result.coefficients == 0, np.degrees(np.angle(result.coefficients)))
    image = axes.imshow(degrees, cmap="twilight", vmin=-180, vmax=180, aspect="auto", interpolation="nearest")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.patch.set(hatch="xx", edgecolor="gray")  # Shows where a coefficient is 0, and so has no phase.
    axes.set(xlabel="element", ylabel="surface", title="Phase in degrees")
    pyplot.colorbar(image, ax=axes, ticks=range(-180, 181, 90))


def _draw_convergence(axes: Axes, result: Result) -> None:
    axes.plot([step.number for step in result.history], [step.total_load for step in result.history], marker=".")
    axes.set(xlabel="iteration", ylabel="total load", title=result.termination.name.replace("_", " ").capitalize())
