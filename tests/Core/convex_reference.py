"""Solves one P2.3 or P2.5 with CVXOPT, with gamma and beta as variables, for ConvexStepTests.cs.

Reads JSON from stdin: `held` [user, cell], `paths` [user, cell, element] and `around` [element], each with a last axis
(real, imaginary) and in units of the noise; `loads` [cell], `nats` [user] and `penalty`. Cell 0 is the one to solve.
"""

import json
import sys

import numpy as np
from cvxopt import matrix, solvers

given = {name: np.array(value) for name, value in json.load(sys.stdin).items()}
held, paths, around = (given[name] @ [1, 1j] for name in ("held", "paths", "around"))
loads, nats = np.r_[0, given["loads"][1:]], given["nats"]
users, _, elements = paths.shape
size = 2 * elements + 2 * users
unit = np.eye(size)
phi = unit[:elements] + 1j * unit[elements:2 * elements]
gamma, beta = unit[2 * elements:-users], unit[-users:]

at = held + paths @ around
signal, interference = abs(at[:, 0]) ** 2, 1 + abs(at) ** 2 @ loads
sinr = signal / interference
reward = 2 * given["penalty"] * (around.conj() @ phi).real
start = np.r_[around.real, around.imag, np.ones(2 * users)]

# Each constraint is |A x + b|^2 + c.x + d <= 0. Gamma and beta are in units of their values at `around`.
constraints = [(row[None], np.zeros(1), np.zeros(size), -1) for row in phi]
for j in range(users):
    weight = np.sqrt(loads / interference[j])
    constraints.append((weight[:, None] * (paths[j] @ phi), weight * held[j], -beta[j], 1 / interference[j]))
    tangent = 2 * (at[j, 0].conj() * paths[j, 0] @ phi).real / signal[j]
    constraints.append(((beta[j] + gamma[j])[None] / 2, np.zeros(1), -tangent, tangent @ start - 1))


def problem(x=None, z=None):
    if x is None:
        return len(constraints), matrix(start)
    x = np.array(x).ravel()
    ratio = sinr * (gamma @ x)
    if (ratio <= 0).any():
        return None
    rate = np.log1p(ratio)
    values = [(nats / rate).sum() - reward @ (x - start)]
    slopes = [(-nats * sinr / (rate**2 * (1 + ratio))) @ gamma - reward]
    curvatures = [gamma.T @ np.diag(nats * sinr**2 * (rate + 2) / (rate**3 * (1 + ratio) ** 2)) @ gamma]
    for a, b, c, d in constraints:
        values.append((abs(a @ x + b) ** 2).sum() + c @ x + d)
        slopes.append(2 * ((a @ x + b).conj() @ a).real + c)
        curvatures.append(2 * (a.conj().T @ a).real)
    answer = matrix(np.array(values)), matrix(np.array(slopes))
    return answer if z is None else (*answer, matrix(np.tensordot(np.array(z).ravel(), curvatures, 1)))


solution = solvers.cp(problem, options={"show_progress": False, "abstol": 1e-9, "reltol": 1e-9, "feastol": 1e-9})
if solution["status"] != "optimal":
    sys.exit(f"CVXOPT ended with status {solution['status']}")
print(repr(solution["primal objective"]))
