"""Optimising over draws of the estimation error beats trusting a noisy estimate.

    python channel_uncertainty.py [ADDRESS]      (without an address, it starts its own server)

Trusting the estimate spends the surface on cancelling interference more exactly than the channels are known, so the
gain is largest where interference limits the network. Both settings are judged on fresh draws, which neither has seen.
"""

import sys

import numpy as np

import risgrpc

CELLS, ELEMENTS, USERS = 3, 32, 6
ERROR_SHARE = 0.3  # Of the power of each cascaded channel, the part that the estimate misses.
rng = np.random.default_rng(0)


def gaussian(variance: float | np.ndarray, *shape: int) -> np.ndarray:
    return np.sqrt(variance / 2) * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape))


def compare(client: risgrpc.Client) -> list[float]:
    """The total load of each setting, on one random network."""
    serving_cell = np.arange(USERS) % CELLS
    direct = gaussian(np.where(np.arange(CELLS)[:, None] == serving_cell, 1, 0.25), CELLS, USERS)
    estimate = gaussian((1 - ERROR_SHARE) / ELEMENTS, CELLS, ELEMENTS, USERS)

    def draw_errors(count: int) -> np.ndarray:
        return gaussian(ERROR_SHARE / ELEMENTS, count, *estimate.shape)

    def network(samples: np.ndarray) -> risgrpc.Network:
        return risgrpc.Network(
            direct=direct,
            cascaded=samples,
            axes={"cascaded": "sample cell element user"},
            serving_cell=serving_cell,
            ris_cell=[0],
            tx_power=1000,
            noise_power=1,
            demand=1.5,
        )

    trusting = client.optimize(network(estimate[None]))
    # With both signs of each error, the draws have no chance mean for the optimiser to fit.
    errors = draw_errors(100)
    hedged = client.optimize(network(estimate + np.concatenate([errors, -errors])))
    fresh = network(estimate + draw_errors(1000))
    return [client.evaluate(fresh, result.coefficients).total_load for result in (trusting, hedged)]


with risgrpc.Client(sys.argv[1]) if sys.argv[1:] else risgrpc.Client.local() as client:
    trusting, hedged = np.array([compare(client) for _ in range(10)]).T

print(f"Trusting the estimate:   median load {np.median(trusting):.3f}")
print(f"Optimising over draws:   median load {np.median(hedged):.3f}")
print(f"The draws win on {(hedged < trusting).sum()} of {len(hedged)} networks.")
