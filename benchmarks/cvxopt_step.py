"""The paper's P2.3 and P2.5 on a general interior-point solver, with gamma and beta as variables.

It is the benchmark's peer for ICA. Run as a program, it solves one problem given as JSON on stdin, for the tests.
"""

from __future__ import annotations

import json
import sys
from typing import Any

import numpy as np
from cvxopt import matrix, solvers


def mm_step(
    held: np.ndarray,
    paths: np.ndarray,
    around: np.ndarray,
    loads: np.ndarray,
    nats: np.ndarray,
    cell: int,
    penalty: float = 0,
    tolerance: float = 1e-5,
) -> tuple[np.ndarray, float]:
    """The optimal coefficients and objective. `held` is [user, cell] and `paths` [user, cell, element], over the noise.

    The variables are Re phi, Im phi, and each user's gamma and beta in units of their values at `around`.
    """
    users, _, elements = paths.shape
    parts, size = 2 * elements, 2 * (elements + users)
    gamma, beta = parts + np.arange(users), parts + users + np.arange(users)
    others = np.where(np.arange(len(loads)) == cell, 0, loads)
    linear = np.concatenate([paths, 1j * paths], axis=2)
    at = held + paths @ around
    signal, interference = abs(at[:, cell]) ** 2, 1 + abs(at) ** 2 @ others
    sinr, leak = signal / interference, others / interference[:, None]
    scale = (nats / np.log1p(sinr)).sum()
    start = np.r_[around.real, around.imag]
    tangent = 2 * (at[:, cell, None].conj() * linear[:, cell]).real / signal[:, None]
    stacked = np.concatenate([linear.real, linear.imag], axis=1).reshape(-1, parts)
    discs, betas, gammas = np.split(1 + np.arange(elements + 2 * users), [elements, elements + users])

    def problem(point: Any = None, duals: Any = None) -> Any:
        if point is None:
            return elements + 2 * users, matrix(np.r_[0.9 * start, np.full(users, 0.5), np.full(users, 1.1)])
        x = np.array(point).ravel()
        if x[gamma].min() <= 0:
            return None
        phi, ratio, mean = x[:parts], sinr * x[gamma], (x[gamma] + x[beta]) / 2
        rate, channel = np.log1p(ratio), held + linear @ phi
        values = np.r_[
            ((nats / rate).sum() - 2 * penalty * start @ (phi - start)) / scale,
            (phi.reshape(2, -1) ** 2).sum(0) - 1,
            1 / interference + (leak * abs(channel) ** 2).sum(1) - x[beta],
            mean**2 - 1 - tangent @ (phi - start),
        ]
        slopes = np.zeros((len(values), size))
        slopes[0, :parts], slopes[0, gamma] = -2 * penalty * start / scale, -nats * sinr / rate**2 / (1 + ratio) / scale
        slopes[np.tile(discs, 2), np.arange(parts)] = 2 * phi
        slopes[betas, :parts], slopes[betas, beta] = 2 * ((leak * channel.conj())[:, None] @ linear)[:, 0].real, -1
        slopes[gammas, :parts], slopes[gammas, gamma], slopes[gammas, beta] = -tangent, mean, mean
        if duals is None:
            return matrix(values), matrix(slopes)
        z = np.array(duals).ravel()
        hessian = np.zeros((size, size))
        rooted = stacked * np.sqrt(np.tile(2 * z[betas, None] * leak, 2)).reshape(-1, 1)
        hessian[:parts, :parts] = rooted.T @ rooted + np.diag(np.tile(2 * z[discs], 2))
        hessian[parts:, parts:] = np.kron(np.ones((2, 2)), np.diag(z[gammas] / 2))
        hessian[gamma, gamma] += z[0] * nats * (sinr / (1 + ratio)) ** 2 * (rate + 2) / rate**3 / scale
        return matrix(values), matrix(slopes), matrix(hessian)

    options = {"show_progress": False, "abstol": tolerance / 10, "reltol": tolerance, "feastol": tolerance}
    solution = solvers.cp(problem, options=options)
    x = np.array(solution["x"]).ravel()
    return x[:elements] + 1j * x[elements:parts], solution["primal objective"] * scale


def main() -> None:
    given = {name: np.array(value) for name, value in json.load(sys.stdin).items()}
    held, paths, around = (given[name] @ [1, 1j] for name in ("held", "paths", "around"))
    print(float(mm_step(held, paths, around, given["loads"], given["nats"], 0, float(given["penalty"]), 1e-8)[1]))


if __name__ == "__main__":
    main()
