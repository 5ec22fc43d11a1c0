"""Solves the same problems on x64 and on another platform, for scripts/check-platforms.

    compare_with_x64.py X64_RISGRPC {risgrpc,server} COMMAND...

COMMAND starts the other platform's `risgrpc`, or its server alone. Files go into the current folder.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import risgrpc
from harness import with_echoes

# Sums are rounded differently on other vector units, but an answer's figures are computed in double precision.
EVALUATION_TOLERANCE = 1e-9
# A search then takes other steps, and stops once one gains less than 1e-5.
OBJECTIVE_TOLERANCE = 1e-3


def problems(x64: risgrpc.Client) -> Iterator[tuple[str, risgrpc.Network, Any]]:
    paper = x64.generate_network(seed=1)
    small = x64.generate_network(seed=1, cells=3, users_per_cell=3, surfaces_per_cell=2, antennas=4)
    yield "paper's size", paper, {}
    yield "2-bit", small, {"domain": "2bit"}
    yield "precoding, sum rate", small.replace(access="spatial"), {"objective": "sum-rate"}
    yield "precoding, least power", small.replace(access="spatial"), {"objective": "energy"}
    yield "taps, water-filling", with_echoes(small, 32).replace(power_allocation="water-filling"), {}


def agrees(name: str, x64: risgrpc.Client, network: risgrpc.Network, options: Any, answer: dict[str, Any]) -> bool:
    """Whether the answer is as good as that of x64, and x64 finds the loads that it claims."""
    objective = abs(answer["objective_value"] / x64.optimize(network, **options).objective_value - 1)
    carried = network.replace(demand=answer["user_rates"])
    loads = x64.evaluate(carried, answer["coefficients"], precoders=answer.get("precoders")).loads
    evaluation = abs(answer["loads"] / loads - 1).max()
    holds = objective < OBJECTIVE_TOLERANCE and evaluation < EVALUATION_TOLERANCE
    verdict = "agrees" if holds else "DIFFERS"
    print(f"{name:40} objective {objective:.0e}, loads {evaluation:.0e}: {verdict}", flush=True)
    return holds


@contextmanager
def serving(command: list[str]) -> Iterator[risgrpc.Client]:
    """Raises unless the server ends well."""
    words = [*command, "--port", "0", "--exit-with-stdin"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        ready = server.stdout.readline()
        if not ready.startswith("Listening on "):
            sys.exit(f"The server did not start. {ready}")
        with risgrpc.Client(f"127.0.0.1:{ready.split(':')[-1].strip()}") as client:
            yield client
    if server.returncode != 0:
        sys.exit(f"The server ended with the status {server.returncode}.")


def solve_file(command: list[str], network: risgrpc.Network, options: Any) -> dict[str, Any]:
    np.savez("network.npz", **network.to_dict())
    flags = [f"--{name}={value}" for name, value in options.items()]
    run(*command, "solve", "network.npz", *flags, "--out", "result.npz", "--quiet")
    with np.load("result.npz") as result:
        return dict(result)


def other_files_work(command: list[str]) -> bool:
    """HDF5 and pictures come from libraries, and pictures need native code."""
    run(*command, "scenario", "--cells", "1", "--out", "network.h5")
    # Large enough for a full garbage collection, and so for finalisers to run.
    run(*command, "scenario", "--cells", "37", "--out", "large.npz")
    run(*command, "solve", "network.h5", "--out", "result.mat", "--plot", "plot.png", "--quiet")
    holds = Path("result.mat").read_bytes().startswith(b"MATLAB") and Path("plot.png").read_bytes()[1:4] == b"PNG"
    print(f"HDF5, MAT and PNG files: {'written' if holds else 'WRONG'}")
    return holds


def run(*command: str) -> None:
    subprocess.run(command, check=True, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, timeout=600)


def main() -> int:
    reference, kind, *command = sys.argv[1:]
    verdicts = []
    with risgrpc.Client.local(executable=reference) as x64:
        with serving(command if kind == "server" else [*command, "serve"]) as other:
            for name, network, options in problems(x64):
                answer = other.optimize(network, **options).to_dict()
                verdicts.append(agrees(f"server: {name}", x64, network, options, answer))
        if kind == "risgrpc":
            for name, network, options in problems(x64):
                answer = solve_file(command, network, options)
                verdicts.append(agrees(f"command line: {name}", x64, network, options, answer))
            verdicts.append(other_files_work(command))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
