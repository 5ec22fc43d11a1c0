"""The commands in docs/cli.md and docs/simulators.md, as they are printed."""

import re
import shlex

import numpy as np
import pytest
import reference
import scipy.io


@pytest.fixture
def printed(repository):
    def commands(page):
        blocks = re.findall(r"```sh\n(.*?)```", (repository / "docs" / page).read_text(), re.DOTALL)
        return [shlex.split(line)[1:] for line in "".join(blocks).replace("\\\n", " ").splitlines()]

    return commands


@pytest.fixture
def run_printed(cli, printed):
    def run(name):
        cli.run(*next(words for words in printed("simulators.md") if name in words))

    return run


def gains(seed, *shape):
    return 1e-3 * reference.rayleigh(np.random.default_rng(seed), *shape)


def test_the_command_line_page(cli, printed):
    for words in printed("cli.md"):
        cli.run(*words)
    assert list(np.load("results.npz")["status"]) == ["done"] * 10
    assert np.all(np.diff(np.load("sweep.npz")["total_load"]) > 0)


def test_conjugate_transposes(run_printed):
    hd, g, hr = gains(0, 2, 3, 4) / 100, gains(1, 5, 2, 4), gains(2, 5, 3, 4)
    scipy.io.savemat("channels.mat", dict(Hd=hd, G=g, Hr=hr))
    run_printed("channels.mat")
    result = scipy.io.loadmat("result.mat")
    for k in range(4):
        channel = hd[..., k].conj().T + hr[..., k].conj().T @ np.diag(result["coefficients"][k, 0]) @ g[..., k]
        np.testing.assert_allclose(result["sinr"][k], (abs(channel) ** 2).sum(1) / 1e-11, rtol=1e-9)


def test_simris(run_printed):
    d, h, g = gains(0, 2, 3, 4) / 100, gains(1, 9, 3, 4), gains(2, 2, 9, 4)
    scipy.io.savemat("RIS_Channels.mat", dict(D=d, H=h, G=g))
    run_printed("RIS_Channels.mat")
    result = scipy.io.loadmat("result.mat")
    for k in range(4):
        channel = g[..., k] @ np.diag(result["coefficients"][k, 0]) @ h[..., k] + d[..., k]
        np.testing.assert_allclose(result["sinr"][k], (abs(channel[0]) ** 2).sum() / 10 ** (-19.7 + 8), rtol=1e-9)


def test_sionna(run_printed):
    network = reference.draw(samples=6, antennas=2)
    network |= {"tx_power": 1, "noise_power": 10**-19.7 * 20e6, "bandwidth": 20e6, "demand": 1e6}
    np.savez(
        "sionna.npz",
        direct=np.einsum("sakj->jkas", network["direct"])[:, None, :, :, None],
        bs_to_ris=np.einsum("saklm->lmkas", network["bs_to_ris"])[..., None, :],
        ris_to_ue=np.einsum("slmj->jlms", network["ris_to_ue"])[:, None, :, :, None],
        serving_cell=network["serving_cell"],
        ris_cell=network["ris_cell"],
    )
    run_printed("sionna.npz")
    result = np.load("result.npz")
    np.testing.assert_allclose(result["loads"], reference.loads(network, result["coefficients"]), rtol=1e-9)
