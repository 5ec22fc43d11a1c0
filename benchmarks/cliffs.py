"""The time of the defaults over a grid of small to middle problems, to find those that cost far more than others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import risgrpc
from harness import Peers, Table, server, show, times

GOALS = "total", "max", "sum-rate", "proportional-fair", "min-rate", "energy"
DOMAINS = "continuous", "ideal", "1bit", "2bit"
TABLE_SINR_DB = np.arange(-6, 24, 2)
CURVES: dict[str, Any] = {
    "Shannon": None,
    "TR 36.942": "tr36942",
    "table": risgrpc.RateTable(TABLE_SINR_DB, 0.75 * np.log2(1 + 10 ** (TABLE_SINR_DB / 10))),
}
ANTENNAS = {"orthogonal": 1, "spatial": 4}
# Cells, users in each, and the elements of each cell's one surface.
SIZES = (1, 4, 16), (3, 2, 12), (3, 4, 64)
TIME_LIMIT_SECONDS = 10  # Bounds the run. A case that reaches it is the worst anyway.
REPEAT_UNDER_SECONDS = 0.2  # Above it, compiling and noise no longer count.
SHOWN = 3


class Case(NamedTuple):
    seconds: float
    goal: str
    domain: str
    curve: str


def solve_seconds(client: risgrpc.Client, network: risgrpc.Network, **options: Any) -> float:
    seconds = client.optimize(network, time_limit_seconds=TIME_LIMIT_SECONDS, **options).solve_seconds
    if seconds < REPEAT_UNDER_SECONDS:
        seconds = min(seconds, client.optimize(network, **options).solve_seconds)
    return seconds


def timed_cases(client: risgrpc.Client, network: risgrpc.Network) -> Iterator[Case]:
    for goal, domain, curve in product(GOALS, DOMAINS, CURVES):
        seconds = solve_seconds(client, network.replace(rate=CURVES[curve]), objective=goal, domain=domain)
        yield Case(seconds, goal, domain, curve)


def draw(client: risgrpc.Client, seed: int, size: Sequence[int], access: str) -> risgrpc.Network:
    """The paper's scenario, with surfaces that matter, and demands that need half of what the cells can carry."""
    cells, users, elements = size
    drop = client.generate_network(
        seed=seed,
        cells=cells,
        users_per_cell=users,
        surfaces_per_cell=1,
        elements_per_surface=elements,
        antennas=ANTENNAS[access],
    )
    assert drop.direct is not None and drop.bs_to_ris is not None and drop.ris_to_ue is not None
    assert drop.demand is not None
    # With random phases, the reflections of a median link are as strong as its direct path.
    reflected = np.einsum("...klm,lmj->...kj", abs(drop.bs_to_ris) ** 2, abs(drop.ris_to_ue) ** 2)
    boost = np.sqrt(np.median(abs(drop.direct) ** 2 / reflected))
    drop = drop.replace(ris_to_ue=boost * drop.ris_to_ue, access=access)
    factor = client.optimize(drop, method="no-ris", objective="min-rate").objective_value
    return drop.replace(demand=factor / 2 * np.asarray(drop.demand))


def cliffs(seed: int, _: Peers) -> Table:
    """The slowest defaults among all goals, domains and rate curves, for each size and access."""
    yield "cells × users × elements", "access", "median", "goal", "domain", "curve", "solve time", "over the median"
    with server() as running:
        client = running.client
        for access in ANTENNAS:
            list(timed_cases(client, draw(client, seed, SIZES[0], access)))  # Warms up every path.
            for size in SIZES:
                network = draw(client, seed, size, access)
                cases = sorted(timed_cases(client, network), reverse=True)
                typical = median(case.seconds for case in cases)
                shape = f"{network.cells} × {network.users} × {network.surfaces * network.elements}"
                for seconds, *names in cases[:SHOWN]:
                    yield shape, access, show(typical), *names, show(seconds), times(seconds / typical)
