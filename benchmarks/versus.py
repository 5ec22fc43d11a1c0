"""The groups that time RisGrpc beside what a researcher would write."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from statistics import median
from typing import Any

import numpy as np
import risgrpc
from harness import (
    COMMAND, HERE, LARGE, ONE_CELL_SHAPES, WIDEST, OneCell, Peers, Table,
    arrays, fastest, last_json, server, show, timed, times, warm_up,
)
from scipy.io import savemat

TITLES = "work", "RisGrpc", "peer", "ratio", "worst load / peer's"


def versus(work: str, seconds: Sequence[float], loads: Sequence[float], peers: Sequence[Any]) -> Sequence[object]:
    ratio = median(peer["seconds"] / ours for peer, ours in zip(peers, seconds))
    worst = max(load / peer["load"] for peer, load in zip(peers, loads))
    return work, show(median(seconds)), show(median(peer["seconds"] for peer in peers)), times(ratio), f"{worst:.4f}"


def paper(seed: int, peers: Peers) -> Table:
    """`joint` at paper size."""

    def seconds(network: risgrpc.Network) -> Sequence[float]:
        call, result = timed(client.optimize, network)
        with client.series(network.replace(demand=0.9 * arrays(network)["demand"])) as series:
            series.optimize()
            update, again = timed(series.update, demand=network.demand)[0], timed(series.optimize)[0]
        return result.solve_seconds, call, again, update + again

    yield TITLES
    with server() as running:
        client = running.client
        drops = [client.generate_network(seed=seed + step) for step in range(15)]
        theirs = peers.best("joint", [arrays(drop) for drop in drops])
        warm_up(lambda: seconds(drops[0]), 3)
        loads = [client.optimize(drop).total_load for drop in drops]
        columns = zip(*(np.median([seconds(drop) for _ in range(5)], axis=0) for drop in drops))
    names = "solve time", "whole call from Python", "new demand in a series", "the same with its `update`"
    for name, column in zip(names, columns):
        yield versus(name, column, loads, theirs)


def large(seed: int, peers: Peers) -> Table:
    """`joint` on 61 cells."""
    yield TITLES
    with server() as running:
        network = running.client.generate_network(seed=seed, **LARGE)
        theirs = peers.best("joint", [arrays(network)])
        call, result = fastest(running.client.optimize, network)
    yield versus("solve time", [result.solve_seconds], [result.total_load], theirs)
    yield versus("whole call from Python", [call], [result.total_load], theirs)


def ica(seed: int, peers: Peers) -> Table:
    """The paper's method at paper size."""
    yield TITLES
    with server() as running:
        network = running.client.generate_network(seed=seed)
        theirs = peers.best("ica", [arrays(network)], threads=[1])
        warm_up(lambda: running.client.optimize(network, method="ica"))
        result = fastest(running.client.optimize, network, method="ica")[1]
    yield versus("solve time", [result.solve_seconds], [result.total_load], theirs)


def shapes(seed: int, peers: Peers) -> Table:
    """One cell, from one start on both sides."""
    yield "shape", "form", "solve time", "whole call", "peer", "solve ratio", "call ratio", "load / peer's"
    theirs = peers.best("one_cell", [shape.links(seed) for shape in ONE_CELL_SHAPES])
    with server() as running:
        small = ONE_CELL_SHAPES[-1].network(seed)
        warm_up(lambda: running.client.optimize(small))
        for shape, peer in zip(ONE_CELL_SHAPES, theirs):
            for form in ("factored", "cascaded"):
                network = shape.network(seed, cascaded=form == "cascaded")
                call, result = fastest(running.client.optimize, network, restarts=0)
                seconds = result.solve_seconds, call, peer["seconds"]
                ratios = times(peer["seconds"] / result.solve_seconds), times(peer["seconds"] / call)
                yield shape, form, *map(show, seconds), *ratios, f"{result.total_load / peer['load']:.4f}"


def taps(seed: int, peers: Peers) -> Table:
    """One cell as 16 taps on each link, beside the same channels by subcarrier. From one start on all sides."""
    yield "shape", "whole call", "by subcarrier", "ratio", "peer on taps", "ratio", "load / peer's"
    wide = [WIDEST, OneCell(600, 1, 4, 1024), OneCell(512, 4, 4, 256)]
    given = [shape.taps(seed) | {"subcarriers": shape.samples, "demand": shape.demand} for shape in wide]
    theirs = peers.best("taps", given)
    with server() as running:
        optimize = running.client.optimize
        small = OneCell(128, 2, 2, 64)
        warm_up(lambda: [optimize(small.network(seed)), optimize(small.network_of_taps(seed))], 3)
        for shape, peer in zip(wide, theirs):
            by_subcarrier, _ = fastest(optimize, shape.network(seed), restarts=0)
            call, result = fastest(optimize, shape.network_of_taps(seed), restarts=0)
            beside_subcarriers = show(by_subcarrier), times(by_subcarrier / call)
            beside_peer = show(peer["seconds"]), times(peer["seconds"] / call)
            yield shape, show(call), *beside_subcarriers, *beside_peer, f"{result.total_load / peer['load']:.4f}"


def many(seed: int, peers: Peers) -> Table:
    """A Monte Carlo run of small drops: 100 different ones, 20 times over."""
    scenario: risgrpc.Scenario = {"cells": 1, "users_per_cell": 4, "surfaces_per_cell": 1, "elements_per_surface": 16}
    channel_axes = {
        "direct": "drop cell user",
        "bs_to_ris": "drop cell surface element",
        "ris_to_ue": "drop surface element user",
    }
    yield "2,000 drops", *TITLES[1:]
    with server() as running:
        client = running.client
        drops = [client.generate_network(seed=seed + step, **scenario) for step in range(100)]
        theirs = peers.best("joint", [arrays(drop) for drop in drops], threads=[1])
        peer = 20 * sum(figures["seconds"] for figures in theirs)
        stacked = {name: np.stack([getattr(drop, name) for drop in drops * 20]) for name in channel_axes}
        forms: dict[str, Any] = {
            "as a list": drops * 20,
            "with a `drop` axis": risgrpc.Network(**arrays(drops[0]) | stacked, axes=channel_axes),
        }
        warm_up(lambda: client.optimize_many(drops * 5), 3)
        for name, networks in forms.items():
            call, results = fastest(client.optimize_many, networks)
            worst = max(result.total_load / figures["load"] for result, figures in zip(results, theirs))
            yield name, show(call), show(peer), times(peer / call), f"{worst:.4f}"
        solves = sum(result.solve_seconds for result in client.optimize_many(drops * 20))
        yield "their solve times alone", show(solves), show(peer), times(peer / solves), ""


def matlab(seed: int, peers: Peers) -> Table:
    """`ris_optimize` at paper size, from Octave."""
    yield TITLES
    if not shutil.which("octave-cli"):
        yield "skipped: octave-cli is not on PATH", "", "", "", ""
        return
    with server() as running:
        network = arrays(running.client.generate_network(seed=seed))
    peer = min(peers.best("joint", [network] * 3), key=lambda figures: figures["seconds"])
    with tempfile.TemporaryDirectory() as folder:
        savemat(f"{folder}/net.mat", network | {name: network[name] + 1 for name in ("serving_cell", "ris_cell")})
        script = f"""
            addpath('{HERE.parent}/samples/matlab');
            setenv('RISGRPC_BIN', '{COMMAND}');
            network = load('{folder}/net.mat');
            for call = 1:101, tic; result = ris_optimize(network); seconds(call) = toc; end
            printf('[%g, %g, %.17g]\\n', seconds(1), median(seconds(2:end)), result.total_load)"""
        first, further, load = last_json(["octave-cli", "--quiet", "--eval", script])
    yield versus("each of 100 further calls", [further], [load], [peer])
    yield "the first call, which starts the process", show(first), "", "", ""


def cold(seed: int, peers: Peers) -> Table:
    """From the start of a process to its exit, at paper size."""

    def start_client() -> None:
        with risgrpc.Client.local(executable=COMMAND) as client:
            client.server_info()

    yield TITLES
    with server() as running:
        network = running.client.generate_network(seed=seed)
    with tempfile.TemporaryDirectory() as folder:
        given, solved = f"{folder}/net.npz", f"{folder}/result.npz"
        np.savez(given, **arrays(network))
        seconds, (peer,) = fastest(last_json, [sys.executable, HERE / "peers.py", "joint", given])
        ours = fastest(subprocess.check_output, [COMMAND, "solve", given, "--out", solved, "--quiet"])[0]
        with np.load(solved) as result:
            yield versus("`risgrpc solve`", [ours], [float(result["total_load"])], [peer | {"seconds": seconds}])
    yield "`Client.local()`, opened and closed", show(fastest(start_client)[0]), "", "", ""
    with server() as running:
        running.client.server_info()
        yield "the first call to such a server", show(timed(running.client.optimize, network)[0]), "", "", ""
