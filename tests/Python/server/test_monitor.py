"""The monitor page, in real Chromium."""

import json
import subprocess
from pathlib import Path

import pytest
import risgrpc

KEY = "open-sesame"
MARKUP = '<img src=x onerror="document.title=1"> & <b>bold</b>'


def test_the_page_shows_live_and_past_runs(need, launch, tmp_path):
    tools = [need.npm("playwright-core"), need.program("chromium", "chromium-browser", "google-chrome")]
    server = launch("--monitor-port", 0, RISGRPC_API_KEY=KEY)
    url = server.stderr.readline().removeprefix("Monitor page at ").strip()
    with risgrpc.Client(server.address, api_key=KEY) as client:
        network = client.generate_network(cells=3, demand=1e4)
        uneven = network.replace(demand=[1e7] * 10 + [1e4] * 20)
        first = client.optimize(uneven, on_iteration=lambda _: None, label=MARKUP, domain="2bit", restarts=0)
        client.optimize(network.replace(demand=1e12), method="ica", domain="2bit")
        precoded = client.generate_network(cells=1, users_per_cell=3, antennas=4).replace(access="spatial")
        client.optimize(precoded, objective="sum-rate")
        with client.optimize_stream(client.generate_network(cells=19), tolerance=0, restarts=10_000) as running:
            next(running)
            command = ["node", Path(__file__).with_name("read_monitor.js"), *tools, url, KEY, tmp_path / "page.png"]
            page = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=300).stdout)

    assert page["errors"] == []
    assert page["requests"] and all(request.startswith(url) for request in page["requests"])
    assert [row[2:9] for row in page["live"]["rows"]] == [
        ["", "joint", "continuous", "19", "190", "2660", "running"],
        ["", "joint, spatial", "continuous", "1", "3", "140", "converged"],
        ["", "ica", "2bit", "3", "30", "420", "demand unreachable"],
        [MARKUP, "joint", "2bit", "3", "30", "420", "converged"],
    ]
    assert len(page["live"]["loads"][0]) == 19

    shown = page["first"]
    assert shown["title"].endswith(MARKUP) and shown["elementsInLabels"] == 0
    assert shown["loads"] == [[None, *first.loads[1:]], [first.loads[0], None, None]]
    assert 0.3 < shown["inkAtOne"] < 0.9, "a dashed line at load 1"
    current, best, without, _ = shown["goal"]
    assert current == [step.total_load for step in first.history]
    assert (best[0], without[0]) == (None, first.no_ris_total_load)
    assert best[-1] == pytest.approx(first.total_load, rel=1e-5)
    bottom, top = shown["goalRange"]
    assert bottom < min(current) < max(current) < top < bottom + 6 * (max(current) - min(current))
    assert [stage.split(":")[0] for stage in shown["stages"]] == ["relaxed", "discrete states"]
    assert shown["changes"] == [step.change or None for step in first.history]
