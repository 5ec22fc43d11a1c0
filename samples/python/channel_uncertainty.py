"""Optimising over draws of the estimation error beats trusting a noisy estimate.

    python channel_uncertainty.py [ADDRESS]      (without an address, it starts its own server)

Some users' channels are well estimated and others badly. Both settings of the surface are judged on fresh draws of
the error, which neither has seen.
"""

import sys

import numpy as np

import risgrpc

CELLS, ELEMENTS, USERS = 2, 32, 6
rng = np.random.default_rng(0)


def noise(*shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def compare(client):
    """The total load of each setting, on one random network."""
    serving_cell = np.arange(USERS) % CELLS
    direct = noise(CELLS, USERS) * np.where(np.arange(CELLS)[:, None] == serving_cell, 1, 0.5)
    # Each user's cascaded channel has the variance 1 / ELEMENTS, of which the estimate misses this share.
    error_share = np.linspace(0.1, 0.9, USERS)
    estimate = noise(CELLS, 1, ELEMENTS, USERS) * np.sqrt((1 - error_share) / ELEMENTS)

    def network(samples):
        return risgrpc.Network(
            direct=direct,
            cascaded=samples,
            axes={"cascaded": "sample cell surface element user"},
            serving_cell=serving_cell,
            ris_cell=[0],
            tx_power=100,
            noise_power=1,
            demand=0.5,
        )

    def draws(count):
        return estimate + noise(count, *estimate.shape) * np.sqrt(error_share / ELEMENTS)

    trusting = client.optimize(network(estimate[None]))
    hedged = client.optimize(network(draws(200)))
    fresh = network(draws(1000))
    return [client.evaluate(fresh, result.coefficients).total_load for result in (trusting, hedged)]


with risgrpc.Client(sys.argv[1]) if sys.argv[1:] else risgrpc.Client.local() as client:
    trusting, hedged = np.array([compare(client) for _ in range(10)]).T

print(f"Trusting the estimate:   median load {np.median(trusting):.4f}")
print(f"Optimising over draws:   median load {np.median(hedged):.4f}")
print(f"The draws win on {(hedged < trusting).sum()} of {len(hedged)} networks.")
