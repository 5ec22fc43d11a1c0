"""The map of a network: cells coloured by load, with surfaces and users."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .outcome import EvaluationLike, goal_of

Points = NDArray[np.complex128]  # x + iy, in metres.

# Lightness falls with the load, so that the order shows in grey and to the colour-blind.
_CLASSES = [
    (0.25, "load up to 0.25", "#fffbe0"),
    (0.5, "0.25 to 0.5", "#feefb3"),
    (0.75, "0.5 to 0.75", "#fed478"),
    (1, "0.75 to 1", "#fdab4f"),
    (np.inf, "above 1: overloaded", "#e8533f"),
]


def plot_map(after: EvaluationLike, positions: Any, before: EvaluationLike | None) -> Figure:
    cells = _points(positions, "cell_positions")
    surfaces = _points(positions, "ris_positions")
    users = _points(positions, "user_positions")
    if cells.size != after.loads.size:
        raise ValueError(f"cell_positions has {cells.size} rows; expected (x, y) for each of {after.loads.size} cells")
    regions = _regions(cells, np.concatenate([surfaces, users]))
    panels = [("", after)] if before is None else [("Before: ", before), ("After: ", after)]
    figure, grid = pyplot.subplots(1, len(panels), figsize=(5.2 * len(panels) + 2.4, 5.2), layout="constrained")
    for axes, (prefix, outcome) in zip(np.ravel(grid), panels):
        for region, load in zip(regions, outcome.loads):
            axes.fill(region.real, region.imag, facecolor=_color(load), edgecolor="gray", linewidth=0.7)
        _draw_nodes(axes, outcome, cells, surfaces, users)
        axes.set(title=f"{prefix}{goal_of(outcome)}", xlabel="x (m)", ylabel="y (m)")
        axes.set_aspect("equal", adjustable="datalim")

    last = np.ravel(grid)[-1]
    classes = [pyplot.Rectangle((0, 0), 1, 1, facecolor=color, label=label) for _, label, color in _CLASSES]
    keys = last.get_legend_handles_labels()[0] + classes
    last.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return cast(Figure, figure)


def _color(load: float) -> str:
    # A cell that is planned to be full may be so by a rounding error more.
    return next(color for limit, _, color in _CLASSES if not load > limit + 1e-6)


def _points(positions: Any, name: str) -> Points:
    found = positions.get(name) if isinstance(positions, Mapping) else getattr(positions, name, None)
    rows = np.atleast_2d(np.empty((0, 2)) if found is None else np.asarray(found, float))
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not np.isfinite(rows).all():
        raise ValueError(f"{name} has the shape {rows.shape}; expected a row of finite (x, y) or (x, y, z) for each")
    return rows[:, 0] + 1j * rows[:, 1]


def _draw_nodes(axes: Axes, outcome: EvaluationLike, cells: Points, surfaces: Points, users: Points) -> None:
    axes.plot(cells.real, cells.imag, "k^", markersize=8, label="base station")
    axes.plot(surfaces.real, surfaces.imag, "s", color="#1f5fc0", markersize=4, label="surface")
    axes.plot(users.real, users.imag, "o", color="0.25", markersize=2.5, label="user")
    if outcome.serving_cell.size == users.size:
        away = outcome.serving_cell != _nearest(cells, users)
        if away.any():
            breaks = np.full(users.size, np.nan)  # They part one plotted line into a segment for each user.
            lines = np.stack([users, cells[outcome.serving_cell], breaks], axis=1)[away].ravel()
            axes.plot(lines.real, lines.imag, color="0.35", linewidth=0.5, label="served by a farther cell")
    style: dict[str, Any] = {"size": 10 if cells.size < 20 else 6, "weight": "bold", "ha": "center", "va": "top"}
    style["bbox"] = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
    for cell, load in zip(cells, outcome.loads):
        axes.annotate(f"{load:.2f}", (cell.real, cell.imag), (0, -7), textcoords="offset points", **style)


def _nearest(cells: Points, points: Points) -> NDArray[np.intp]:
    return np.abs(points[:, None] - cells).argmin(axis=1)


def _regions(cells: Points, others: Points) -> list[Points]:
    """Each cell's Voronoi region, within a hexagon that holds its nodes. A hexagonal layout gets its own hexagons."""
    gaps = (cells[:, None] - cells).ravel()
    gap = min(gaps[gaps != 0], key=abs, default=0)
    normals = np.exp(1j * (np.angle(gap) + np.arange(6) * np.pi / 3))
    offsets = others - cells[_nearest(cells, others)]
    apothem = max(abs(gap) / 2, (offsets[:, None] / normals).real.max(initial=0)) or 1
    regions = []
    for cell in cells:
        corners = cell + normals * apothem * (1 + 1j / np.sqrt(3))
        for other in cells:
            corners = _clip(corners, np.abs(corners - other) ** 2 - np.abs(corners - cell) ** 2)
        regions.append(corners)
    return regions


def _clip(corners: Points, sides: NDArray[np.float64]) -> Points:
    """The part of a convex polygon where a linear function, given at its corners, is at least 0."""
    kept = []
    for here, there, side, next_side in zip(corners, np.roll(corners, -1), sides, np.roll(sides, -1)):
        if side >= 0:
            kept.append(here)
        if side * next_side < 0:
            kept.append(here + (there - here) * side / (side - next_side))
    return np.array(kept)
