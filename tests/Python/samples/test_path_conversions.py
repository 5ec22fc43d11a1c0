"""The code under "Paths and delays" in docs/simulators.md."""

import os
import re

import numpy as np
import pytest

import reference

BANDWIDTH = 1e6
GAIN = reference.rayleigh(np.random.default_rng(0), 3, 2, 4)  # Receive antenna, transmit antenna, path.
LAGS = np.array([0, 1, 3, 5])
DELAY = LAGS / BANDWIDTH


@pytest.fixture(scope="module")
def page(repository, risgrpc_bin):
    """The names that its code defines."""
    section = (repository / "docs/simulators.md").read_text("utf-8").split("## Paths and delays")[1]
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(risgrpc_bin.parent), prepend=os.pathsep)
        exec("\n".join(re.findall(r"```python\n(.*?)```", section, re.DOTALL)), names)
    return names


def test_both_forms_give_nearly_the_same_load(page):
    assert page["result"].total_load == pytest.approx(page["exact"].total_load, rel=0.02)


def test_the_direct_link_needs_the_sum_of_the_first_lags(page, client):
    direct = page["to_taps"](*page["paths"]["direct"], page["bandwidth"], first=-8, last=20)

    shifted = client.evaluate(page["by_tap"].replace(direct=direct), page["result"].coefficients)

    assert shifted.total_load > 1.05 * page["exact"].total_load


@pytest.mark.parametrize(
    "function, arguments",
    [
        ("from_sionna", (GAIN[None, :, None, :, :, None], DELAY[None, None])),
        ("from_sionna", (GAIN[None, :, None, :, :, None], DELAY * np.ones((1, 3, 1, 2, 1)))),
        ("from_quadriga", (GAIN, DELAY[:, None])),
        ("from_quadriga", (GAIN, DELAY * np.ones((3, 2, 1)))),
        ("from_matlab", (10 * GAIN.T[None], DELAY[None] - 1e-6, 20, 299.792458)),
    ],
)
def test_paths_that_lie_on_taps_become_those_taps(page, function, arguments):
    expected = np.zeros((3, 2, 6), complex)
    expected[..., LAGS] = GAIN

    paths = page[function](*arguments)

    assert page["to_taps"](*paths, BANDWIDTH, 0, 5).squeeze() == pytest.approx(expected, abs=1e-12)
    assert page["to_subcarriers"](*paths, BANDWIDTH, 8).squeeze() == pytest.approx(np.fft.fft(expected, 8))
