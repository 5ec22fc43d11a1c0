"""Impulse responses on the command line give what their FFT gives by subcarrier."""

import numpy as np
import pytest
import reference
import scipy.io

SUBCARRIERS = 16
OTHERS = dict(tx_power=1, noise_power=1, demand=1)
AXES = dict(direct="antenna user", bs_to_ris="element antenna", ris_to_ue="element user")


def impulse_responses(seed, direct=5, bs_to_ris=2, ris_to_ue=3):
    rng = np.random.default_rng(seed)
    shapes = dict(direct=(2, 2, direct), bs_to_ris=(4, 2, bs_to_ris), ris_to_ue=(4, 2, ris_to_ue))
    return {name: reference.rayleigh(rng, *shape) for name, shape in shapes.items()}


def variables(links, last_axes):
    return links | {f"{name}_axes": f"{AXES[name]} {last_axes}" for name in links} | OTHERS


def spectra(links):
    return {name: np.fft.fft(taps, SUBCARRIERS) for name, taps in links.items()}


def random_loads(cli, *words):
    return np.array(cli.json("solve", *words, "--method", "random")["loads"])


@pytest.mark.parametrize("flags", [[], ["--power-allocation", "water-filling"]])
def test_links_with_different_numbers_of_taps(cli, flags):
    links = impulse_responses(0, bs_to_ris=1)
    np.savez("taps.npz", **variables(links, "tap"), subcarriers=SUBCARRIERS)
    np.savez("samples.npz", **variables(spectra(links), "sample"), subcarriers=np.arange(SUBCARRIERS))

    assert random_loads(cli, "taps.npz", *flags) == pytest.approx(random_loads(cli, "samples.npz", *flags), rel=1e-9)


def test_drops_along_an_axis_and_in_files_whose_numbers_of_taps_differ(cli):
    drops = [impulse_responses(0), impulse_responses(1, direct=3, ris_to_ue=1)]
    for index, links in enumerate(drops):
        scipy.io.savemat(f"{index}.mat", variables(links, "tap"))
    stacked = {name: np.stack([spectra(links)[name] for links in drops], -1) for name in AXES}
    np.savez("samples.npz", **variables(stacked, "sample drop"))
    padded = {name: np.fft.ifft(array, axis=2)[:, :, :drops[0][name].shape[2]] for name, array in stacked.items()}
    np.savez("taps.npz", **variables(padded, "tap drop"))
    expected = pytest.approx(random_loads(cli, "samples.npz"), rel=1e-9)

    assert random_loads(cli, "taps.npz", "--subcarriers", SUBCARRIERS) == expected
    assert random_loads(cli, "0.mat", "1.mat", "--stack", "drop", "--subcarriers", SUBCARRIERS) == expected


def test_the_cells_of_a_cell_array_may_differ_in_their_taps(cli):
    responses = np.empty(2, object)
    responses[:] = [np.array([2, 1j, 0.5]), np.array([1, -1j])]
    scipy.io.savemat("cells.mat", dict(direct=responses, direct_axes="user tap", subcarriers=4, **OTHERS))

    rates = [np.log2(1 + abs(np.fft.fft(taps, 4)) ** 2).mean() for taps in responses]
    assert cli.json("evaluate", "cells.mat")["user_shares"] == pytest.approx(1 / np.array(rates), rel=1e-9)


def test_precoders_are_by_subcarrier(cli):
    links = impulse_responses(0)
    np.savez("taps.npz", **variables(links, "tap"), subcarriers=SUBCARRIERS, access="spatial")
    np.savez("samples.npz", **variables(spectra(links), "sample"), access="spatial")

    solved = cli.json("solve", "taps.npz", "--max-iterations", 5, "--restarts", 0, "--out", "r.npz")

    assert np.load("r.npz")["precoders"].shape == (SUBCARRIERS, 2, 2)
    for path in "taps.npz", "samples.npz":
        assert cli.json("evaluate", path, "--coefficients", "r.npz")["loads"] == pytest.approx(solved["loads"], 1e-9)
