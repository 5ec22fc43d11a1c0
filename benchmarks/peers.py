"""What a researcher would write in NumPy, SciPy and CVXOPT in place of calling RisGrpc.

`peers.py TASK FILE...` runs a task on each saved network and prints its seconds and its load or rate as JSON. It is a
program of its own because OpenBLAS reads its settings only once.
"""

from __future__ import annotations

import json
import sys
import time
import timeit
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import wmmse
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import minimize

Arrays = dict[str, np.ndarray]


class Point(NamedTuple):
    loads: np.ndarray
    by_power: np.ndarray
    """The slope of the total load in each received power [cell, user]."""


class Model:
    """A network in units of the noise, with everything that does not change computed once."""

    def __init__(self, arrays: Arrays) -> None:
        sending, hearing = np.sqrt(arrays["tx_power"])[:, None], arrays["noise_power"] ** -0.5
        self.direct = sending * arrays["direct"] * hearing
        self.cells, users = self.direct.shape
        self.incident = sending * arrays["bs_to_ris"].reshape(self.cells, -1)
        self.reflected = arrays["ris_to_ue"].reshape(-1, users) * hearing
        self.serving = arrays["serving_cell"]
        self.owner = np.repeat(arrays["ris_cell"], arrays["bs_to_ris"].shape[2])
        self.own = np.eye(self.cells)[:, self.serving]
        self.nats = arrays["demand"] / arrays["bandwidth"] * np.log(2)

    def channel(self, phi: np.ndarray) -> np.ndarray:
        return self.direct + (self.incident * phi) @ self.reflected

    def settle(self, channel: np.ndarray, loads: np.ndarray | None = None, factor: float = 1) -> Point | None:
        """Newton's method. Its step lands above the fixed point wherever it stays positive; else try from far out."""
        power = channel.real**2 + channel.imag**2
        signal, leak = (self.own * power).sum(0), (1 - self.own) * power
        far = np.full(self.cells, 1e6)
        loads = far if loads is None else loads
        for _ in range(100):
            noise = 1 + loads @ leak
            rate = np.log1p(signal / noise)
            share = factor * self.nats / rate
            fall = share / rate / (noise + signal)
            rise = fall * signal / noise
            lu = lu_factor(np.eye(self.cells) - (self.own * rise) @ leak.T, check_finite=False)
            step = lu_solve(lu, self.own @ share - loads, check_finite=False)
            if (loads + step).min() <= 0:
                if loads is far:
                    break
                loads = far
                continue
            loads = loads + step
            if abs(step / loads).max() < 1e-6:
                price = lu_solve(lu, np.ones(self.cells), trans=1, check_finite=False)[self.serving]
                return Point(loads, price * np.where(self.own > 0, -fall, loads[:, None] * rise))
        return None

    def total(self, phi: np.ndarray) -> float:
        point = self.settle(self.channel(phi))
        return np.inf if point is None else float(point.loads.sum())


def descend(objective: Callable[[np.ndarray], tuple[float, np.ndarray]], phases: np.ndarray) -> np.ndarray:
    options = {"ftol": 1e-6, "gtol": 0, "maxiter": 2000}
    return minimize(objective, phases, jac=True, method="L-BFGS-B", options=options).x


def joint(model: Model, factor: float = 1) -> np.ndarray:
    """L-BFGS-B on the logarithm of the total load over the phases, with the exact gradient and a warm fixed point."""
    phi, loads = -np.ones(model.incident.shape[1], complex), None
    if model.settle(model.channel(phi), factor=factor) is None:
        phi = joint(model, factor / 2)

    def objective(theta: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal loads
        weighted = model.incident * np.exp(1j * theta)
        channel = model.direct + weighted @ model.reflected
        point = model.settle(channel, loads, factor)
        if point is None:
            return 50, np.zeros_like(theta)
        loads = point.loads
        back = (point.by_power * channel.conj()) @ model.reflected.T
        return np.log(loads.sum()), -2 * np.einsum("kn,kn->n", weighted, back).imag / loads.sum()

    return np.exp(1j * descend(objective, np.angle(phi)))


def one_cell(direct: np.ndarray, paths: np.ndarray, demand: np.ndarray) -> float:
    """The least load of one cell, from direct [sample, antenna, user] and the cascaded paths [link, element]."""
    nats = demand * np.log(2)

    def objective(theta: np.ndarray) -> tuple[float, np.ndarray]:
        phi = np.exp(1j * theta)
        channel = direct + (paths @ phi).reshape(direct.shape)
        received = 1 + np.sum(abs(channel) ** 2, axis=1, keepdims=True)
        rate = np.log(received).mean(axis=0)
        load = np.sum(nats / rate)
        fall = nats / rate**2 / received / len(direct)
        return np.log(load), 2 * (phi * ((fall * channel.conj()).ravel() @ paths)).imag / load

    return float(np.exp(objective(descend(objective, np.full(paths.shape[1], np.pi)))[0]))


def one_cell_by_taps(direct: np.ndarray, paths: np.ndarray, demand: np.ndarray) -> float:
    """The same from the cascade's taps, [tap, antenna, user, element], with an FFT each way in every step."""
    nats = demand * np.log(2)
    matrix = paths.reshape(-1, paths.shape[-1])

    def objective(theta: np.ndarray) -> tuple[float, np.ndarray]:
        phi = np.exp(1j * theta)
        channel = direct + np.fft.fft((matrix @ phi).reshape(paths.shape[:-1]), len(direct), axis=0)
        received = 1 + np.sum(abs(channel) ** 2, axis=1, keepdims=True)
        rate = np.log(received).mean(axis=0)
        load = np.sum(nats / rate)
        fall = nats / rate**2 / received / len(direct)
        by_tap = np.fft.fft(fall * channel.conj(), axis=0)[:len(paths)]
        return np.log(load), 2 * (phi * (by_tap.ravel() @ matrix)).imag / load

    return float(np.exp(objective(descend(objective, np.full(matrix.shape[1], np.pi)))[0]))


def ica(model: Model, epsilon: float = 1e-4) -> np.ndarray:
    """The paper's Algorithms 1 and 2, with every P2.3 handed to CVXOPT."""
    from cvxopt_step import mm_step  # Here, so that the start of a script is not charged for CVXOPT.

    phi = -np.ones(model.incident.shape[1], complex)
    start = model.settle(model.channel(phi))
    loads = np.ones(model.cells) if start is None else start.loads
    for _ in range(100):
        channel, before = model.channel(phi), loads.copy()
        for cell in range(model.cells):
            mine, users = model.owner == cell, model.serving == cell
            paths = model.incident[None, :, mine] * model.reflected[mine][:, users].T[:, None]
            held = channel[:, users].T - paths @ phi[mine]
            others = np.where(np.arange(model.cells) == cell, 0, before)

            def load(own: np.ndarray) -> float:
                power = abs(held + paths @ own) ** 2
                return (model.nats[users] / np.log1p(power[:, cell] / (1 + power @ others))).sum()

            last = np.inf
            while last - load(phi[mine]) > epsilon:
                last = load(phi[mine])
                phi[mine] = mm_step(held, paths, phi[mine], before, model.nats[users], cell)[0]
            loads[cell] = load(phi[mine])
        if abs(loads - before).max() <= epsilon:
            break
    return phi


def time_zgemm(arrays: Arrays) -> dict[str, float]:
    """The bare product, into a buffer that is there already, in the faster of its two orientations."""
    left, right = arrays["left"], arrays["right"]
    out, out_t = left @ right, right.T @ left.T
    left_t, right_t = left.T.copy(), right.T.copy()
    products = (lambda: np.matmul(left, right, out=out), lambda: np.matmul(right_t, left_t, out=out_t))
    count = max(1, int(3e7 / (left.size * right.shape[1])))
    return {"seconds": min(min(timeit.repeat(product, number=count, repeat=9)) for product in products) / count}


def time_one_cell(arrays: Arrays) -> dict[str, float]:
    """The best of three. Multiplying the two links out is not counted."""
    paths = np.einsum("san,snu->saun", arrays["bs_to_ris"], arrays["ris_to_ue"], order="C")
    paths, loads = paths.reshape(arrays["direct"].size, -1), []
    direct, demand = arrays["direct"], arrays["demand"]
    seconds = timeit.repeat(lambda: loads.append(one_cell(direct, paths, demand)), number=1, repeat=3)
    return {"seconds": min(seconds), "load": loads[0]}


def time_taps(arrays: Arrays) -> dict[str, float]:
    """The best of three. Convolving the two links is not counted."""
    length = len(arrays["bs_to_ris"]) + len(arrays["ris_to_ue"]) - 1
    incident = np.fft.fft(arrays["bs_to_ris"], length, axis=0)
    reflected = np.fft.fft(arrays["ris_to_ue"], length, axis=0)
    paths = np.ascontiguousarray(np.fft.ifft(np.einsum("tan,tnu->taun", incident, reflected), axis=0))
    direct = np.fft.fft(arrays["direct"], int(arrays["subcarriers"]), axis=0)
    loads = []
    demand = arrays["demand"]
    seconds = timeit.repeat(lambda: loads.append(one_cell_by_taps(direct, paths, demand)), number=1, repeat=3)
    return {"seconds": min(seconds), "load": loads[0]}


def time_wmmse(arrays: Arrays) -> dict[str, float]:
    power = float(arrays.pop("power"))
    cell = wmmse.Cell(**arrays, power=power)
    began = time.perf_counter()
    answer = wmmse.solve(cell)
    return {"seconds": time.perf_counter() - began, "rate": cell.sum_rate(*answer)}


def measure(task: str, path: str) -> dict[str, float]:
    with np.load(path) as file:
        arrays = dict(file)
    timers = {"zgemm": time_zgemm, "one_cell": time_one_cell, "taps": time_taps, "wmmse": time_wmmse}
    if task in timers:
        return timers[task](arrays)
    model, began = Model(arrays), time.perf_counter()
    phi = {"joint": joint, "ica": ica}[task](model)
    return {"seconds": time.perf_counter() - began, "load": model.total(phi)}


if __name__ == "__main__":
    print(json.dumps([measure(sys.argv[1], path) for path in sys.argv[2:]]))
