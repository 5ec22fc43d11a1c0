"""Spatial access and water-filling on the command line, against plain NumPy."""

import csv
import os
import re

import numpy as np
import pytest
import reference
import scipy.io

SPATIAL = ["--access", "spatial"]
WIDE_AXES = dict(
    direct_axes="sample antenna cell user",
    bs_to_ris_axes="sample antenna cell surface element",
    ris_to_ue_axes="sample surface element user",
)


def save_network(samples=1, cells=2, users=4, **changes):
    network = reference.draw(cells=cells, users=users, surfaces=2, elements=4, samples=samples, antennas=3)
    network["direct"] = network["direct"] * reference.rayleigh(np.random.default_rng(1), *network["direct"].shape)
    network["demand"] /= 4
    np.savez("network.npz", **(network | WIDE_AXES | changes))
    return network


def shares(network, coefficients, precoders, loads):
    """Each user's demand over its rate, when the other cells are on for the share `loads` of the time."""
    cell = network["serving_cell"]
    h = reference.channels(network, coefficients)[:, :, cell, :]
    w = np.reshape(precoders, (-1, *np.shape(precoders)[-2:]))
    received = abs((h * w[..., None]).sum(1)) ** 2  # sample, the user that it is meant for, the user that hears it
    activity = np.where(cell[:, None] == cell, 1, np.asarray(loads)[cell, None]) - np.eye(len(cell))
    sinr = received.diagonal(0, 1, 2) / (network["noise_power"] + (activity * received).sum(1))
    return network["demand"] / (network["bandwidth"] * np.log2(1 + sinr).mean(0))


def load(need, path):
    if path.endswith(".mat"):
        return scipy.io.loadmat(path, squeeze_me=True)
    if path.endswith(".npz"):
        return dict(np.load(path))
    with need.module("h5py").File(path) as file:
        return {name: item.asstr()[()] if item.dtype.kind in "OS" else item[()] for name, item in file.items()}


@pytest.mark.parametrize("path, samples", [("r.npz", 1), ("r.mat", 2), ("r.h5", 2)])
def test_a_result_holds_precoders_that_give_its_loads(cli, need, path, samples):
    network = save_network(samples)

    cli.run("solve", "network.npz", *SPATIAL, "--out", path)

    result = load(need, path)
    assert result["precoders_axes"] == ("sample antenna user" if samples > 1 else "antenna user")
    assert result["precoders"].shape == (samples, 3, 4)[samples == 1:] and result["format_version"] == 3
    own = shares(network, result["coefficients"], result["precoders"], result["loads"])
    assert result["user_shares"] == pytest.approx(own, rel=1e-8)
    for source in ["--coefficients", path], [path]:
        again = cli.json("evaluate", "network.npz", *source, *SPATIAL)
        assert again["loads"] == pytest.approx(result["loads"], rel=1e-9) and again["format_version"] == 1


@pytest.mark.parametrize("samples, users, shape", [(1, 4, (3, 4)), (2, 4, (2, 3, 4)), (2, 4, (3, 4)), (2, 1, (2, 3))])
def test_precoders_of_ones_own_need_no_names_for_their_axes(cli, samples, users, shape):
    network = save_network(samples, cells=1, users=users, access="spatial")
    precoders = reference.rayleigh(np.random.default_rng(0), *shape) / 8
    scipy.io.savemat("mine.mat", dict(W=precoders))

    answer = cli.json("evaluate", "network.npz", "--precoders", "mine.mat:W")

    own = shares(network, np.zeros((2, 4)), precoders.reshape(-1, 3, users), [1])
    assert answer["user_shares"] == pytest.approx(own, rel=1e-9)


def test_the_precoders_of_the_coefficients_come_before_those_of_the_network(cli):
    save_network(access="spatial", precoders=np.full((3, 4), 0.1))
    solved = cli.json("solve", "network.npz", "--domain", "1bit", "--out", "r.npz")

    def loads(*flags):
        return cli.json("evaluate", "network.npz", *flags)["loads"]

    assert loads("--coefficients", "r.npz") == pytest.approx(solved["loads"], rel=1e-9)
    assert loads("--state-indices", "r.npz", "--domain", "1bit") == pytest.approx(solved["loads"], rel=1e-9)
    assert loads("--coefficients", "r.npz", "--precoders", "network.npz") != pytest.approx(solved["loads"], rel=0.1)


def test_a_network_without_surfaces_is_evaluated_with_the_precoders_of_its_result(cli):
    np.savez("plain.npz", direct=[[2, 0], [0, 2j]], direct_axes="antenna user", tx_power=1.5, noise_power=1, demand=1)
    cli.run("solve", "plain.npz", *SPATIAL, "--out", "r.npz")

    # Each of two orthogonal users gets 0.75 W, and so log2(1 + 3) bit/s/Hz.
    assert cli.json("evaluate", "plain.npz", *SPATIAL, "--coefficients", "r.npz")["loads"] == pytest.approx([0.5], 1e-4)


def test_precoders_and_access_that_do_not_go_together(cli):
    save_network()
    cli.run("solve", "network.npz", *SPATIAL, "--out", "r.npz")

    assert "precoders: not found" in cli.refusal("evaluate", "network.npz", *SPATIAL)
    assert "Add --access spatial" in cli.refusal("evaluate", "network.npz", "--precoders", "r.npz")
    assert "warning: the precoders are not used" in cli.run("evaluate", "network.npz", "--coefficients", "r.npz").stderr
    assert "with the precoders" in cli.run("inspect", "r.npz").stdout


@pytest.mark.parametrize("path", ["r.npz", "r.mat"])
def test_drops_are_resumed_and_evaluated_with_their_precoders(cli, need, path):
    network = save_network(samples=2)
    drops = ["network.npz", *SPATIAL, "--tx-power", "1,-1,3", "--axes", "tx_power=drop"]
    cli.run("solve", *drops, "--out", path, code=2)
    first = load(need, path)

    assert "2 of 3 drops are finished" in cli.run("solve", *drops, "--out", path, "--resume", code=2).stderr

    result = load(need, path)
    assert result["precoders_axes"] == "drop sample antenna user" and result["format_version"] == 3
    np.testing.assert_array_equal(result["precoders"], first["precoders"])
    assert np.isnan(result["precoders"][1]).all()
    own = shares(network, *(result[name][2] for name in ("coefficients", "precoders", "loads")))
    assert result["user_shares"][2] == pytest.approx(own, rel=1e-8)
    again = cli.json("evaluate", *drops, "--coefficients", path, "--select", "drop=0,2")
    assert np.array(again["loads"]) == pytest.approx(result["loads"][[0, 2]], rel=1e-9)


def test_tables_pictures_and_comparisons(cli):
    small = ["--cells", 3, "--users-per-cell", 2, "--surfaces-per-cell", 1, "--elements-per-surface", 4]
    cli.run("scenario", *small, "--antennas", 2, *SPATIAL, "--out", "network.npz")

    solved = cli.json("solve", "network.npz", "--out", "users.csv", "--plot", "plot.png", "--map", "map.png")
    report = cli.run("solve", "network.npz", "--objective", "sum-rate", "--restarts", 0, "--plot", "rates.png").stdout
    compared = cli.json("compare", "network.npz")

    with open("users.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["precoder_power"]) for row in rows] == pytest.approx(np.square(solved["precoders"]).sum((0, 2)))
    assert "precoders_axes" not in rows[0] and all(map(os.path.getsize, ["plot.png", "map.png", "rates.png"]))
    rates = re.search(r"rates \(bit/s\) +(.*)", report)[1].split()
    assert sum(map(float, rates)) / 1e6 == pytest.approx(float(re.search(r"sum rate +(\S+) M", report)[1]), rel=1e-3)
    assert [row["method"] for row in compared if "error" not in row] == ["no-ris", "random", "joint"]
    assert compared[0]["total_load"] == pytest.approx(solved["no_ris_total_load"], rel=1e-3)


def test_water_filling_by_flag_and_by_variable(cli):
    # Gains of 4 and 1 with a mean power of 1: the level is (2 + 1/4 + 1) / 2.
    link = dict(direct=[2, 1], direct_axes="sample", tx_power=1, noise_power=1, demand=1)
    np.savez("equal.npz", **link, power_allocation=[0.3, 0.7])
    np.savez("filled.npz", **link, power_allocation="water-filling")
    filled = pytest.approx([1 / np.log2([4 * 1.625, 1.625]).mean()], rel=1e-9)

    assert cli.json("evaluate", "filled.npz")["loads"] == filled
    assert cli.json("evaluate", "equal.npz", "--power-allocation", "water-filling")["loads"] == filled
    assert cli.json("evaluate", "equal.npz")["loads"] == pytest.approx([1 / np.log2([5, 2]).mean()], rel=1e-9)
