"""What the flags of solve, evaluate and compare do to the numbers, against the NumPy model."""

import json
import subprocess

import numpy as np
import pytest
import reference
import scipy.io

NETWORK = reference.draw()
TINY = reference.draw(cells=2, users=4, surfaces=2, elements=3)


def coefficients_of(answer):
    return np.array(answer["coefficients"]) @ [1, 1j]


def solved(cli, network, *words):
    """The answer, once its loads have been checked."""
    answer = cli.json("solve", *words)
    assert answer["loads"] == pytest.approx(reference.loads(network, coefficients_of(answer)), rel=1e-9)
    return answer


def test_solve_needs_no_server_and_shows_its_progress(cli):
    np.savez("network.npz", **NETWORK)
    words = [cli.executable, "solve", "network.npz", "--method", "ica", "--out", "result.npz", "--plot", "plot.png"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    result = np.load("result.npz")

    assert result["total_load"] == pytest.approx(reference.total_load(NETWORK, result["coefficients"]), rel=1e-9)
    assert result["total_load"] < result["no_ris_total_load"]
    assert done.stderr.startswith("Read 3 cells, 8 users, 4 surfaces of 5 elements.\niteration   1 ")
    assert f"{result['total_load']:.6g}" in done.stdout
    assert open("plot.png", "rb").read(4) == b"\x89PNG"
    again = cli.json("evaluate", "network.npz", "--coefficients", "result.npz")
    assert again["loads"] == pytest.approx(result["loads"], rel=1e-9)


def test_other_names_axes_and_conjugates_from_several_files(cli):
    network = reference.draw(samples=2, antennas=3) | {"tx_power": 1, "noise_power": 10**-11.5}
    scipy.io.savemat("a.mat", {"Hd": network["direct"].T.conj(), "H": network["bs_to_ris"].T})
    np.savez("b.npz", H=network["ris_to_ue"].transpose(3, 0, 2, 1).conj(), rates=network["demand"], P=30)
    np.save("owners.npy", network["ris_cell"])
    solved(
        cli, network, "a.mat", "b.npz", "--direct", "Hd", "--bs-to-ris", "a.mat:H", "--ris-to-ue", "b.npz:H",
        "--axes", "direct=user cell antenna sample", "--axes", "bs_to_ris=element surface cell antenna sample",
        "--axes", "ris_to_ue=user sample element surface", "--conjugate", "direct,ris_to_ue",
        "--serving-cell", ",".join(map(str, network["serving_cell"] + 1)), "--ris-cell", "owners.npy",
        "--tx-power", "P dBm", "--noise-power", "-85dBm", "--demand", "rates", "--bandwidth", "1e7",
    )


def test_one_variable_holds_the_cascaded_and_the_direct_channel(cli):
    network = reference.draw(cells=1, surfaces=1) | {"tx_power": 1e-2, "noise_power": 10**-19.7 * 1e7, "demand": 1e6}
    cascaded = network["bs_to_ris"][0, 0, :, None] * network["ris_to_ue"][0]
    scipy.io.savemat("all.mat", {"H": np.vstack([cascaded, network["direct"]])})
    solved(
        cli, network, "all.mat", "--direct", "H", "--cascaded", "H", "--axes", "direct=row user",
        "--axes", "cascaded=element user", "--select", "row=5,element=0:5", "--method", "ica",
        "--tx-power", "10dBm", "--noise-figure", 7, "--demand", 1e6, "--bandwidth", 1e7,
    )


def test_a_struct_array_with_a_missing_link_and_a_matrix_for_each_surface(cli):
    network = reference.draw()
    sizes = [5, 3, 5, 4]
    phi = np.exp(1j * np.arange(20).reshape(4, 5)) * (np.arange(5) < np.c_[sizes])
    network["bs_to_ris"][1, 2] = 0
    links = np.empty((3, 4), [("G", object)])
    theta = np.empty((1, 4), object)
    for cell, surface in np.ndindex(links.shape):
        row = network["bs_to_ris"][cell, surface, : sizes[surface]]
        links["G"][cell, surface] = row if row.any() else np.zeros((0, 0))
        theta[0, surface] = np.diag(phi[surface, : sizes[surface]])
    saved = {name: value for name, value in network.items() if name != "bs_to_ris"}
    scipy.io.savemat("cells.mat", saved | {"links": links, "coefficients": theta})

    answer = cli.json("evaluate", "cells.mat", "--bs-to-ris", "links.G")
    assert answer["loads"] == pytest.approx(reference.loads(network, phi), rel=1e-9)


def test_the_elements_of_a_cell_array_merge_only_if_its_surfaces_are_equal(cli):
    def save(*lengths):
        surfaces = np.empty(len(lengths), object)
        surfaces[:] = [np.ones((2, length)).tolist() for length in lengths]
        scipy.io.savemat("cells.mat", dict(cascaded=surfaces, tx_power=1, noise_power=1, demand=1))

    words = ["solve", "cells.mat", "--direct", "none", "--axes", "cascaded=surface pol element"]
    words += ["--merge", "element=pol element"]
    save(3, 3)
    assert cli.json(*words)["sinr"] == pytest.approx([12**2], rel=1e-4)
    save(3, 2)
    assert "cascaded: its surfaces differ in size" in cli.refusal(*words)


def test_a_domain_for_each_surface(cli):
    sizes = [5, 3, 5, 4]
    held = np.exp(1j * np.arange(20).reshape(4, 5))
    table = np.array([0.3, 0.9j, -0.8, 0.5 - 0.5j])
    np.savez("network.npz", **NETWORK, surface_sizes=sizes, held=held, table=table, lines=[0, 0, 1, 1, 2])
    answer = solved(
        cli, NETWORK, "network.npz", "--domain", "codebook,fixed,continuous,2bit", "--domain", "2=codebook:table",
        "--codebook", "0.954@92.6,0.897@-89.2", "--fixed", "held", "--groups", "lines",
    )
    found = coefficients_of(answer)
    states = np.array(answer["state_indices"])
    lossy = np.array([0.954, 0.897]) * np.exp(1j * np.radians([92.6, -89.2]))

    np.testing.assert_allclose(found[0], lossy[states[0]])
    np.testing.assert_allclose(found[1], [*held[1, :3], 0, 0])
    np.testing.assert_allclose(found[2], table[states[2]])
    np.testing.assert_allclose(found[3], [*1j ** states[3, :4], 0], atol=1e-12)
    np.testing.assert_array_equal(states[[0, 2, 3]][:, [0, 2]], states[[0, 2, 3]][:, [1, 3]])


def test_objective_caps_and_sensitivity(cli):
    np.savez("network.npz", **NETWORK)
    plain = solved(cli, NETWORK, "network.npz", "--sensitivity")
    even = solved(cli, NETWORK, "network.npz", "--objective", "max")
    cap = (max(plain["loads"]) + max(even["loads"])) / 2
    capped = solved(cli, NETWORK, "network.npz", "--max-load", cap)

    assert max(even["loads"]) < max(capped["loads"]) <= cap * (1 + 1e-6) < max(plain["loads"])
    assert solved(cli, NETWORK, "network.npz", "--max-load", "inf,1e-3,inf")["termination"] == "cap-unreachable"
    found = coefficients_of(plain)
    more = NETWORK["demand"] + np.eye(8)[2]
    at_headroom = reference.loads(NETWORK | {"demand": NETWORK["demand"] * plain["headroom"]}, found)
    rise = reference.total_load(NETWORK | {"demand": more}, found) - reference.total_load(NETWORK, found)
    assert (max(at_headroom), plain["marginal_cost"][2] / rise) == pytest.approx((1, 1), rel=1e-4)


def test_start_limits_and_seed_reach_the_solver(cli):
    np.savez("network.npz", **NETWORK)
    best = solved(cli, NETWORK, "network.npz", "--out", "best.mat", "--restarts", 1, "--tolerance", 1e-9)
    cold = solved(cli, NETWORK, "network.npz", "--max-iterations", 1, "--time-limit", 100)
    warm = solved(cli, NETWORK, "network.npz", "--max-iterations", 1, "--initial", "best.mat")
    draws = [solved(cli, NETWORK, "network.npz", "--method", "random", "--seed", seed)["loads"] for seed in (1, 2)]

    assert cold["termination"] == "iteration-limit"
    assert warm["total_load"] == pytest.approx(best["total_load"], rel=1e-6) and warm["total_load"] < cold["total_load"]
    assert draws[0] != draws[1]


def test_infinite_loads_are_an_answer_in_strict_json(cli):
    np.savez("network.npz", **NETWORK)
    answer = cli.json("solve", "network.npz", "--demand", 1e12, "--domain", "1bit", "--out", "result.npz")
    assert (answer["termination"], answer["total_load"]) == ("demand-unreachable", None)
    assert np.load("result.npz")["total_load"] == np.inf


def test_compare_runs_every_method(cli):
    np.savez("network.npz", **TINY)
    rows = {row["method"]: row for row in cli.json("compare", "network.npz", "--domain", "1bit", "--plot", "plot.png")}

    assert len(rows) == 8
    for row in rows.values():
        assert row["total_load"] == pytest.approx(reference.total_load(TINY, coefficients_of(row)), rel=1e-9)
    assert rows["exhaustive"]["total_load"] == pytest.approx(reference.least_total_load(TINY, [1, -1]), rel=1e-9)
    assert open("plot.png", "rb").read(4) == b"\x89PNG"


def test_compare_tells_which_methods_refuse(cli):
    np.savez("network.npz", **reference.draw(elements=40))
    table = cli.run("compare", "network.npz", "--domain", "2bit", "--method", "joint,exhaustive").stdout
    assert "converged" in table and "refused" in table and "\nexhaustive: " in table


def test_a_suggested_transposition_works_as_printed(cli):
    np.savez("network.npz", **NETWORK | {"ris_to_ue": NETWORK["ris_to_ue"].T})
    refusal = cli.refusal("solve", "network.npz")
    assert "[8, 5, 4]" in refusal
    axes = json.loads(refusal.split("A transposition would fit: --axes ris_to_ue=")[1])
    solved(cli, NETWORK, "network.npz", "--axes", f"ris_to_ue={axes}")
