"""Runs RisGrpc beside its peers and prints the tables of docs/performance.md. Start it through benchmarks/run."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import risgrpc

HERE = Path(__file__).resolve().parent
SERVER = HERE.parent / "src/Cli/bin/Release/net10.0/risgrpc"
DOTNET_BENCHMARKS = HERE / "Dotnet/bin/Release/net10.0/RisGrpc.Benchmarks"
ARRAYS = "direct bs_to_ris ris_to_ue serving_cell ris_cell tx_power noise_power demand bandwidth".split()
LARGE: risgrpc.Scenario = {"cells": 61, "demand": 0.2e6}


@contextmanager
def server() -> Iterator[tuple[risgrpc.Client, Callable[[str], float]]]:
    """A fresh server, and a way to read its VmRSS or VmHWM in MB."""
    command = [SERVER, "serve", "--port", "0", "--exit-with-stdin"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None

        def megabytes(name: str) -> float:
            status = Path(f"/proc/{process.pid}/status").read_text()
            return int(status.split(f"{name}:")[1].split()[0]) * 1024 / 1e6

        with risgrpc.Client(process.stdout.readline().split()[-1]) as client:
            yield client, megabytes


def last_json(command: Sequence[Any], **settings: Any) -> Any:
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **settings).stdout
    return json.loads(output.splitlines()[-1])


def timed(action: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = action(*arguments, **options)
    return time.perf_counter() - began, result


def show(seconds: float) -> str:
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


class Peers:
    """Runs peers.py with the OpenBLAS kernels and the thread count that suit each task best."""

    def __init__(self, folder: Path, core_types: Sequence[str], probe: risgrpc.Network) -> None:
        self.folder = folder
        self.core_type = min(core_types, key=lambda name: self._run("zgemm", [probe], 1, name)[0]["seconds"])

    def best(self, task: str, networks: Sequence[risgrpc.Network], threads: Sequence[int] = (1, 2)) -> list[Any]:
        runs = [self._run(task, networks, count, self.core_type) for count in threads]
        return [min(tries, key=lambda figures: figures["seconds"]) for tries in zip(*runs)]

    def _run(self, task: str, networks: Sequence[risgrpc.Network], threads: int, core_type: str) -> list[Any]:
        paths = [self.folder / f"{index}.npz" for index in range(len(networks))]
        for path, network in zip(paths, networks):
            np.savez(path, **{name: getattr(network, name) for name in ARRAYS})
        environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
        environment |= {"OPENBLAS_NUM_THREADS": str(threads)} | ({"OPENBLAS_CORETYPE": core_type} if core_type else {})
        return last_json([sys.executable, HERE / "peers.py", task, *paths], env=environment)


def versus(work: str, ours: Sequence[float], results: Sequence[risgrpc.Result], theirs: Sequence[Any]) -> None:
    ratio = median(peer["seconds"] / seconds for peer, seconds in zip(theirs, ours))
    worst = max(result.total_load / peer["load"] for peer, result in zip(theirs, results))
    row(work, show(median(ours)), show(median(peer["seconds"] for peer in theirs)), f"{ratio:.1f}x", f"{worst:.4f}")


def paper_size_seconds(client: risgrpc.Client, network: risgrpc.Network) -> np.ndarray:
    """Medians of five: the solve, the whole call, a solve in a series after an update, and both of those."""
    rows = []
    for _ in range(5):
        call, result = timed(client.optimize, network)
        with client.series(network.replace(demand=network.demand * 0.9)) as series:
            series.optimize()
            update, again = timed(series.update, demand=network.demand)[0], timed(series.optimize)[0]
        rows.append((result.solve_seconds, call, again, update + again))
    return np.median(rows, axis=0)


def against_peers(drops: Sequence[risgrpc.Network], large: risgrpc.Network, peers: Peers) -> None:
    table("work", "RisGrpc", "peer", "ratio", "worst load / peer's")
    joint, ica, huge = peers.best("joint", drops), peers.best("ica", drops[:3]), peers.best("joint", [large])
    with server() as (client, megabytes):
        client.server_info()
        first = timed(client.optimize, drops[0])[0]
        for network in list(drops) * 20:
            client.optimize(network)
            client.optimize(network, method="ica")
        results = [client.optimize(network) for network in drops]
        seconds = zip(*(paper_size_seconds(client, network) for network in drops))
        names = ["solve time", "whole call from Python", "new demand in a series", "the same with its `update`"]
        for name, column in zip(names, seconds):
            versus(f"`joint`, paper size: {name}", column, results, joint)
        results = [client.optimize(network, method="ica") for network in drops[:3]]
        versus("`ica`, paper size: solve time", [result.solve_seconds for result in results], results, ica)
        calls, results = zip(*(timed(client.optimize, large) for _ in range(3)))
        versus("`joint`, 61 cells: whole call", calls, results, huge * 3)
        peak = megabytes("VmHWM")
    channels = sum(getattr(large, name).nbytes for name in ARRAYS[:3]) / 1e6
    print(f"\nFirst call after `serve`: {show(first)}. Peak memory: {peak:.0f} MB for {channels:.0f} MB of channels.")


def kernels(paper: risgrpc.Network, large: risgrpc.Network, peers: Peers) -> None:
    seconds = last_json([DOTNET_BENCHMARKS, "kernels"], cwd=peers.folder)
    table("product, one core", "RisGrpc", "zgemm", "ratio", "GFLOP/s", "of the FMA limit", "GB/s read")
    for network in (paper, large):
        zgemm = peers.best("zgemm", [network], threads=[1])[0]["seconds"]
        numbers = network.surfaces * network.elements * network.users
        for precision, width in (("double", 16), ("single", 8)):
            limit = seconds["FlopsInDouble"] * 16 / width
            for direction in ("Forward", "Adjoint"):
                ours = seconds[f"{direction} {network.cells} {precision}"]
                flops = 8 * numbers * network.cells / ours
                row(
                    f"{network.cells} cells, {precision}, {direction.lower()}", show(ours), show(zgemm),
                    f"{zgemm / ours:.2f}x", f"{flops / 1e9:.0f}", f"{flops / limit:.0%}",
                    f"{numbers * width / ours / 1e9:.1f}",
                )
    print(
        f"\nOne core's limits: {seconds['FlopsInDouble'] / 1e9:.0f} GFLOP/s in double, and "
        f"{seconds['BytesRead'] / 1e9:.0f} GB/s from memory. OpenBLAS kernels: {peers.core_type or 'its own choice'}."
    )


def throughput() -> None:
    cores = sorted(os.sched_getaffinity(0))
    one, two = (
        last_json([DOTNET_BENCHMARKS, "throughput"], preexec_fn=lambda: os.sched_setaffinity(0, cores[:count]))
        for count in (1, 2)
    )
    print(f"\nC#, client and server together: {one:.0f} solves/s on one core, {two:.0f} on two ({two / one:.2f}x).")


def wide(client: risgrpc.Client, seed: int, antennas: int = 4, samples: int = 16) -> risgrpc.Network:
    """A paper-size drop whose links get a phase of their own for each antenna and sample."""
    network, random = client.generate_network(seed=seed), np.random.default_rng(seed)
    axes = {
        "direct": "sample antenna cell user",
        "bs_to_ris": "sample antenna cell surface element",
        "ris_to_ue": "sample surface element user",
    }

    def varied(name: str) -> np.ndarray:
        leading = (samples, antennas) if "antenna" in axes[name] else (samples,)
        link = getattr(network, name)
        return link * np.exp(0.5j * random.standard_normal(leading + link.shape))

    return network.replace(axes=axes, **{name: varied(name) for name in axes})


def sizes(seed: int) -> None:
    table("work", "size", "iterations", "solve time", "each iteration, over size")
    with server() as (client, megabytes):
        paper = client.generate_network(seed=seed)
        cases: list[tuple[str, risgrpc.Network, risgrpc.Options]] = [
            ("paper size", paper, {}),
            ("10 times the elements", client.generate_network(seed=seed, elements_per_surface=200), {}),
            ("100 times the elements", client.generate_network(seed=seed, elements_per_surface=2000), {}),
            ("37 cells", client.generate_network(seed=seed, cells=37, demand=0.2e6), {}),
            ("4 antennas × 16 samples", wide(client, seed), {}),
            ("ideal", paper, {"domain": "ideal"}),
            ("2 bit", paper, {"domain": "2bit"}),
            ("1 bit", paper, {"domain": "1bit"}),
            ('`objective="max"`', paper, {"objective": "max"}),
        ]
        for _ in range(300):
            client.optimize(paper)
        for name, network, options in cases:
            results = [client.optimize(network, **options) for _ in range(7)]
            seconds, iterations = median(result.solve_seconds for result in results), results[0].iterations
            size = network.direct.size * network.surfaces * network.elements / (490 * 980)
            row(name, f"{size:.0f}", iterations, show(seconds), show(seconds / iterations / size))
        small = client.generate_network(seed=seed, surfaces_per_cell=1, elements_per_surface=10)
        search = client.optimize(small, method="ica-exhaustive", domain="2bit", max_iterations=1).solve_seconds
        print(f"\nOne round of `ica-exhaustive`, 7 searches of 4^10 settings: {show(search)}.")
    with server() as (client, megabytes):
        resident = []
        for _ in range(5):
            client.optimize_many(paper for _ in range(2000))
            resident.append(f"{megabytes('VmRSS'):.0f}")
        print(f"Memory after each 2,000 of 10,000 paper-size calls: {', '.join(resident)} MB.")


def main() -> None:
    parts = ["peers", "kernels", "throughput", "sizes"]
    parser = argparse.ArgumentParser(prog="benchmarks/run", description="Times RisGrpc beside its peers, on Linux.")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-avx512", action="store_true", help="turn AVX-512 off, in .NET and in OpenBLAS")
    arguments = parser.parse_args()
    flags = Path("/proc/cpuinfo").read_text().split()
    core_types = ["Haswell"] if "avx2" in flags else []
    if arguments.no_avx512:
        os.environ["DOTNET_EnableAVX512"] = "0"
    else:
        core_types += ["", "SkylakeX"] if "avx512bw" in flags else [""]
    with server() as (client, _):
        print(f"RisGrpc on {os.cpu_count()} cores with {client.server_info().vector_bits}-bit vectors.")
        drops = [client.generate_network(seed=arguments.seed + step) for step in range(15)]
        large = client.generate_network(seed=arguments.seed, **LARGE)
    with tempfile.TemporaryDirectory() as folder:
        peers = Peers(Path(folder), core_types or [""], drops[0])
        runs: dict[str, Callable[[], None]] = {
            "peers": lambda: against_peers(drops, large, peers),
            "kernels": lambda: kernels(drops[0], large, peers),
            "throughput": throughput,
            "sizes": lambda: sizes(arguments.seed),
        }
        for part in arguments.only:
            runs[part]()


if __name__ == "__main__":
    main()
