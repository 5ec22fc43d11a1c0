"""The picture of a solve: its loads, its phases and its convergence."""

from __future__ import annotations

from itertools import groupby
from typing import cast

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._enums import Stage
from .._layout.arrays import Reals
from .outcome import IterationLike, ResultLike, goal_of

# The label and the colour of each stage.
_STAGES = {
    Stage.FEASIBILITY: ("reaching finite loads", "#fbe0dd"),
    Stage.CONTINUOUS: ("continuous", "#eef4fd"),
    Stage.RELAXED: ("relaxed, to be rounded", "#fdf1d6"),
    Stage.DISCRETE: ("discrete states", "#dce9fb"),
    Stage.ASSOCIATION: ("moving users", "#ece0f7"),
    Stage.BOUND: ("proving the bound", "#def3e4"),
}
# A level further from the curves than this many times their height would flatten them.
_MAX_LEVEL_DISTANCE = 5
# Curves that vary by less than this share of their value are shown as flat.
_FLAT = 1e-3
# The markers of more iterations would run together.
_MAX_MARKERS = 60


def plot_result(result: ResultLike) -> Figure:
    panels = [_draw_loads]
    if result.coefficients.size:
        panels.append(_draw_phases)
    widths = [4.2] * len(panels)
    if result.history:
        panels.append(_draw_convergence)
        widths.append(7)
    figure, grid = pyplot.subplots(
        1, len(panels), figsize=(sum(widths), 3.6), gridspec_kw={"width_ratios": widths}, layout="constrained"
    )
    for draw, axes in zip(panels, np.ravel(grid)):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        draw(axes, result)
    return cast(Figure, figure)


def _draw_loads(axes: Axes, result: ResultLike) -> None:
    axes.axhline(1, color="gray", linestyle="--")
    axes.set(xlabel="cell", ylabel="load", title="No finite loads carry the demand")
    if np.isfinite(result.total_load):
        colors = ["tab:red" if load > 1 else "tab:blue" for load in result.loads]
        axes.bar(np.arange(result.loads.size), result.loads, color=colors)
        goal = goal_of(result)
        capitalized = goal._replace(name=goal.name.capitalize())
        axes.set_title(f"{capitalized}\n(no RIS: {goal.no_ris_value:.4g})")


def _draw_phases(axes: Axes, result: ResultLike) -> None:
    degrees = np.ma.masked_where(result.coefficients == 0, np.degrees(np.angle(result.coefficients)))
    image = axes.imshow(degrees, cmap="twilight", vmin=-180, vmax=180, aspect="auto", interpolation="nearest")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.patch.set(hatch="xx", edgecolor="gray")  # Shows where a coefficient is 0, and so has no phase.
    axes.set(xlabel="element", ylabel="surface", title="Phase in degrees")
    pyplot.colorbar(image, ax=axes, ticks=range(-180, 181, 90))


def _draw_convergence(axes: Axes, result: ResultLike) -> None:
    goal = goal_of(result)
    steps = result.history
    numbers = [step.number for step in steps]
    ends = (numbers[0] - 0.5, numbers[-1] + 0.5)
    current = np.array([_objective_value(step) for step in steps]) / goal.scale
    best = np.array([step.best_objective_value for step in steps]) / goal.scale

    marker = "." if len(steps) <= _MAX_MARKERS else ""
    axes.plot(numbers, current, marker=marker, linewidth=1, color="tab:orange", label="current")
    axes.step(numbers, best, where="post", linewidth=2, color="tab:blue", label="best so far")
    if result.lower_bound is not None:
        bounds = [np.nan if step.lower_bound is None else step.lower_bound for step in steps]
        axes.plot(numbers, bounds, color="tab:green")
        label = f"lower bound: {result.lower_bound:.4g}"
        axes.plot(ends, [result.lower_bound] * 2, color="tab:green", linestyle="--", label=label)

    # A further start may begin far away, and is cut off.
    of_first_start = current[[step.start == 0 for step in steps]]
    shown = np.array([*of_first_start, *best, result.lower_bound or np.nan])
    shown = shown[np.isfinite(shown)]
    label = f"no RIS: {goal.no_ris_value:.4g}"
    if _is_near(goal.no_ris_value, shown):
        shown = np.append(shown, goal.no_ris_value)
    else:
        label += " (off the scale)"
    axes.plot(ends, [goal.no_ris_value] * 2, color="gray", linestyle="--", label=label)
    _fit_height(axes, shown)

    _mark_stages(axes, result)
    axes.set_title(result.termination.name.replace("_", " ").capitalize())
    axes.set_xlabel("iteration")
    axes.set_ylabel(f"{goal.name} ({goal.unit})" if goal.unit else goal.name)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set_xlim(ends)
    _add_legend(axes)


def _objective_value(step: IterationLike) -> float:
    """A 1.0 server sends no stage, and only the total load."""
    return step.total_load if step.stage is Stage.UNKNOWN else step.objective_value


def _is_near(level: float, curves: Reals) -> bool:
    height = curves.max() - curves.min() if curves.size else 0
    is_flat = height <= _FLAT * np.abs(curves)
    is_close = np.abs(curves - level) <= _MAX_LEVEL_DISTANCE * height
    return bool(np.isfinite(level) and (is_flat | is_close).all())


def _fit_height(axes: Axes, shown: Reals) -> None:
    if shown.size:
        height = shown.max() - shown.min()
        margin = 0.06 * (height or abs(shown[0]) or 1)
        axes.set_ylim(shown.min() - margin, shown.max() + margin)


def _mark_stages(axes: Axes, result: ResultLike) -> None:
    previous_start = 0
    for (start, stage), steps in groupby(result.history, lambda step: (step.start, step.stage)):
        numbers = [step.number for step in steps]
        left = numbers[0] - 0.5
        if stage in _STAGES:
            label, color = _STAGES[stage]
            axes.axvspan(left, numbers[-1] + 0.5, facecolor=color, label=label, zorder=0)
        if start > previous_start:
            across = axes.get_xaxis_transform()
            axes.plot([left, left], [0, 1], "gray", linewidth=0.5, transform=across, label="a further start")
        previous_start = start


def _add_legend(axes: Axes) -> None:
    """With one key for each label, though a stage may occur in every start."""
    handles, labels = axes.get_legend_handles_labels()
    keys = dict(zip(labels, handles))
    axes.legend(keys.values(), keys.keys(), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
