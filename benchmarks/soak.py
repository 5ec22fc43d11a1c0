"""A bounded soak of servers that it starts itself, on loopback. Linux only, since it reads their memory from /proc.

    PYTHONPATH=src/Python python3 benchmarks/soak.py [mixed] [malformed] [replicas] [large] [--seed N] [--scale X]

Each part prints its figures, and the exit status is 1 if any promise was broken.
"""

from __future__ import annotations

import argparse
import random
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
import risgrpc
from harness import Server, Verdict, channel_megabytes, server, with_echoes
from load_equations import is_fixed_point
from spoiling import malformed

CALLERS = 64


@dataclass
class Case:
    """A problem, and the checked answer of a quiet server."""

    scenario: Any
    drawn: risgrpc.Network
    network: risgrpc.Network
    options: Any
    known: risgrpc.Result


SMALL_MISO = {"cells": 3, "users_per_cell": 3, "surfaces_per_cell": 2, "antennas": 4}
SPATIAL = {"access": "spatial"}
WATER_FILLING = {"power_allocation": "water-filling"}
TAPS = {"subcarriers": 16}

# Changes to the scenario, to the network that it gives, and to the options.
VARIANTS: list[tuple[Any, Any, Any]] = [
    *[({}, {}, options) for options in ({}, {}, {"method": "ica"}, {"domain": "2bit"}, {"domain": "ideal"})],
    ({}, {}, {"method": "random", "seed": 1}),
    ({"cells": 1}, {"direct": None}, {}),
    ({"rician_factor": 3}, {"rate": risgrpc.Shannon(gap_db=3), "interference": "full"}, {}),
    ({}, {"rate": risgrpc.RateTable([-5, 0, 6, 15], [0.3, 0.8, 2, 4]), "serving_cell": "strongest"}, {}),
    ({"cells": 3, "users_per_cell": 3, "antennas": 2, "user_antennas": 2}, {}, {}),
    ({"cells": 3}, {}, {"bound": True}),
    ({"cells": 3}, {}, {"reassociate": True}),
    *[({"cells": 3}, {}, {"objective": goal}) for goal in ("sum-rate", "proportional-fair", "min-rate", "energy")],
    *[(SMALL_MISO, SPATIAL, {"objective": goal}) for goal in ("total", "sum-rate", "min-rate", "energy")],
    (SMALL_MISO, SPATIAL, {"domain": "2bit"}),
    (SMALL_MISO | {"user_antennas": 2}, WATER_FILLING, {}),
    (SMALL_MISO, TAPS, {}),
    (SMALL_MISO, TAPS | WATER_FILLING, {}),
    (SMALL_MISO | {"cells": 1}, TAPS | SPATIAL, {"objective": "sum-rate"}),
]


def changed(drawn: risgrpc.Network, changes: Any) -> risgrpc.Network:
    network = with_echoes(drawn, changes["subcarriers"]) if "subcarriers" in changes else drawn
    return network.replace(**changes)


def mixed(seed: int, scale: float) -> Verdict:
    """Every kind of call from 64 callers. Each answer must be, bit for bit, the checked one of a quiet server."""
    with server() as running, ExitStack() as stack:
        clients = [stack.enter_context(risgrpc.Client(running.client.address)) for _ in range(8)]
        cases = []
        for index in range(max(round(3 * len(VARIANTS) * scale), len(VARIANTS))):
            scenario, changes, options = VARIANTS[index % len(VARIANTS)]
            scenario = {"seed": seed + index, "cells": (1, 3, 7, 3, 7)[index % 5], "demand": 1e5} | scenario
            drawn = clients[0].generate_network(**scenario)
            network = changed(drawn, changes)
            cases.append(Case(scenario, drawn, network, options, clients[0].optimize(network, **options)))
            if not is_fixed_point(network, cases[-1].known):
                return False, f"wrong loads for {scenario}, {changes} and {options}"

        def call(index: int) -> bool:
            draw = random.Random(f"{seed} {index}")
            return draw.choice(MIX)(clients[index % len(clients)], draw.choice(cases))

        calls, wrong, memory = round(1000 * scale), 0, []
        with ThreadPoolExecutor(CALLERS) as callers:
            for tenth in range(10):
                wrong += sum(not right for right in callers.map(call, range(tenth * calls, (tenth + 1) * calls)))
                memory.append(running.megabytes("VmRSS"))
        peak = running.megabytes("VmHWM")
    limit = 200 + 2.5 * CALLERS * max(channel_megabytes(case.network) for case in cases)
    flat = scale < 1 or np.mean(memory[-3:]) <= 1.1 * np.mean(memory[2:5])  # A short run ends while pools still fill.
    tenths = " ".join(f"{value:.0f}" for value in memory)
    figures = f"{10 * calls} calls, {wrong} wrong; MB after each tenth: {tenths}; peak {peak:.0f} (limit {limit:.0f})"
    return wrong == 0 and flat and peak < limit, figures


def same(result: risgrpc.Result, known: risgrpc.Result) -> bool:
    names = ("coefficients", "precoders", "loads")
    return all(np.array_equal(getattr(result, name), getattr(known, name)) for name in names)


def optimize(client: risgrpc.Client, case: Case) -> bool:
    return same(client.optimize(case.network, **case.options), case.known)


def stream(client: risgrpc.Client, case: Case) -> bool:
    result = client.optimize(case.network, on_iteration=lambda _: None, **case.options)
    return same(result, case.known) and len(result.history) == case.known.iterations


def batch(client: risgrpc.Client, case: Case) -> bool:
    """Five drops, of which the third is refused."""
    networks = [case.network] * 5
    networks[2] = case.network.replace(tx_power=-1)
    results: list[Any] = client.optimize_many(networks, **case.options)
    return isinstance(results.pop(2), risgrpc.InvalidInputError) and all(same(one, case.known) for one in results)


def evaluate(client: risgrpc.Client, case: Case) -> bool:
    known = case.known
    network = case.network.replace(demand=known.user_rates, serving_cell=known.serving_cell)
    if known.precoders is None:
        network = network.replace(tx_power=known.tx_power)
    found = client.evaluate(network, known.coefficients, precoders=known.precoders, gradient=True)
    return np.allclose(found.loads, known.loads, rtol=1e-8, atol=0) and bool(np.isfinite(found.gradient).all())


def series(client: risgrpc.Client, case: Case) -> bool:
    """Opens with other values, and updates them to the case's own."""
    network = case.network
    wrong: Any = {"demand": network.demand / 2, "rate": risgrpc.Shannon(gap_db=1)}
    right: Any = {"demand": network.demand, "rate": network.rate or "shannon"}
    if network.direct is not None and network.direct.ndim == 2:
        wrong["direct"] = network.direct * np.r_[2, np.ones(network.users - 1)]
        right |= {"users": [0], "direct": network.direct[:, :1]}
    with client.series(network.replace(**wrong)) as held:
        held.evaluate(precoders=case.known.precoders)
        held.update(**right)
        return same(held.optimize(**case.options), case.known)


def generate(client: risgrpc.Client, case: Case) -> bool:
    return np.array_equal(client.generate_network(**case.scenario).ris_to_ue, case.drawn.ris_to_ue)


def abandon(client: risgrpc.Client, case: Case) -> bool:
    with client.optimize_stream(case.network, restarts=5) as iterations:
        return next(iterations).number == 1


def refuse(client: risgrpc.Client, case: Case) -> bool:
    try:
        client.optimize(case.network, restarts=2**31 - 1)
    except risgrpc.TooLargeError as error:
        return str(error).startswith("restarts:")
    return False


MIX = [*[optimize] * 5, *[stream] * 2, *[evaluate] * 2, *[series] * 2, batch, generate, abandon, refuse]


def replicas(seed: int, scale: float) -> Verdict:
    """A campaign of large and small drops over three servers. While they have calls, one is killed and one drains."""
    drops, drawn = round(1000 * scale), 0
    with server() as killed, server() as drained, server() as survivor:
        with risgrpc.Client([each.client.address for each in (killed, drained, survivor)]) as client:
            bases = [client.generate_network(seed=seed, cells=cells, demand=1e5) for cells in (7, 1)]
            ends = [(drops // 3, killed, signal.SIGKILL), (2 * drops // 3, drained, signal.SIGTERM)]
            served: list[int] = []

            def network(index: int) -> risgrpc.Network:
                base = bases[index // 25 % 2]
                return base.replace(demand=base.demand * (1 + index % drops / drops))

            def campaign() -> Iterator[risgrpc.Network]:
                """A replica that is slow to take its first call ends later, and the campaign goes on until then."""
                nonlocal drawn
                while drawn < drops or (ends and drawn < drops + 1000):
                    if ends and drawn >= ends[0][0] and (runs := runs_so_far(ends[0][1])):
                        _, replica, end = ends.pop(0)
                        served.append(runs)
                        replica.process.send_signal(end)
                    yield network(drawn)
                    drawn += 1

            results = client.optimize_many(campaign(), concurrency=16)
    lost = sum(
        isinstance(result, Exception) or not is_fixed_point(network(index), result)
        for index, result in enumerate(results)
    )
    figures = f"{len(results)} drops, {lost} lost or wrong; the replicas that ended had taken {served} calls"
    return len(results) == drawn and lost == 0 and not ends, figures


def runs_so_far(replica: Server) -> int:
    return max((news.run.id for news in replica.exchange("Watch", [b""])), default=0)


def large(seed: int, scale: float) -> Verdict:
    """Peak memory over drawing and solving 61 cells, and then over a series that replaces every user's channels."""
    with server() as running:
        client, results = running.client, []
        for _ in range(max(round(10 * scale), 1)):
            network = client.generate_network(seed=seed, cells=61 if scale >= 1 else 19, demand=1e5)
            results.append(client.optimize(network))
        solving = running.megabytes("VmHWM")
        with client.series(network) as held:
            for _ in range(2):
                held.update(direct=network.direct, ris_to_ue=network.ris_to_ue)
                results.append(held.optimize())
        updating = running.megabytes("VmHWM")
    right = is_fixed_point(network, results[0])
    limit = 200 + 2.5 * channel_megabytes(network)
    figures = (
        f"{channel_megabytes(network):.0f} MB of channels; peak MB: {solving:.0f} drawing and solving, "
        f"{updating:.0f} updating (limit {limit:.0f})"
    )
    return right and all(same(result, results[0]) for result in results) and updating < limit, figures


PARTS = {part.__name__: part for part in (mixed, malformed, replicas, large)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1, help="a factor on the number of calls, at least 0.01")
    arguments = parser.parse_args()
    if not (PARTS.keys() >= set(arguments.parts) and arguments.scale >= 0.01):
        parser.error(f"the parts are {', '.join(PARTS)}, and --scale is at least 0.01")
    broken = False
    for name in arguments.parts or PARTS:
        holds, figures = PARTS[name](arguments.seed, arguments.scale)
        print(f"{name}: {'holds' if holds else 'BROKEN'}: {figures}", flush=True)
        broken |= not holds
    return int(broken)


if __name__ == "__main__":
    sys.exit(main())
