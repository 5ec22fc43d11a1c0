"""What the benchmarks and the soak share: servers, peers, clocks and the networks that they time."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import grpc
import numpy as np
import risgrpc
from risgrpc.v1 import service_pb2

HERE = Path(__file__).resolve().parent
COMMAND = os.environ.get("RISGRPC_BIN") or HERE.parent / "src/Cli/bin/Release/net10.0/risgrpc"
DOTNET_BENCHMARKS = HERE / "Dotnet/bin/Release/net10.0/RisGrpc.Benchmarks"
LARGE: risgrpc.Scenario = {"cells": 61, "demand": 0.2e6}

Table = Iterator[Sequence[object]]
"""The titles, and then the rows."""

Verdict = tuple[bool, str]
"""Whether a part of the soak holds, and its figures."""

Arrays = Mapping[str, Any]


@dataclass
class Server:
    process: subprocess.Popen[str]
    client: risgrpc.Client
    channel: grpc.Channel

    def megabytes(self, name: str) -> float:
        """Its memory now (VmRSS) or at its peak (VmHWM)."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{name}:")[1].split()[0]) * 1024 / 1e6

    def exchange(self, method: str, requests: list[bytes], timeout: float = 60) -> list[Any]:
        """A call that bypasses the client."""
        parse = getattr(service_pb2, f"{method}Response").FromString
        call = self.channel.stream_stream(f"/risgrpc.v1.RisService/{method}", response_deserializer=parse)
        return list(call(iter(requests), timeout=timeout))


@contextmanager
def server(**variables: str) -> Iterator[Server]:
    """One with default settings and these environment variables. Raises at the end if it has logged anything."""
    command = [COMMAND, "serve", "--port", "0", "--exit-with-stdin"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("OTEL_", "RISGRPC_"))}
    with tempfile.TemporaryFile("w+") as log, subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True, env=environment | variables
    ) as process:
        try:
            assert process.stdout is not None
            address = process.stdout.readline().split()[-1]
            with risgrpc.Client(address) as client:
                with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
                    yield Server(process, client, channel)
        finally:
            process.kill()
            log.seek(0)
            if text := log.read(6000):
                raise RuntimeError(f"The server logged:\n{text}")


def warm_up(action: Callable[[], object], seconds: float = 1.5) -> None:
    """.NET compiles a method again, with full optimisation, only after it has been called for a while."""
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        action()


def timed(action: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = action(*arguments, **options)
    return time.perf_counter() - began, result


def fastest(action: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    return min((timed(action, *arguments, **options) for _ in range(3)), key=lambda pair: pair[0])


def last_json(command: Sequence[Any], **settings: Any) -> Any:
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **settings).stdout
    return json.loads(output.splitlines()[-1])


def show(seconds: float) -> str:
    unit, scale = ("s", 1) if seconds >= 0.9995 else ("ms", 1e3) if seconds >= 0.9995e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.1f}x"


def arrays(network: risgrpc.Network) -> dict[str, Any]:
    names = "direct bs_to_ris ris_to_ue serving_cell ris_cell tx_power noise_power demand bandwidth"
    return {name: getattr(network, name) for name in names.split()}


def channel_megabytes(network: risgrpc.Network) -> float:
    return sum(link.nbytes for link in (network.direct, network.bs_to_ris, network.ris_to_ue) if link is not None) / 1e6


def with_echoes(network: risgrpc.Network, subcarriers: int) -> risgrpc.Network:
    """A drawn network with antennas, as taps: each link is followed by two weaker copies with the antennas or the
    elements in another order."""
    def taps(link: Any, axis: int) -> np.ndarray:
        return np.array([np.roll(link, delay, axis) * 0.5j**delay for delay in range(3)])

    return network.replace(
        direct=taps(network.direct, 0),
        bs_to_ris=taps(network.bs_to_ris, -1),
        ris_to_ue=taps(network.ris_to_ue, -2),
        axes={
            "direct": "tap antenna cell user",
            "bs_to_ris": "tap antenna cell surface element",
            "ris_to_ue": "tap surface element user",
        },
        subcarriers=subcarriers,
    )


def zgemm_operands(rows: int, users: int, elements: int) -> Arrays:
    return {"left": np.ones((rows, elements), complex), "right": np.ones((elements, users), complex)}


@dataclass(frozen=True)
class OneCell:
    """One cell with up to 16 delay taps on each link, in units of the noise."""

    samples: int
    antennas: int
    users: int
    elements: int
    demand: float = 0.1

    def __str__(self) -> str:
        return f"{self.samples} × {self.antennas} × {self.users} × {self.elements:,}"

    def taps(self, seed: int) -> dict[str, np.ndarray]:
        random = np.random.default_rng(seed)
        profile = np.exp(-np.arange(min(self.samples, 16)) / 4)
        amplitudes = np.sqrt(profile / profile.sum() / 2)[:, None, None]

        def link(rows: int, columns: int) -> np.ndarray:
            real, imaginary = random.standard_normal((2, len(profile), rows, columns))
            return amplitudes * (real + 1j * imaginary)

        # With random phases, the reflections are as strong as the direct path.
        return {
            "direct": link(self.antennas, self.users),
            "bs_to_ris": link(self.antennas, self.elements),
            "ris_to_ue": link(self.elements, self.users) / np.sqrt(self.elements),
        }

    def links(self, seed: int) -> dict[str, Any]:
        spectra = {name: np.fft.fft(taps, self.samples, axis=0) for name, taps in self.taps(seed).items()}
        return {name: np.ascontiguousarray(link) for name, link in spectra.items()} | {"demand": self.demand}

    def network_of_taps(self, seed: int) -> risgrpc.Network:
        given: dict[str, Any] = self.taps(seed)
        axes = {"direct": "tap antenna user", "bs_to_ris": "tap antenna element", "ris_to_ue": "tap element user"}
        return risgrpc.Network(
            **given, axes=axes, subcarriers=self.samples, tx_power=1, noise_power=1, demand=self.demand
        )

    def network(self, seed: int, cascaded: bool = False) -> risgrpc.Network:
        given = self.links(seed)
        axes = {"direct": "sample antenna user"}
        if cascaded:
            given["cascaded"] = given.pop("bs_to_ris")[..., None] * given.pop("ris_to_ue")[:, None]
            axes |= {"cascaded": "sample antenna element user"}
        else:
            axes |= {"bs_to_ris": "sample antenna element", "ris_to_ue": "sample element user"}
        return risgrpc.Network(**given, axes=axes, tx_power=1, noise_power=1)


WIDEST = OneCell(500, 1, 1, 4096)
ONE_CELL_SHAPES = [
    WIDEST,
    OneCell(100, 1, 4, 1024),
    OneCell(64, 4, 4, 256),
    OneCell(1, 1, 20, 4096),
    OneCell(1, 32, 8, 256),
    OneCell(1, 4, 4, 100),
]


@dataclass
class Peers:
    """Runs peers.py with the OpenBLAS kernels and the thread count that suit each task best."""

    avx512: bool

    def best(self, task: str, networks: Sequence[Arrays], threads: Sequence[int] = (1, 2)) -> list[Any]:
        runs = [self._run(task, networks, count, self._core_type) for count in threads]
        return [min(tries, key=lambda figures: figures["seconds"]) for tries in zip(*runs)]

    @cached_property
    def _core_type(self) -> str:
        """OpenBLAS does not recognise every processor, and then falls back to slow kernels."""
        flags = Path("/proc/cpuinfo").read_text().split()
        names = ["Haswell"] if "avx2" in flags else []
        if self.avx512:
            names += ["", "SkylakeX"] if "avx512bw" in flags else [""]
        probe = zgemm_operands(7, 70, 980)
        return min(names or [""], key=lambda name: self._run("zgemm", [probe], 1, name)[0]["seconds"])

    def _run(self, task: str, networks: Sequence[Arrays], threads: int, core_type: str) -> list[Any]:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
        environment |= {"OPENBLAS_NUM_THREADS": str(threads)} | ({"OPENBLAS_CORETYPE": core_type} if core_type else {})
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{index}.npz") for index in range(len(networks))]
            for path, network in zip(paths, networks):
                np.savez(path, **network)
            return last_json([sys.executable, HERE / "peers.py", task, *paths], env=environment)
