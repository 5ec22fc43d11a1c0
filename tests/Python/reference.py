"""A plain NumPy model of the network, and seeded networks to try. It shares no code with the product.

A network is a dict of the arguments of `risgrpc.Network`, with the channels in the contract's order of axes.
"""

import itertools

import numpy as np


def rayleigh(rng, *shape):
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def draw(seed=0, cells=3, users=8, surfaces=4, elements=5, samples=1, antennas=1):
    """Loads of about 0.3, with real interference, and users and surfaces in no order of cell."""
    rng = np.random.default_rng(seed)
    serving = rng.permutation(np.arange(users) % cells)
    gain = np.where(np.arange(cells)[:, None] == serving, 1, 0.5 / np.sqrt(cells))
    outer = (samples, antennas) if samples * antennas > 1 else ()
    return dict(
        direct=1e-5 * gain * (1 + rayleigh(rng, *outer, cells, users) / 3),
        bs_to_ris=1e-3 * rayleigh(rng, *outer, cells, surfaces, elements) / np.sqrt(cells),
        ris_to_ue=5e-3 * rayleigh(rng, *outer[:1], surfaces, elements, users) / np.sqrt(surfaces * elements),
        serving_cell=serving,
        ris_cell=rng.permutation(np.arange(surfaces) % cells),
        tx_power=rng.uniform(0.5, 2, cells),
        noise_power=rng.uniform(2e-12, 4e-12, users),
        demand=rng.uniform(9e6, 15e6, users) * cells / users,
        bandwidth=1e7,
    )


def channels(network, coefficients):
    """[sample, antenna, cell, user]."""
    direct = _with_rank(network["direct"], 4)
    if "cascaded" in network:
        return direct + np.einsum("saklmj,lm->sakj", _with_rank(network["cascaded"], 6), coefficients)
    if "bs_to_ris" not in network:
        return direct
    incident = _with_rank(network["bs_to_ris"], 5) * coefficients
    reflected = _with_rank(network["ris_to_ue"], 4)
    users = direct.shape[3]
    return direct + incident.reshape(*incident.shape[:3], -1) @ reflected.reshape(len(reflected), 1, -1, users)


def fixed_point(network, coefficients):
    """(loads, shares, sinr), by iterating the load map from 0."""
    h = channels(network, coefficients)
    _, antennas, cells, users = h.shape
    power = (abs(h) ** 2).sum(1) * np.reshape(network["tx_power"], (-1, 1))
    own = np.arange(cells)[:, None] == network.get("serving_cell", np.zeros(users))
    signal = (power * own).sum(1)
    interference = power * ~own / antennas
    loads = np.zeros(cells)
    for _ in range(10_000):
        rate = np.log2(1 + signal / (network["noise_power"] + loads @ interference)).mean(0)
        shares = network["demand"] / (network.get("bandwidth", 1) * rate)
        before = loads
        loads = own @ shares
        if np.allclose(loads, before, rtol=1e-14, atol=0):
            return loads, shares, 2**rate - 1
    raise AssertionError("The loads do not settle.")


def loads(network, coefficients):
    return fixed_point(network, coefficients)[0]


def total_load(network, coefficients):
    return loads(network, coefficients).sum()


def least_total_load(network, states):
    """By trying every setting."""
    shape = network["bs_to_ris"].shape[-2:]
    settings = itertools.product(states, repeat=shape[0] * shape[1])
    return min(total_load(network, np.reshape(setting, shape)) for setting in settings)


def assert_true(answer, network, coefficients=None):
    """A result's or an evaluation's figures are those of its coefficients."""
    coefficients = answer.coefficients if coefficients is None else coefficients
    true_loads, shares, sinr = fixed_point(network, coefficients)
    np.testing.assert_allclose(answer.loads, true_loads, rtol=1e-9)
    np.testing.assert_allclose(answer.total_load, true_loads.sum(), rtol=1e-9)
    np.testing.assert_allclose(answer.user_shares, shares, rtol=1e-9)
    np.testing.assert_allclose(answer.sinr, sinr, rtol=1e-9)
    np.testing.assert_array_equal(answer.overloaded_cells, np.flatnonzero(true_loads > 1))


def _with_rank(array, rank):
    return np.array(array, complex, ndmin=rank)
