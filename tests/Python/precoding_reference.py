"""Spatial access, water-filling and taps in plain NumPy, user by user. Networks are those of `reference`."""

import numpy as np

import reference

LINKS = ("direct", "bs_to_ris", "ris_to_ue")
AXES = {
    "direct": "sample antenna cell user",
    "bs_to_ris": "sample antenna cell surface element",
    "ris_to_ue": "sample surface element user",
}
TAP_AXES = {name: axes.replace("sample", "tap") for name, axes in AXES.items()}


def draw_taps(lengths, **sizes):
    """A network whose three links have these numbers of taps, and the same mean power as a flat one."""
    network = reference.draw(samples=max(*lengths, 2), **sizes)
    return network | {name: network[name][:taps] / np.sqrt(taps) for name, taps in zip(LINKS, lengths)}


def by_subcarrier(network, subcarriers):
    return network | {name: np.fft.fft(network[name], subcarriers, axis=0) for name in LINKS}


def sinr(network, coefficients, precoders, loads):
    """[sample, user]. A user's own cell always interferes, and each other cell by its load."""
    h = reference.channels(network, coefficients)
    precoders = np.array(precoders, ndmin=3)
    cell = network["serving_cell"]
    is_full = network.get("interference") == "full"
    noise = np.broadcast_to(network["noise_power"], len(cell))
    ratios = np.zeros((len(h), len(cell)))
    for user in range(len(cell)):
        unwanted = noise[user]
        for other in range(len(cell)):
            power = abs((h[:, :, cell[other], user] * precoders[:, :, other]).sum(1)) ** 2
            if other == user:
                wanted = power
            elif is_full or cell[other] == cell[user]:
                unwanted = unwanted + power
            else:
                unwanted = unwanted + loads[cell[other]] * power
        ratios[:, user] = wanted / unwanted
    return ratios


def rates(network, coefficients, precoders, loads):
    """Bit/s of each user while its cell is on."""
    return network.get("bandwidth", 1) * np.log2(1 + sinr(network, coefficients, precoders, loads)).mean(0)


def spatial_loads(network, coefficients, precoders):
    own = _own(network)

    def needed(loads):
        return (own * network["demand"] / rates(network, coefficients, precoders, loads)).max(1)

    return _settled(needed, own)


def powers(network, precoders):
    """[sample, cell]."""
    return (abs(np.array(precoders, ndmin=3)) ** 2).sum(1) @ _own(network).T


def assert_true(result, network):
    """The power limits hold, and a result's figures are those of its coefficients and precoders."""
    power = powers(network, result.precoders)
    assert (power <= network["tx_power"] * (1 + 1e-9)).all()
    np.testing.assert_allclose(result.tx_power, power.mean(0), rtol=1e-9)
    if result.objective in ("sum-rate", "proportional-fair"):
        always_on = np.ones(len(power.T))
        expected = rates(network, result.coefficients, result.precoders, always_on)
        np.testing.assert_allclose(result.user_rates, expected, rtol=1e-9, atol=1e-9 * expected.max())
    else:
        carried = network | {"demand": result.user_rates}
        np.testing.assert_allclose(result.loads, spatial_loads(carried, result.coefficients, result.precoders), 1e-8)


def water_filled_loads(network, coefficients):
    """For users with one antenna, whose one stream on each sample has the gain of a maximum-ratio beam."""
    h = reference.channels(network, coefficients)
    own = _own(network)
    power = (abs(h) ** 2).sum(1) * np.reshape(network["tx_power"], (-1, 1))
    signal = (power * own).sum(1)
    interference = power * ~own / h.shape[1]

    def needed(loads):
        gains = signal / (network["noise_power"] + loads @ interference)
        capacities = np.array([_capacity(of_user) for of_user in gains.T])
        return own @ (network["demand"] / (network["bandwidth"] * capacities))

    return _settled(needed, own)


def _capacity(gains):
    """With a mean power of 1. The weakest samples are left out until the level lies above all the others."""
    floors = np.sort(1 / gains)
    while True:
        level = (len(gains) + floors.sum()) / len(floors)
        if level > floors[-1]:
            return np.log2(level / floors).sum() / len(gains)
        floors = floors[:-1]


def _own(network):
    """[cell, user]."""
    return np.arange(np.shape(network["direct"])[-2])[:, None] == network["serving_cell"]


def _settled(needed, own):
    loads = np.zeros(len(own))
    for _ in range(10_000):
        before = loads
        loads = needed(before)
        if np.allclose(loads, before, rtol=1e-14, atol=0):
            return loads
    raise AssertionError("The loads do not settle.")
