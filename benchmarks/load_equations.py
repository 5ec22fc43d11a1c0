"""The soak's judge of loads, in NumPy. It shares no code with the server."""

from __future__ import annotations

from typing import Any

import numpy as np
import risgrpc


def is_fixed_point(network: risgrpc.Network, result: risgrpc.Result) -> bool:
    """Whether the loads, put into the load-coupling equations, come out again."""
    h = channels(network, result.coefficients.ravel())
    own = np.arange(network.cells) == result.serving_cell[:, None]
    activity = ~own * (1 if network.interference == "full" else result.loads)
    if network.access == "spatial":
        rates = spatial_rates(network, result, h, own + activity)
        # The sum rate may give a user no power, and so no rate.
        shares = result.user_rates / (network.bandwidth * np.where(rates > 0, rates, np.inf))
        needed = (shares[:, None] * own).max(0)
    else:
        rates = orthogonal_rates(network, h * np.sqrt(result.tx_power)[:, None, None], own, activity)
        needed = result.user_rates / (network.bandwidth * rates) @ own
    return bool(np.allclose(needed, result.loads, rtol=1e-8, atol=0))


def channels(network: risgrpc.Network, phi: np.ndarray) -> np.ndarray:
    """[sample, user, cell, user antenna, antenna], in units of the noise."""
    samples = network.subcarriers or 1

    def by_sample(link: Any, *shape: int) -> np.ndarray:
        spectrum = np.fft.fft(link, samples, axis=0) if network.subcarriers else link
        return spectrum.reshape(samples, *shape)

    incident = by_sample(network.bs_to_ris, -1, network.cells, phi.size) * phi
    h = np.einsum("sakn,snr->sakr", incident, by_sample(network.ris_to_ue, phi.size, -1))
    if network.direct is not None:
        h += by_sample(network.direct, *h.shape[1:])
    h = h.reshape(*h.shape[:3], network.users, -1).transpose(0, 3, 2, 4, 1)
    return h / np.sqrt(network.noise_power.reshape(-1, 1, 1, 1))


def spatial_rates(network: risgrpc.Network, result: risgrpc.Result, h: np.ndarray, activity: np.ndarray) -> np.ndarray:
    cell = result.serving_cell
    precoders = np.array(result.precoders, ndmin=3)
    received = abs(np.einsum("suja,saj->suj", h[:, :, cell, 0], precoders)) ** 2
    interference = (received * activity[:, cell] * (1 - np.eye(network.users))).sum(2)
    return curve(network.rate, np.einsum("suu->su", received) / (1 + interference)).mean(0)


def orthogonal_rates(network: risgrpc.Network, h: np.ndarray, own: np.ndarray, activity: np.ndarray) -> np.ndarray:
    noise = np.eye(h.shape[3]) + np.einsum("jk,sjkra,sjkqa->sjrq", activity / h.shape[4], h, h.conj())
    modes = np.linalg.svd(np.linalg.solve(np.linalg.cholesky(noise), h[:, own]), compute_uv=False) ** 2
    if network.power_allocation == "water-filling":
        return np.array([water_filled_rate(modes[:, user]) for user in range(network.users)])
    by_rank = [curve(network.rate, modes[..., :rank] / rank).sum(2) for rank in range(1, modes.shape[2] + 1)]
    return np.max(by_rank, axis=0).mean(0)


def water_filled_rate(gains: np.ndarray) -> float:
    """Of gains [sample, stream], with a mean power of 1. Of the levels that fill the k best, the lowest is true."""
    floors = np.sort(1 / gains.ravel())
    level = ((len(gains) + floors.cumsum()) / np.arange(1, floors.size + 1)).min()
    return np.log2(np.maximum(level / floors, 1)).sum() / len(gains)


def curve(rate: Any, sinr: np.ndarray) -> np.ndarray:
    if isinstance(rate, risgrpc.RateTable):
        thresholds = 10 ** (np.array(rate.sinr_db) / 10)
        row = np.maximum((sinr[..., None] >= thresholds).sum(-1) - 1, 0)
        return np.array(rate.rates)[row] * np.minimum(sinr / thresholds[0], 1)
    return np.log1p(sinr / 10 ** (0 if rate is None else rate.gap_db / 10)) / np.log(2)
