"""The usual method for the weighted sum rate of one cell: WMMSE for the precoders, in turn with the phases.

The precoders' step is that of Shi, Razaviyayn, Luo and He (2011). The phases take a few steps of conjugate gradients,
as in the alternating method of Guo, Liang, Chen and Larsson (2020). The noise has the power 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

MAX_ROUNDS = 100
PHASE_STEPS = 5  # The next precoders change the phases' optimum, so more steps would be wasted.
TOLERANCE = 1e-5  # On the relative gain of a round.


@dataclass(frozen=True)
class Cell:
    direct: np.ndarray
    """[user, antenna]."""
    bs_to_ris: np.ndarray
    """[element, antenna]."""
    ris_to_ue: np.ndarray
    """[user, element]."""
    weights: np.ndarray
    power: float

    def channel(self, phi: np.ndarray) -> np.ndarray:
        """[user, antenna]."""
        return self.direct + (self.ris_to_ue * phi) @ self.bs_to_ris

    def sum_rate(self, phi: np.ndarray, precoders: np.ndarray) -> float:
        """In bit/s/Hz."""
        total, unwanted = received_powers(self.channel(phi) @ precoders)
        return float(self.weights @ np.log2(total / unwanted))


def received_powers(gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With and without each user's own signal, from the gains [user, stream]."""
    powers = abs(gains) ** 2
    total = 1 + powers.sum(axis=1)
    return total, total - powers.diagonal()


def better_precoders(cell: Cell, phi: np.ndarray, precoders: np.ndarray) -> np.ndarray:
    """The receivers and the weights of their errors, then the precoders of the least weighted error."""
    channel = cell.channel(phi)
    gains = channel @ precoders
    total, unwanted = received_powers(gains)
    receivers = gains.diagonal() / total
    error_weights = cell.weights * total / unwanted
    covariance = channel.conj().T @ ((error_weights * abs(receivers) ** 2)[:, None] * channel)
    eigenvalues, basis = np.linalg.eigh(covariance)
    targets = basis.conj().T @ channel.conj().T * (error_weights * receivers)
    strengths = (abs(targets) ** 2).sum(axis=1)

    def excess_power(multiplier: float) -> float:
        return np.sum(strengths / (eigenvalues + multiplier) ** 2) - cell.power

    multiplier = 1e-12 * eigenvalues[-1]  # In place of 0, where the covariance may be singular.
    if excess_power(multiplier) > 0:
        multiplier = brentq(excess_power, multiplier, 2 * np.sqrt(strengths.sum() / cell.power))
    return basis @ (targets / (eigenvalues + multiplier)[:, None])


def better_phases(cell: Cell, phi: np.ndarray, precoders: np.ndarray) -> np.ndarray:
    direct = cell.direct @ precoders
    incident = cell.bs_to_ris @ precoders
    is_other_stream = 1 - np.eye(len(direct))

    def negative_rate(theta: np.ndarray) -> tuple[float, np.ndarray]:
        reflected = cell.ris_to_ue * np.exp(1j * theta)
        gains = direct + reflected @ incident
        total, unwanted = received_powers(gains)
        by_power = (cell.weights / total)[:, None] - (cell.weights / unwanted)[:, None] * is_other_stream
        slope = 2 * (((by_power * gains.conj()) @ incident.T) * reflected).sum(axis=0).imag
        return -cell.weights @ np.log(total / unwanted), slope

    step = minimize(negative_rate, np.angle(phi), jac=True, method="CG", options={"maxiter": PHASE_STEPS})
    return np.exp(1j * step.x)


def solve(cell: Cell, with_surface: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients and the precoders [antenna, user], from phases of 0 and maximum-ratio beams of equal power."""
    phi = np.full(len(cell.bs_to_ris), complex(with_surface))
    beams = cell.channel(phi).conj().T
    precoders = beams / np.linalg.norm(beams, axis=0) * np.sqrt(cell.power / len(cell.weights))
    rate = 0.0
    for _ in range(MAX_ROUNDS):
        precoders = better_precoders(cell, phi, precoders)
        if with_surface:
            phi = better_phases(cell, phi, precoders)
        before = rate
        rate = cell.sum_rate(phi, precoders)
        if rate - before <= TOLERANCE * rate:
            break
    return phi, precoders
