"""The command line reads what Python's to_dict gives, and from_dict reads what the command line writes."""

import warnings

import numpy as np
import pytest

import reference
import risgrpc

PLAIN = reference.draw()
WIDE = reference.draw(samples=2, antennas=3)
WIDE_AXES = {
    "direct": "sample antenna cell user",
    "bs_to_ris": "sample antenna cell surface element",
    "ris_to_ue": "sample surface element user",
}
NARROW = WIDE | {name: WIDE[name][0] for name in WIDE_AXES}
NARROW["axes"] = {name: axes.removeprefix("sample ") for name, axes in WIDE_AXES.items()}
NETWORKS = {
    "plain": PLAIN,
    "one of everything": reference.draw(cells=1, users=1, surfaces=1, elements=1) | dict(serving_cell=None),
    "cells that fit both bases": PLAIN | dict(serving_cell=[1, 2] * 4, ris_cell=None, demand=1e4),
    "samples, antennas and a table": WIDE | dict(axes=WIDE_AXES, rate=risgrpc.RateTable([-9, 30], [0.1, 9], True)),
    "no direct path": PLAIN | dict(direct=None, serving_cell="strongest", demand=1e4, skip_unreachable=True),
    "unequal surfaces": PLAIN | dict(surface_sizes=[5, 2, 3, 1], rate="tr36942", interference="full"),
    "drops": PLAIN | dict(demand=[1e5, 2e5], axes={"demand": "drop"}, rate=risgrpc.Shannon(3, 0.8)),
    "water-filling": WIDE | dict(axes=WIDE_AXES, power_allocation="water-filling"),
    "taps with spatial access": WIDE | dict(
        direct=WIDE["direct"][:1],
        axes={name: axes.replace("sample", "tap") for name, axes in WIDE_AXES.items()},
        subcarriers=4,
        access="spatial",
        demand=1e5,
    ),
    "streams": PLAIN | dict(
        direct=1e-5 * reference.rayleigh(np.random.default_rng(0), 2, 3, 8, 2),
        bs_to_ris=None,
        ris_to_ue=None,
        ris_cell=None,
        axes={"direct": "antenna cell user user_antenna"},
        demand=1e5,
        max_streams=1,
    ),
}
SMALL_SCENARIO = ["--cells", 3, "--users-per-cell", 2, "--surfaces-per-cell", 1, "--elements-per-surface", 4]


@pytest.fixture
def save(need):
    def save(path, variables):
        if path.endswith(".npz"):
            np.savez(path, **variables)
        else:
            need.module("scipy.io").savemat(path, variables)

    return save


@pytest.fixture
def load_network(need):
    def load(path):
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            if path.endswith(".mat"):
                return risgrpc.Network.from_dict(need.module("scipy.io").loadmat(path))
            with np.load(path) if path.endswith(".npz") else need.module("h5py").File(path) as file:
                return risgrpc.Network.from_dict(file)

    return load


def random_loads(client, network):
    """[drop, cell]. Random coefficients bring every channel into the loads."""
    return np.array([result.loads for result in client.optimize_many(network, method="random")])


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.parametrize("path", ["network.npz", "network.mat"])
def test_a_saved_network_has_the_same_loads(cli, client, save, load_network, name, path):
    network = risgrpc.Network(**NETWORKS[name])
    loads = random_loads(client, network)

    save(path, network.to_dict())

    assert np.isfinite(loads).all()
    assert np.atleast_2d(cli.json("solve", path, "--method", "random")["loads"]) == pytest.approx(loads, rel=1e-12)
    assert random_loads(client, load_network(path)) == pytest.approx(loads, rel=1e-12)


@pytest.mark.parametrize(
    "path, flags",
    [
        ("network.npz", ["--rate", "tr36942", "--antennas", 2, "--user-antennas", 2, "--max-streams", 1]),
        ("network.npz", ["--drops", 2, "--gap-db", 3, "--max-rate", 4]),
        ("network.mat", ["--sinr-db", "-20,5,30", "--rates", "0.1,2,6", "--interpolate"]),
        ("network.mat", ["--drops", 2, "--interference", "full"]),
        ("network.h5", ["--drops", 2, "--antennas", 2, "--rate", "tr36942", "--skip-unreachable"]),
        ("network.mat", ["--drops", 2, "--antennas", 2, "--access", "spatial"]),
    ],
)
def test_a_written_scenario_has_the_same_loads(cli, client, load_network, path, flags):
    cli.run("scenario", "--out", path, *SMALL_SCENARIO, *flags)

    loads = np.atleast_2d(cli.json("solve", path, "--method", "random")["loads"])

    assert random_loads(client, load_network(path)) == pytest.approx(loads, rel=1e-12)


def assert_same_variables(variables, path):
    with np.load(path) as file:
        assert variables.keys() == file.keys()
        for name in variables.keys() - {"solve_seconds"}:
            assert np.array_equal(variables[name], file[name]), name


def test_a_generated_network_has_the_variables_of_a_scenario_file(cli, client):
    cli.run("scenario", "--out", "network.npz", "--seed", 5, "--cells", 3, "--antennas", 2)

    assert_same_variables(client.generate_network(seed=5, cells=3, antennas=2).to_dict(), "network.npz")


@pytest.mark.parametrize(
    "options, flags",
    [
        (dict(domain="2bit", bound=True, sensitivity=True), ["--domain", "2bit", "--bound", "--sensitivity"]),
        *[
            (dict(objective=objective), ["--objective", objective])
            for objective in ("max", "sum-rate", "proportional-fair", "min-rate", "energy")
        ],
    ],
)
def test_a_result_has_the_variables_of_a_result_file(cli, client, options, flags):
    network = risgrpc.Network(**PLAIN)
    np.savez("network.npz", **network.to_dict())

    cli.run("solve", "network.npz", "--out", "result.npz", *flags)

    assert_same_variables(client.optimize(network, **options).to_dict(), "result.npz")


@pytest.mark.parametrize("arguments", [NARROW, WIDE | dict(axes=WIDE_AXES)], ids=["one sample", "two"])
def test_a_result_with_precoders_has_the_variables_of_a_result_file(cli, client, save, arguments):
    network = risgrpc.Network(**arguments, access="spatial")
    result = client.optimize(network, objective="min-rate", restarts=0)
    save("network.npz", network.to_dict())
    save("result.mat", result.to_dict())

    cli.run("solve", "network.npz", "--out", "result.npz", "--objective", "min-rate", "--restarts", 0)

    assert_same_variables(result.to_dict(), "result.npz")
    sinr = cli.json("evaluate", "network.npz", "--coefficients", "result.mat", "--interference", "full")["sinr"]
    full = client.evaluate(network.replace(interference="full"), result.coefficients, precoders=result.precoders)
    assert sinr == pytest.approx(full.sinr, rel=1e-12)


def test_an_evaluation_has_the_variables_of_a_result_file(cli, client):
    network = risgrpc.Network(**PLAIN)
    np.savez("network.npz", **network.to_dict())

    cli.run("evaluate", "network.npz", "--gradient", "--out", "result.npz")

    assert_same_variables(client.evaluate(network, gradient=True).to_dict(), "result.npz")


@pytest.mark.parametrize("path", ["result.npz", "result.mat"])
def test_a_saved_result_gives_its_states_and_cells_to_the_command_line(cli, client, save, path):
    network = risgrpc.Network(**PLAIN | dict(serving_cell=[1, 2] * 4, demand=1e5))
    result = client.optimize(network, domain="2bit", reassociate=True)
    save("network.npz", network.to_dict())
    save(path, result.to_dict())

    for flags in (["--coefficients", path], ["--state-indices", path, "--domain", "2bit"]):
        loads = cli.json("evaluate", "network.npz", "--serving-cell", path, *flags)["loads"]
        assert loads == pytest.approx(result.loads, rel=1e-9)


def test_the_cells_that_a_saved_result_chose_are_not_passed_over_in_silence(cli, client):
    network = risgrpc.Network(**PLAIN | dict(serving_cell=[1, 2] * 4, demand=1e5))
    np.savez("network.npz", **network.to_dict())
    np.savez("moved.npz", **client.optimize(network, reassociate=True).to_dict())
    np.savez("kept.npz", **client.optimize(network).to_dict())

    def said(*flags):
        return cli.run("evaluate", "network.npz", "--quiet", "--coefficients", *flags).stderr

    assert "add --serving-cell moved.npz" in said("moved.npz")
    assert said("moved.npz", "--serving-cell", "moved.npz") == said("kept.npz") == ""


def test_from_dict_names_a_setting_that_only_the_command_line_finds(cli, need, save):
    variables = risgrpc.Network(**PLAIN).to_dict()
    save("network.mat", variables | {"params": {"interference": "full"}})
    save("network.npz", variables | {"params.interference": "full", "own": np.array([None])})

    assert "sets --interference full" in cli.run("evaluate", "network.mat").stderr
    with np.load("network.npz") as archive:
        for loaded in (need.module("scipy.io").loadmat("network.mat"), archive):
            with pytest.warns(UserWarning, match="params.interference: is not used"):
                risgrpc.Network.from_dict(loaded)


def test_from_dict_refuses_the_reversed_axes_of_matlabs_hdf5(need, tmp_path):
    variables = dict(direct=[[2, 1], [0, 2]], serving_cell=[1, 2], tx_power=1, noise_power=1)
    with need.module("h5py").File(tmp_path / "network.mat", "w") as file:
        for name, value in variables.items():
            file[name] = np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = "double"

        with pytest.raises(risgrpc.InvalidInputError, match="reverses the axes"):
            risgrpc.Network.from_dict(file)
