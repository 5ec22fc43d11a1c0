"""The Python client of each earlier release, taken from the history, against today's server."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

RELEASES = dict(map(str.split, (Path(__file__).parents[3] / "scripts/releases.txt").read_text().splitlines()))

# Uses every call of release 1.0.
PROGRAM = """
import json, sys, risgrpc
with risgrpc.Client(sys.argv[1]) as client:
    network = client.generate_network(seed=1, cells=3)
    best = client.optimize(network, domain="2bit")
    answers = [best, client.optimize(network, method="ica", on_iteration=repr)]
    answers.append(client.evaluate(network, best.coefficients))
    answers += client.optimize_many([network] * 4, objective="max")
    with client.series(network) as series:
        series.update(demand=1e5)
        answers.append(series.optimize(initial=best.coefficients))
    try:
        client.optimize(network.replace(tx_power=-1))
    except risgrpc.InvalidInputError as error:
        refusal = str(error)
    server = client.server_info().version
loads = [answer.loads.tolist() for answer in answers]
seen = {"loads": loads, "end": best.termination.name, "refusal": refusal, "server": server}
print(json.dumps([risgrpc.__version__, seen]))
"""


def run(package, server):
    environment = os.environ | {"PYTHONPATH": str(package)}
    return json.loads(subprocess.check_output([sys.executable, "-c", PROGRAM, server], env=environment))


@pytest.fixture(scope="module")
def todays_answers(repository, server):
    return run(repository / "src/Python", server)[1]


@pytest.mark.parametrize("version", RELEASES)
def test_a_released_client_gets_what_todays_gets(version, repository, server, todays_answers, tmp_path):
    archive = subprocess.run(["git", "archive", RELEASES[version], "src/Python"], cwd=repository, capture_output=True)
    if archive.returncode != 0:
        pytest.skip(f"needs a clone with the history of release {version}")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)

    assert run(tmp_path / "src/Python", server) == [version, todays_answers]
    assert len(todays_answers["loads"]) == 8 and todays_answers["refusal"].startswith("tx_power")
