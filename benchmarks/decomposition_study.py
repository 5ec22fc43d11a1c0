"""Why do the decomposition schemes come so much closer to ICA here than in the paper?

Tries other readings of the paper's problem P3, and of its channel model, on the same seeded drops, and prints Markdown
tables of median total loads over ICA's. The readings that the server lacks are solved here, with SciPy.

    PYTHONPATH=src/Python python3 benchmarks/decomposition_study.py [--drops N] [--server HOST:PORT]
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

import risgrpc

MBPS = np.array([0.4, 0.6, 0.8])
PAPER_ICA = np.array([0.97, 2.05, 3.40])
PAPER = {"no RIS": [2.00, 3.47, 5.25], "Decomposition-1": [1.11, 2.60, 4.50], "Decomposition-2": [1.85, 2.78, 3.78]}


class Channels(NamedTuple):
    name: str
    scenario: risgrpc.Scenario
    drops: int = 41
    ica_iterations: int = 100


CHANNELS = [
    Channels("the default", {}),
    Channels("1 W in each of 100 resource blocks", {"tx_power": 100.0}),
    # At this frequency (wavelength / 4 pi)^2 is 1. The reflected paths then dominate, and ICA is slow to settle.
    Channels("no loss in the first metre", {"carrier_frequency": 299_792_458 / (4 * np.pi)}, 11, 10),
]


class Cell:
    """One cell's problem P3, in units of the noise, with the other cells' coefficients all equal to `others`."""

    def __init__(self, network: risgrpc.Network, index: int, others: float) -> None:
        users, surfaces = network.serving_cell == index, network.ris_cell == index
        scale = np.sqrt(np.reshape(network.tx_power, (-1, 1)) / np.mean(network.noise_power))
        paths = np.einsum("klm,lmj->kjlm", network.bs_to_ris, network.ris_to_ue[..., users]) * scale[..., None, None]
        self.index = index
        self.known = network.direct[:, users] * scale + others * paths[:, :, ~surfaces].sum((2, 3))
        self.paths = paths[:, :, surfaces].reshape(*self.known.shape, -1)
        self.start = np.full(self.paths.shape[-1], -1 + 0j)

    def interference(self, amplitudes: np.ndarray) -> np.ndarray:
        return np.delete(abs(amplitudes) ** 2, self.index, axis=0).sum(0)

    def load(self, phi: np.ndarray, upsilon: np.ndarray | float | None) -> tuple[float, np.ndarray]:
        """P3's objective at 1 bit/s/Hz, and its gradient. Without `upsilon`, the interference follows `phi`."""
        channel = self.known + self.paths @ phi
        disturbance = 1 + (self.interference(channel) if upsilon is None else upsilon)
        sinr = abs(channel[self.index]) ** 2 / disturbance
        rate = np.log2(1 + sinr)
        by_signal = -1 / (rate**2 * np.log(2) * (1 + sinr) * disturbance)
        by_power = np.tile(-by_signal * sinr * (upsilon is None), (len(channel), 1))
        by_power[self.index] = by_signal
        return (1 / rate).sum(), 2 * np.tensordot(by_power * channel.conj(), self.paths).conj()

    def solve(self, upsilon: np.ndarray | float | None) -> tuple[np.ndarray, float]:
        """The best coefficients of the ideal domain from the paper's start, and the load that P3 predicts for them."""
        size = len(self.start)

        def objective(polar: np.ndarray) -> tuple[float, np.ndarray]:
            amplitude, turn = polar[:size], np.exp(1j * polar[size:])
            load, gradient = self.load(amplitude * turn, upsilon)
            along = gradient * turn.conj() / load
            return np.log(load), np.r_[along.real, amplitude * along.imag]

        # A negative amplitude is a turned phase. Allowing it keeps the search from sticking at 0.
        bounds = [(-1, 1)] * size + [(None, None)] * size
        start = np.r_[abs(self.start), np.angle(self.start)]
        best = minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-7})
        return best.x[:size] * np.exp(1j * best.x[size:]), np.exp(best.fun)


# For each reading: the coefficient that a cell assumes on the others' surfaces, and its Upsilon.
READINGS: dict[str, tuple[float, Callable[[Cell], np.ndarray | float | None]]] = {
    "Υ = 0": (-1, lambda cell: 0.0),
    "Υ = 0, other cells' surfaces ignored": (0, lambda cell: 0.0),
    "Υ held at the start": (-1, lambda cell: cell.interference(cell.known + cell.paths @ cell.start)),
    "Υ follows φ": (-1, lambda cell: None),
    "Υ with all paths in phase": (-1, lambda cell: cell.interference(abs(cell.known) + abs(cell.paths).sum(-1))),
}


def decompose(network: risgrpc.Network, reading: str) -> tuple[np.ndarray, float]:
    """All cells' coefficients and their predicted total at 1 bit/s/Hz. A demand common to all users moves neither."""
    others, upsilon = READINGS[reading]
    coefficients, predicted = np.zeros(network.bs_to_ris.shape[1:], complex), 0.0
    for index in range(len(network.direct)):
        cell = Cell(network, index, others)
        phi, load = cell.solve(upsilon(cell))
        coefficients[network.ris_cell == index] = phi.reshape(-1, coefficients.shape[1])
        predicted += load
    return coefficients, predicted


def measure(client: risgrpc.Client, network: risgrpc.Network, ica_iterations: int) -> dict[str, list[float]]:
    """The total load of each scheme at each demand."""
    designs = {reading: decompose(network, reading) for reading in READINGS}
    totals = defaultdict(list)
    with client.series(network) as series:
        for demand in 1e6 * MBPS:
            series.update(demand=demand)
            ica = series.optimize(method="ica", domain="ideal", max_iterations=ica_iterations)
            totals["`ica`"].append(ica.total_load)
            for method in ("no-ris", "random", "decomposition-1", "decomposition-2"):
                totals[f"`{method}`"].append(series.optimize(method=method, domain="ideal").total_load)
            # The first MM step already meets so wide a tolerance.
            one_step = series.optimize(method="decomposition-1", domain="ideal", tolerance=1e9)
            totals["`decomposition-1`, one MM step"].append(one_step.total_load)
            for reading, (coefficients, _) in designs.items():
                totals[f"{reading}: true"].append(series.evaluate(coefficients).total_load)
            for reading, (_, predicted) in designs.items():
                totals[f"{reading}: predicted"].append(predicted * demand / network.bandwidth)
    return totals


def print_row(name: str, ratios: np.ndarray, totals: np.ndarray, infinite: object = "") -> None:
    with np.errstate(invalid="ignore"):
        growth = totals[-1] / totals[0] * MBPS[0] / MBPS[-1]
    print(f"| {name} |", *(f"{ratio:.3f} |" for ratio in ratios), f"{totals[0]:.2f} | {growth:.2f} | {infinite} |")


def print_table(channels: str, drops: list[dict[str, list[float]]]) -> None:
    """A drop without finite loads counts as infinite, even where ICA has none either."""
    print(f"\nChannels: {channels}. Medians of {len(drops)} drops.\n")
    over_ica = " | ".join(f"over ICA at {mbps}" for mbps in MBPS)
    print(f"| scheme | {over_ica} | total at {MBPS[0]} | growth of load per bit | infinite at {MBPS[-1]} |")
    print("|" + " --- |" * (len(MBPS) + 4))
    for name, totals in {"ICA": PAPER_ICA, **PAPER}.items():
        print_row(f"the paper's {name}", totals / PAPER_ICA, np.array(totals))
    ica = np.array([drop["`ica`"] for drop in drops])
    for name in drops[0]:
        totals = np.array([drop[name] for drop in drops])
        ratios = np.divide(totals, ica, out=np.full_like(totals, np.inf), where=np.isfinite(totals))
        print_row(name, np.median(ratios, axis=0), np.median(totals, axis=0), np.isinf(totals[:, -1]).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--drops", type=int, help="default: 41, and 11 where ICA is slow")
    parser.add_argument("--server", help="default: a local server, from `risgrpc` on PATH")
    arguments = parser.parse_args()
    with risgrpc.Client(arguments.server) if arguments.server else risgrpc.Client.local() as client:
        for name, scenario, drops, ica_iterations in CHANNELS:
            networks = (client.generate_network(seed=seed, **scenario) for seed in range(arguments.drops or drops))
            print_table(name, [measure(client, network, ica_iterations) for network in networks])


if __name__ == "__main__":
    main()
