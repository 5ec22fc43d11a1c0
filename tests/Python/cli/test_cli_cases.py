"""Tables of tests/Cases on which the command line and the Python client must agree."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import risgrpc

POWERS = dict(tx_power=1, noise_power=1, demand=1)


def cases(table, title):
    rows = json.loads((Path(__file__).parents[2] / f"Cases/{table}.json").read_text("utf-8"))
    return pytest.mark.parametrize("case", rows, ids=[row[title] for row in rows])


def assert_has(words, message):
    assert [word for word in words if word.lower() not in str(message).lower()] == [], message


def cascaded(case):
    if "cell_axes" not in case:
        return np.array(case["cascaded"])
    cells = np.empty(np.array(case["cascaded"], object).shape[:case["cell_axes"]], object)
    for index in np.ndindex(cells.shape):
        piece = case["cascaded"]
        for position in index:
            piece = piece[position]
        cells[index] = np.array(piece)
    return cells


@cases("surfaces", "name")
def test_surfaces_in_python(case):
    def build():
        settings = {name: case[name] for name in ("merge", "surface_sizes", "conjugate") if name in case}
        return risgrpc.Network(cascaded=cascaded(case), axes={"cascaded": case["axes"]}, **POWERS, **settings)

    if "error" in case:
        assert_has(case["error"], pytest.raises(risgrpc.InvalidInputError, build).value)
        return
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        network = build()

    rows = network.cascaded.reshape(len(case["sums"]), -1)
    sizes = [None] * len(rows) if network.surface_sizes is None else network.surface_sizes
    assert [row[:size].sum() for row, size in zip(rows, sizes)] == case["sums"]
    assert len(said) == ("warning" in case)
    assert all(case["warning"] in str(warning.message) for warning in said)


@cases("surfaces", "name")
def test_surfaces_on_the_command_line(cli, case):
    """Drop k switches on surface k alone, so its SINR is the square of that surface's sum."""
    settings = {name: case[name] for name in ("surface_sizes", "conjugate") if name in case}
    if "merge" in case:
        settings["merge"] = [f"{axis}={parts}" for axis, parts in case["merge"].items()]
    np.savez("net.npz", cascaded=cascaded(case), cascaded_axes=case["axes"], direct="none", **POWERS, **settings)
    if "error" in case:
        assert_has(case["error"], cli.refusal("evaluate", "net.npz"))
        return
    width = max(np.shape(piece)[-1] for piece in cascaded(case).flat) if "cell_axes" in case else len(case["cascaded"])
    switches = np.eye(len(case["sums"]))[..., None] * np.full(width, 1j)
    np.savez("theta.npz", coefficients=switches, coefficients_axes="drop surface element")

    done = cli.run("evaluate", "net.npz", "theta.npz", "--quiet", "--json")

    assert np.ravel(json.loads(done.stdout)["sinr"]) == pytest.approx(np.square(case["sums"]))
    assert case["warning"] in done.stderr if "warning" in case else done.stderr == ""


@cases("rate_tables", "text")
def test_rate_tables_in_python(case, tmp_path):
    """The command line reads the same table in tests/Cli."""
    path = tmp_path / "mcs.csv"
    path.write_bytes(case["text"].encode())
    if "error" in case:
        assert_has(case["error"], pytest.raises(risgrpc.InvalidInputError, risgrpc.RateTable.from_csv, path).value)
        return

    table = risgrpc.RateTable.from_csv(path)

    assert (table.sinr_db, table.rates) == ([0, 10], [1, 2.5])
