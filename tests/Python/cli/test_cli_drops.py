"""Monte Carlo files: one network for each position of a drop axis."""

import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import reference
import scipy.io
from test_cli_formats import read_any

DRAWS = [reference.draw(seed) for seed in range(5)]
SMALL = ("--cells", 3, "--users-per-cell", 2, "--surfaces-per-cell", 1, "--elements-per-surface", 4)


def save_drops(path, draws):
    """With the drop axis last, as MATLAB users have it."""
    axes = dict(direct="cell user", bs_to_ris="cell surface element", ris_to_ue="surface element user")
    axes |= dict(serving_cell="user", ris_cell="surface", tx_power="cell", noise_power="user", demand="user")
    arrays = {name: np.stack([draw[name] for draw in draws], -1) for name in axes}
    scipy.io.savemat(path, arrays | {f"{name}_axes": f"{axes[name]} drop" for name in axes} | {"bandwidth": 1e7})


def test_each_drop_gets_its_own_result(cli):
    save_drops("drops.mat", DRAWS)
    assert "5 drops" in cli.run("solve", "drops.mat", "--out", "result.npz").stdout
    result = np.load("result.npz")
    expected = np.array([reference.loads(*pair) for pair in zip(DRAWS, result["coefficients"])])

    np.testing.assert_allclose(result["loads"], expected, rtol=1e-9)
    assert list(result["status"]) == ["done"] * 5
    part = cli.json("evaluate", "drops.mat", "--coefficients", "result.npz", "--select", "drop=2:4")
    assert part["drop_index"] == [2, 3]
    np.testing.assert_allclose(part["loads"], expected[2:4], rtol=1e-9)
    one = cli.json("evaluate", "drops.mat", "--coefficients", "result.npz", "--select", "drop=4")
    assert one["loads"] == pytest.approx(expected[4], rel=1e-9)


@pytest.mark.parametrize("name", ["result.npz", "result.mat"])
def test_the_result_of_other_drops_gets_a_warning(cli, name):
    save_drops("drops.mat", DRAWS)
    cli.run("solve", "drops.mat", "--select", "drop=2:4", "--out", name)
    words = ["evaluate", "drops.mat", "--quiet", "--coefficients", name, "--select"]

    assert "Its drop 2 is used for drop 0" in cli.run(*words, "drop=0:2").stderr
    assert "other drops" not in cli.run(*words, "drop=2:4").stderr


def test_a_sweep_of_the_demand_shares_the_channels(cli):
    np.savez("network.npz", **DRAWS[0])
    answer = cli.json("evaluate", "network.npz", "--demand", "1e6,2e6,3e6", "--axes", "demand=drop")
    expected = [reference.total_load(DRAWS[0] | {"demand": demand}, np.zeros((4, 5))) for demand in (1e6, 2e6, 3e6)]
    assert answer["total_load"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["result.npz", "result.mat", "result.h5"])
def test_a_bad_drop_fails_alone_and_resuming_changes_no_other(cli, name):
    save_drops("drops.mat", [DRAWS[0], DRAWS[1] | {"direct": DRAWS[1]["direct"] * np.nan}, DRAWS[2]])
    words = ("solve", "drops.mat", "--domain", "1bit", "--out", name)
    assert "drop 1: direct" in cli.run(*words, code=2).stderr
    first = read_any(name)
    assert "2 of 3 drops are finished already" in cli.run(*words, "--resume", code=2).stderr

    assert [status.strip() for status in first["status"]] == ["done", "failed", "done"]
    assert list(np.isnan(first["total_load"])) == [False, True, False] and "direct" in first["error"][1]
    np.testing.assert_equal(read_any(name), first)
    assert "other files or flags" in cli.refusal(*words, "--resume", "--seed", 1)


@pytest.mark.parametrize("name", ["termination", "stop_reason"])
def test_resuming_solves_a_drop_again_that_a_shutdown_cut_short(cli, name):
    save_drops("drops.mat", DRAWS[:3])
    words = ("solve", "drops.mat", "--out", "result.npz")
    cli.run(*words)
    first = dict(np.load("result.npz"))
    np.savez("result.npz", **first | {name: [first[name][0], "stopped", first[name][2]]})

    assert "2 of 3 drops are finished already" in cli.run(*words, "--resume").stderr
    assert list(np.load("result.npz")[name]) == list(first[name])


@pytest.mark.parametrize("stop", ["interrupted", "killed", "server-lost"])
def test_a_stopped_run_keeps_what_it_finished(cli, start_server, stop):
    if stop == "server-lost":
        server = start_server()
        cli.server = server.address
    # Far more work than any machine does before the signal comes.
    np.savez("network.npz", **DRAWS[0], sweep=np.linspace(1e6, 2e6, 20_000))
    words = ("solve", "network.npz", "--demand", "sweep", "--axes", "demand=drop", "--out", "result.npz", "--quiet")
    slow = ("--restarts", 100, "--concurrency", 1, "--label", stop)

    def has_results():
        if stop == "killed":
            return Path("result.npz").exists()
        return cli.run("watch", "--once").stdout.count(stop) > 1

    with subprocess.Popen(cli.words(*words, *slow), stderr=subprocess.PIPE, text=True) as process:
        try:
            deadline = time.monotonic() + 120
            while not has_results():
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
            victim = server if stop == "server-lost" else process
            victim.send_signal(signal.SIGINT if stop == "interrupted" else signal.SIGKILL)
            _, said = process.communicate(timeout=120)
        finally:
            process.kill()

    result = np.load("result.npz")
    done = result["status"] == "done"
    assert done[0] and result["status"][-1] == "unfinished"
    np.testing.assert_array_equal(np.isfinite(result["total_load"]), done)
    expected = reference.total_load(DRAWS[0] | {"demand": 1e6}, result["coefficients"][0])
    assert result["total_load"][0] == pytest.approx(expected, rel=1e-9)
    if stop != "killed":
        assert process.returncode == (130 if stop == "interrupted" else 3)
        assert f"holds {done.sum()} of 20000 drops" in said


def test_resuming_does_only_the_unfinished_drops(cli):
    save_drops("drops.mat", DRAWS)
    cli.run("solve", "drops.mat", "--out", "result.npz")
    whole = dict(np.load("result.npz"))
    status = np.array(["done", "unfinished"] * 3)[:5]
    loads = np.full((5, 3), 7.0)
    np.savez("result.npz", **whole | {"status": status, "loads": loads})
    cli.run("solve", "drops.mat", "--out", "result.npz", "--resume")

    loads[1::2] = whole["loads"][1::2]
    np.testing.assert_array_equal(np.load("result.npz")["loads"], loads)


@pytest.mark.parametrize("first, second", [("evaluate", "solve"), ("solve", "evaluate")])
def test_one_command_does_not_resume_the_other(cli, first, second):
    save_drops("drops.mat", DRAWS[:2])
    cli.run(first, "drops.mat", "--out", "result.npz")

    assert f"is a result of {first}" in cli.refusal(second, "drops.mat", "--out", "result.npz", "--resume")
    assert "2 of 2 drops are finished" in cli.run(first, "drops.mat", "--out", "result.npz", "--resume").stderr


def test_scenario_counts_its_seeds_up_along_the_drop_axis(cli):
    cli.run("scenario", *SMALL, "--seed", 5, "--drops", 3, "--out", "many.mat")
    cli.run("scenario", *SMALL, "--seed", 7, "--out", "last.npz")
    assert cli.json("solve", "many.mat")["loads"][2] == cli.json("solve", "last.npz")["loads"]


def test_scenario_passes_on_every_parameter(cli, client):
    numbers = dict(
        cells=3, users_per_cell=2, surfaces_per_cell=4, elements_per_surface=5, cell_radius=300, ris_distance=70,
        min_distance=90, direct_exponent=3.1, bs_to_ris_exponent=2.1, ris_to_ue_exponent=2.5, carrier_frequency=3e9,
        bandwidth=5e6, tx_power=2, noise_density_dbm=-170, demand=1e5, seed=9,
    )
    cli.run("scenario", "--out", "a.npz", *(f"--{name.replace('_', '-')}={value}" for name, value in numbers.items()))
    saved = np.load("a.npz")
    drawn = client.generate_network(**numbers)
    for name in DRAWS[0]:
        np.testing.assert_array_equal(saved[name], getattr(drawn, name))
    np.testing.assert_array_equal(saved["user_positions"], drawn.user_positions)
