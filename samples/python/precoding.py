"""The three classic problems of a base station that serves several users at once, with the help of a surface.

    python precoding.py [ADDRESS]      (without an address, it starts its own server)

User k receives (h_d[k]^H + h_r[k]^H Theta G) W s. Each answer is checked with that formula.
"""

import sys

import numpy as np

import risgrpc

ANTENNAS = 4
USERS = 3
ELEMENTS = 64
NOISE = risgrpc.dbm_to_watts(-80)
TARGET_DB = 10

rng = np.random.default_rng(1)


def fading(gain_db: float, *shape: int) -> np.ndarray:
    return 10 ** (gain_db / 20) * (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


h_d = fading(-100, ANTENNAS, USERS)
G = fading(-60, ELEMENTS, ANTENNAS)
h_r = fading(-60, ELEMENTS, USERS)


def sinr(result: risgrpc.Result) -> np.ndarray:
    theta = np.diag(result.coefficients[0])
    received = abs((h_d.conj().T + h_r.conj().T @ theta @ G) @ result.precoders) ** 2
    signal = received.diagonal()
    return signal / (NOISE + received.sum(axis=1) - signal)


network = risgrpc.Network(
    direct=h_d,
    bs_to_ris=G,
    ris_to_ue=h_r,
    axes={"direct": "antenna user", "bs_to_ris": "element antenna", "ris_to_ue": "element user"},
    conjugate=["direct", "ris_to_ue"],
    tx_power=risgrpc.dbm_to_watts(46),
    noise_power=NOISE,
    demand=np.log2(1 + 10 ** (TARGET_DB / 10)),  # With the default bandwidth of 1 Hz, this is an SINR target.
    access="spatial",
)

with risgrpc.Client(sys.argv[1]) if sys.argv[1:] else risgrpc.Client.local() as client:
    for name, method in [("optimised", "joint"), ("random", "random"), ("no surface", "no-ris")]:
        fastest = client.optimize(network, method=method, objective="sum-rate")
        fairest = client.optimize(network, method=method, objective="min-rate")
        cheapest = client.optimize(network, method=method, objective="energy")

        sum_rate = np.log2(1 + sinr(fastest)).sum()
        least_sinr_db = 10 * np.log10(sinr(fairest).min())
        power_dbm = risgrpc.watts_to_dbm(cheapest.tx_power[0])
        reached_db = 10 * np.log10(sinr(cheapest).min())
        print(f"{name:10}  sum rate {sum_rate:5.2f} bit/s/Hz, max-min SINR {least_sinr_db:5.2f} dB, ", end="")
        print(f"least power {power_dbm:5.2f} dBm for {reached_db:.2f} dB")
