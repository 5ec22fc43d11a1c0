"""The commands in docs/cli.md, docs/files.md and docs/simulators.md, as they are printed."""

import csv
import re
import shlex
from pathlib import Path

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
        return [cli.run(*words) for words in printed("simulators.md") if name in words]

    return run


def gains(seed, *shape):
    return 1e-3 * reference.rayleigh(np.random.default_rng(seed), *shape)


def test_the_command_line_page(cli, printed):
    for words in printed("cli.md"):
        cli.run(*words)
    assert list(np.load("results.npz")["status"]) == ["done"] * 10
    assert np.all(np.diff(np.load("sweep.npz")["total_load"]) > 0)
    assert np.load("precoded.npz")["precoders"].shape == (4, 3)


def test_the_page_on_files(cli, printed, repository):
    page = (repository / "docs/files.md").read_text("utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    [table] = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    Path("users.csv").write_text(table)

    for words in printed("files.md"):
        cli.run(*words)

    with open("results.csv", newline="") as file:
        assert [float(row["user_rates"]) for row in csv.DictReader(file)] == [2.5e6, 0.5e6]
    wideband = np.load("wideband.npz")
    assert wideband["total_load"] < wideband["no_ris_total_load"]


def test_conjugate_transposes(run_printed):
    hd = gains(0, 2, 3, 4) / 100
    g = gains(1, 5, 2, 4)
    hr = gains(2, 5, 3, 4)
    scipy.io.savemat("channels.mat", dict(Hd=hd, G=g, Hr=hr))
    run_printed("channels.mat")
    result = scipy.io.loadmat("result.mat")
    for k in range(4):
        channel = hd[..., k].conj().T + hr[..., k].conj().T @ np.diag(result["coefficients"][k, 0]) @ g[..., k]
        np.testing.assert_allclose(result["sinr"][k], (abs(channel) ** 2).sum(1) / 1e-11, rtol=1e-9)


def test_cell_arrays(run_printed):
    sizes = [4, 6]
    rng = np.random.default_rng(0)
    hd = np.empty((3, 3, 2), object)
    g = np.empty((3, 2), object)
    hr = np.empty((2, 3, 2), object)
    for b, i, k in np.ndindex(hd.shape):
        hd[b, i, k] = (1e-5 if b == i else 3e-6) * reference.rayleigh(rng, 1, 2)
    for b, n in np.ndindex(g.shape):
        g[b, n] = 1e-3 * reference.rayleigh(rng, sizes[n], 2)
    for n, i, k in np.ndindex(hr.shape):
        hr[n, i, k] = 1e-3 * reference.rayleigh(rng, 1, sizes[n])
    scipy.io.savemat("cells.mat", dict(Hd=hd, G=g, Hr=hr))
    run_printed("cells.mat")
    result = scipy.io.loadmat("result.mat", squeeze_me=True)
    theta = [np.diag(row[:size]) for row, size in zip(result["coefficients"], sizes)]
    for i, k in np.ndindex(3, 2):
        h = [hd[b, i, k] + sum(hr[n, i, k] @ theta[n] @ g[b, n] for n in range(2)) for b in range(3)]
        power = (abs(np.array(h)) ** 2).sum((1, 2))
        sinr = power[i] / (1e-11 + np.delete(result["loads"] * power, i).sum() / 2)
        assert result["sinr"][2 * i + k] == pytest.approx(sinr, rel=1e-9)


def test_stacked_surfaces(run_printed):
    g = gains(0, 24, 2)
    hr = gains(1, 3, 24)
    theta = np.diag(np.exp(1j * np.arange(24)))
    scipy.io.savemat("stacked.mat", dict(G=g, Hr=hr, Theta=theta))
    run_printed("stacked.mat")
    yours, result = (scipy.io.loadmat(name, squeeze_me=True) for name in ("yours.mat", "result.mat"))
    found = np.diag([*result["coefficients"][0], *result["coefficients"][1, :8]])
    for answer, matrix in (yours, theta), (result, found):
        np.testing.assert_allclose(answer["sinr"], (abs(hr @ matrix @ g) ** 2).sum(1) / 1e-11, rtol=1e-9)
    assert result["total_load"] < yours["total_load"]


def test_joint_transmission(run_printed):
    hd = gains(0, 4, 3, 2) / 100
    g = gains(1, 4, 2, 5, 2)
    hr = gains(2, 2, 3, 5)
    scipy.io.savemat("sites.mat", dict(Hd=hd, G=g, Hr=hr))
    [done] = run_printed("sites.mat")
    result = scipy.io.loadmat("result.mat", squeeze_me=True)
    for name, phi in ("objective_value", result["coefficients"]), ("no_ris_objective_value", np.zeros((2, 5))):
        power = 10**0.6 * (abs(hd + np.einsum("bnma,nm,nkm->bka", g, phi, hr)) ** 2).sum((0, 2))
        rate = 10e6 * np.log2(1 + power / 1e-11).mean()
        assert result[name] == pytest.approx(rate, rel=1e-9)
        assert f"{rate / 1e6:.6g} Mbit/s" in done.stdout


def best_rank_rate(channel, covariance):
    """Bit/s/Hz at a power of 1, shared equally by the best number of eigenmodes."""
    modes = np.linalg.eigvalsh(channel.conj().T @ np.linalg.solve(covariance, channel))[::-1]
    return max(np.log2(1 + modes[:rank] / rank).sum() for rank in range(1, len(modes) + 1))


def test_simris(run_printed):
    d = gains(0, 2, 3, 4) / 100
    h = gains(1, 9, 3, 4)
    g = gains(2, 2, 9, 4)
    scipy.io.savemat("RIS_Channels.mat", dict(D=d, H=h, G=g))
    run_printed("RIS_Channels.mat")
    result = scipy.io.loadmat("result.mat")
    for k in range(4):
        channel = g[..., k] @ np.diag(result["coefficients"][k, 0]) @ h[..., k] + d[..., k]
        rate = best_rank_rate(channel, 10 ** (-19.7 + 8) * np.eye(2))
        assert result["loads"][k, 0] == pytest.approx(50e6 / (100e6 * rate), rel=1e-9)


def test_sionna(run_printed):
    # Users 0 and 3 are near cell 1, users 1 and 4 near cell 0, and no ray reaches user 2.
    gain = np.array([[0.1, 1], [1, 0.1], [0, 0], [0.1, 1], [1, 0.1]])
    direct = gains(0, 5, 2, 2, 3, 1, 4) / 100 * gain[:, None, :, None, None, None]
    incident = gains(1, 2, 6, 2, 3, 1, 4)
    reflected = gains(2, 5, 2, 2, 6, 1, 4) / 4
    reflected[2] = 0
    np.savez("sionna.npz", direct=direct, bs_to_ris=incident, ris_to_ue=reflected)
    [done] = run_printed("sionna.npz")
    result = np.load("result.npz")

    assert list(result["unserved_users"]) == [2] and "warning: 1 of 5 users have no path" in done.stderr
    h = direct + np.einsum("jrnmtf,nm,nmkatf->jrkatf", reflected, result["coefficients"], incident)
    for user, cell in {0: 1, 1: 0, 3: 1, 4: 0}.items():
        rates = []
        for own, other in zip(*(np.moveaxis(h[user, :, k, :, 0], 2, 0) for k in (cell, 1 - cell))):
            covariance = 10**-19.7 * 20e6 * np.eye(2) + result["loads"][1 - cell] * other @ other.conj().T / 3
            rates.append(best_rank_rate(own, covariance))
        assert result["serving_cell"][user] == cell
        assert result["user_shares"][user] == pytest.approx(1e6 / (20e6 * np.mean(rates)), rel=1e-9)
