"""A small link-level simulator: two cells, a surface in each, and a day of changing traffic.

    python simulator.py [ADDRESS]      (without an address, it starts its own server)
"""

import sys

import numpy as np

import risgrpc

ELEMENTS = 128
rng = np.random.default_rng(1)

# Positions in metres, as complex numbers.
stations = np.array([0, 400])
surfaces = np.array([150 + 20j, 250 - 20j])
serving_cell = np.repeat([0, 1], 4)
users = surfaces[serving_cell] + 30 * np.exp(2j * np.pi * rng.random(8))


def fading(distance: np.ndarray, exponent: float, shape: tuple[int, ...]) -> np.ndarray:
    """Rayleigh amplitude gains, with 38 dB of loss in the first metre."""
    gain = 10**-3.8 * distance**-exponent
    return np.sqrt(gain / 2) * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape))


network = risgrpc.Network(
    direct=fading(abs(stations[:, None] - users), 3.7, (2, 8)),  # cell, user
    bs_to_ris=fading(abs(stations[:, None] - surfaces)[:, :, None], 2.0, (2, 2, ELEMENTS)),  # cell, surface, element
    ris_to_ue=fading(abs(surfaces[:, None] - users)[:, None, :], 2.0, (2, ELEMENTS, 8)),  # surface, element, user
    serving_cell=serving_cell,
    ris_cell=[0, 1],
    tx_power=risgrpc.dbm_to_watts(33),
    noise_power=risgrpc.thermal_noise(20e6, noise_figure_db=7),
    demand=2e6,
    bandwidth=20e6,
)

with risgrpc.Client(sys.argv[1]) if sys.argv[1:] else risgrpc.Client.local() as client:
    result = client.optimize(network, domain="2bit", on_iteration=print)
    print(result)

    with client.series(network) as series:  # The channels go up once.
        for hour, mbps in [(4, 0.5), (12, 2), (20, 4)]:
            series.update(demand=mbps * 1e6)
            result = series.optimize(domain="2bit", initial=result.coefficients)
            print(f"{hour:02}:00  load {result.total_load:.4f}, without surfaces {result.no_ris_total_load:.4f}")
