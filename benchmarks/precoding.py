"""Precoding beside WMMSE: a group of the benchmarks and, when run as a program, the picture of docs/precoding.md."""

from __future__ import annotations

from statistics import mean, median
from typing import Any

import numpy as np
import risgrpc
import wmmse
from harness import HERE, OneCell, Peers, Table, fastest, server, show, times, warm_up

AXES = {"direct": "user antenna", "bs_to_ris": "element antenna", "ris_to_ue": "user element"}
SHAPES = [OneCell(1, 4, 4, 100), OneCell(1, 8, 8, 256), OneCell(1, 4, 8, 64), OneCell(1, 32, 8, 256)]
TIMED_DROPS = 8
PICTURED_DROPS = 20


def draw(shape: OneCell, seed: int, power_db: float) -> wmmse.Cell:
    links = shape.links(seed)
    weights = np.random.default_rng([seed, 1]).uniform(0.5, 1.5, shape.users)
    channels = {name: links[name][0].T.copy() for name in AXES}
    return wmmse.Cell(**channels, weights=weights, power=10 ** (power_db / 10))


def as_network(cell: wmmse.Cell) -> risgrpc.Network:
    channels = {name: getattr(cell, name) for name in AXES}
    return risgrpc.Network(**channels, axes=AXES, tx_power=cell.power, noise_power=1, access="spatial")


def true_rate(cell: wmmse.Cell, result: risgrpc.Result) -> float:
    """By the peer's formula, so that both sides are judged alike."""
    assert result.precoders is not None
    return cell.sum_rate(result.coefficients[0], result.precoders)


def precoding(seed: int, peers: Peers) -> Table:
    """The weighted sum rate with the defaults, beside WMMSE."""
    yield "shape", "power / noise", "whole call", "peer", "ratio", "mean rate / peer's", "worst"
    with server() as running:
        optimize = running.client.optimize
        small = as_network(draw(SHAPES[0], seed, 0))
        warm_up(lambda: optimize(small, objective="sum-rate"), 3)
        for shape in SHAPES:
            for power_db in (0, 15):
                cells = [draw(shape, seed + step, power_db) for step in range(TIMED_DROPS)]
                theirs = peers.best("wmmse", [vars(cell) for cell in cells], threads=[1])
                calls = []
                gains = []
                for cell, peer in zip(cells, theirs):
                    call, result = fastest(optimize, as_network(cell), objective="sum-rate", weights=cell.weights)
                    calls.append(call)
                    gains.append(true_rate(cell, result) / peer["rate"])
                peer_calls = [peer["seconds"] for peer in theirs]
                speed = times(median(np.divide(peer_calls, calls)))
                seconds = show(median(calls)), show(median(peer_calls))
                yield shape, f"{power_db} dB", *seconds, speed, f"{mean(gains):.3f}", f"{min(gains):.3f}"


def rates(client: risgrpc.Client, cell: wmmse.Cell) -> list[float]:
    """Ours and the peer's, with the surface and then without it."""
    result = client.optimize(as_network(cell), objective="sum-rate", weights=cell.weights)
    return [
        true_rate(cell, result),
        cell.sum_rate(*wmmse.solve(cell)),
        result.no_ris_objective_value,
        cell.sum_rate(*wmmse.solve(cell, with_surface=False)),
    ]


def draw_picture() -> None:
    from matplotlib import pyplot  # Here, since the benchmarks do not need it.

    shape = SHAPES[0]
    powers_db = range(-20, 21, 10)
    means = []
    with server() as running:
        for power_db in powers_db:
            cells = [draw(shape, seed, power_db) for seed in range(PICTURED_DROPS)]
            means.append(np.mean([rates(running.client, cell) for cell in cells], axis=0))
            print(f"{power_db} dB: {means[-1].round(2)}")
    styles: list[dict[str, Any]] = [
        {"label": "RisGrpc", "color": "tab:blue", "marker": "o"},
        {"label": "WMMSE with conjugate gradients", "color": "tab:orange", "marker": "x"},
        {"label": "RisGrpc, no surface", "color": "tab:blue", "marker": "o", "linestyle": "--"},
        {"label": "WMMSE, no surface", "color": "tab:orange", "marker": "x", "linestyle": "--"},
    ]
    figure, axes = pyplot.subplots(figsize=(6.4, 4), layout="constrained")
    for curve, style in zip(np.transpose(means), styles):
        axes.plot(powers_db, curve, **style)
    axes.set_title(f"{shape.antennas} antennas, {shape.users} users and {shape.elements} elements")
    axes.set(xlabel="transmit power over noise (dB)", ylabel="weighted sum rate (bit/s/Hz)", xticks=powers_db)
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(HERE.parent / "docs/images/precoding.png", dpi=110)


if __name__ == "__main__":
    draw_picture()
