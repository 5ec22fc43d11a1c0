"""The peers of the benchmarks solve the problems that they are timed on."""

import importlib

import numpy as np
import pytest


@pytest.fixture
def benchmarks(need, repository, monkeypatch):
    """Imports a module of that folder."""
    need.module("scipy")
    monkeypatch.syspath_prepend(repository / "benchmarks")
    return importlib.import_module


def test_wmmse_fills_orthogonal_users_to_one_level(benchmarks):
    wmmse = benchmarks("wmmse")
    cell = wmmse.Cell(np.diag([2j, 1]), np.zeros((1, 2)), np.zeros((2, 1)), weights=np.ones(2), power=2)

    assert cell.sum_rate(*wmmse.solve(cell)) == pytest.approx(np.log2(4 * 1.625) + np.log2(1.625), rel=1e-4)


def test_wmmse_ends_where_the_server_finds_little_more(benchmarks, client):
    precoding = benchmarks("precoding")
    cell = precoding.draw(benchmarks("harness").OneCell(1, 3, 2, 8), seed=0, power_db=0)

    phi, precoders = benchmarks("wmmse").solve(cell)

    network = precoding.as_network(cell)
    result = client.optimize(network, objective="sum-rate", weights=cell.weights, initial=phi, restarts=0)
    assert np.linalg.norm(precoders) ** 2 == pytest.approx(cell.power)
    assert result.objective_value == pytest.approx(precoding.true_rate(cell, result), rel=1e-9)
    assert result.objective_value == pytest.approx(cell.sum_rate(phi, precoders), rel=2e-3)


def test_the_peer_on_taps_agrees_with_that_on_subcarriers(benchmarks):
    peers = benchmarks("peers")
    shape = benchmarks("harness").OneCell(40, 2, 2, 6)

    by_taps = peers.time_taps(shape.taps(0) | {"subcarriers": shape.samples, "demand": shape.demand})

    assert by_taps["load"] == pytest.approx(peers.time_one_cell(shape.links(0))["load"], rel=1e-6)
