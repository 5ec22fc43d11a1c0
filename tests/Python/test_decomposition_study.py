"""The study's SciPy solutions of P3 and the server's decomposition methods check each other."""

import importlib

import pytest


def test_the_study_and_the_server_agree(client, need, repository, monkeypatch, capsys):
    need.module("scipy")
    monkeypatch.syspath_prepend(repository / "benchmarks")
    study = importlib.import_module("decomposition_study")
    network = client.generate_network(seed=1, cells=3, users_per_cell=3, surfaces_per_cell=2)

    totals = study.measure(client, network, ica_iterations=100)
    study.print_table("small", [totals])

    assert totals["Υ = 0: true"] == pytest.approx(totals["`decomposition-1`"], rel=1e-3)
    assert totals["Υ held at the start: true"] == pytest.approx(totals["`decomposition-2`"], rel=1e-3)
    assert totals["Υ = 0: predicted"][0] < totals["Υ = 0: true"][0] < totals["Υ held at the start: predicted"][0]
    assert "| `ica` | 1.000 | 1.000 | 1.000 |" in capsys.readouterr().out
