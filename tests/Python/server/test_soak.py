"""A short run of benchmarks/soak.py."""

import runpy
import sys
from dataclasses import replace

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(scope="module")
def soak(repository, risgrpc_bin):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(repository / "benchmarks")
        return runpy.run_path(str(repository / "benchmarks/soak.py"))


@pytest.mark.parametrize("part, scale", [("mixed", 0.02), ("malformed", 0.1), ("replicas", 0.1), ("large", 0.1)])
def test_a_short_soak_holds(soak, part, scale):
    holds, figures = soak["PARTS"][part](0, scale)
    assert holds, figures


@pytest.mark.parametrize(
    "changes", [{}, {"access": "spatial"}, {"power_allocation": "water-filling", "subcarriers": 8}]
)
def test_the_soak_would_notice_a_wrong_load(soak, client, changes):
    network = soak["changed"](client.generate_network(cells=3, users_per_cell=2, antennas=2, demand=1e5), changes)
    result = client.optimize(network)
    assert soak["is_fixed_point"](network, result)
    assert not soak["is_fixed_point"](network, replace(result, loads=result.loads * (1 + 1e-6)))
