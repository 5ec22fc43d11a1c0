"""Runs the Python, C++ and Node.js samples against real servers."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest


@pytest.fixture
def search_path(risgrpc_bin):
    """A PATH on which `Client.local()` finds the server."""
    return f"{risgrpc_bin.parent}{os.pathsep}{os.environ['PATH']}"


def output_of(*command, cwd=None, **variables):
    words = list(map(str, command))
    done = subprocess.run(words, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def numbers(pattern, text):
    return np.array(re.findall(pattern, text), float)


def assert_all_paths_are_in_phase(printed):
    """Then the gain is 2e-7 + 8 x 1e-7, the SNR 15, the rate 4 x 20 Mbit/s, and the load of 10 Mbit/s one eighth."""
    phases = np.array(printed.split("phases:")[1].split(), float)

    assert numbers(r"total load: (\S+)", printed) == pytest.approx([1 / 8], rel=1e-4)
    assert np.exp(1j * phases) == pytest.approx(np.exp(-0.7j * np.arange(8)), abs=0.03)


def test_python_simulator(repository, server):
    printed = output_of(sys.executable, repository / "samples/python/simulator.py", server)

    with_surfaces, without = numbers(r"load (\S+), without surfaces (\S+)", printed).T
    assert "Iteration(1, " in printed and "Result(CONVERGED, " in printed
    assert len(without) == 3 and (with_surfaces < 0.8 * without).all() and (np.diff(with_surfaces) > 0).all()


def test_draws_of_the_error_beat_trusting_the_estimate(repository, server):
    printed = output_of(sys.executable, repository / "samples/python/channel_uncertainty.py", server)

    trusting, hedged = numbers(r"median load (\S+)", printed)
    assert hedged < 0.95 * trusting and numbers(r"win on (\d+) of 10", printed) >= 9


def test_tuned_voltages_beat_those_of_the_best_phases(repository, server, need):
    need.module("scipy")

    printed = output_of(sys.executable, repository / "samples/python/varactor_voltages.py", server)

    without, nearest, tuned, lossless = numbers(r"load ([\d.]+)", printed)
    assert lossless < tuned < 0.99 * nearest < without


def test_a_setting_for_each_slot_beats_a_static_one(repository, server):
    printed = output_of(sys.executable, repository / "samples/python/scheduler.py", server)

    static, each_slot = numbers(r"geometric mean +(\S+)", printed)
    assert each_slot > 1.1 * static


def test_precoding_with_the_surface_beats_its_baselines(repository, server):
    printed = output_of(sys.executable, repository / "samples/python/precoding.py", server)

    rates, sinrs, powers, reached = numbers(r"rate +(\S+) .* SINR +(\S+) .* power +(\S+) dBm for (\S+)", printed).T
    assert rates[0] > rates[1:].max() + 3 and sinrs[0] > sinrs[1:].max() + 3 and powers[0] < powers[1:].min() - 3
    assert reached == pytest.approx([10] * 3, abs=0.01)


def test_dask_campaign(repository, client, search_path, need, tmp_path):
    need.module("distributed")

    printed = output_of(
        *(sys.executable, repository / "samples/python/dask_campaign.py", "--drops", 16, "--out", tmp_path / "out.csv"),
        PATH=search_path,
        DASK_TEMPORARY_DIRECTORY=str(tmp_path),
    )

    seeds, _, loads = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1).T
    here = client.optimize_many((client.generate_network(seed=seed) for seed in range(16)), domain="2bit")
    assert "16 drops on 2 workers" in printed
    assert seeds.tolist() == list(range(16)) and loads.tolist() == [result.total_load for result in here]


def test_cpp_simulator(repository, server, need):
    need.program("grpc_cpp_plugin")
    cmake = need.program("cmake")
    build = repository / "artifacts/cpp-sample"
    output_of(cmake, "-S", repository / "samples/cpp", "-B", build)
    output_of(cmake, "--build", build, "--parallel", 2)

    assert_all_paths_are_in_phase(output_of(build / "simulator", server))


def test_node_simulator(repository, server, need):
    modules = need.npm("@grpc/grpc-js").parents[1]

    printed = output_of("node", repository / "samples/node/simulator.js", server, NODE_PATH=str(modules))

    assert_all_paths_are_in_phase(printed)
