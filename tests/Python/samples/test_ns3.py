"""samples/ns3: ns-3 measures the loads that the server predicts."""

import subprocess
from pathlib import Path

import numpy as np


def test_ns3_measures_the_predicted_loads(repository, server, need):
    need.program("grpc_cpp_plugin")
    need.that(Path("/usr/include/ns3/lte-helper.h").exists(), "ns-3 (Debian's libns3-dev)")
    cmake = need.program("cmake")
    build = repository / "artifacts/ns3-sample"
    subprocess.run([cmake, "-S", repository / "samples/ns3", "-B", build], check=True, timeout=240)
    subprocess.run([cmake, "--build", build, "--parallel", "2"], check=True, timeout=480)

    printed = subprocess.check_output([build / "closed_loop", f"--server={server}"], text=True, timeout=240)

    rows = [line.split()[3:] for line in printed.splitlines() if line.startswith(("first", "moved"))]
    measured, _, predicted, _, shannon = np.array(rows, float).reshape(4, 3, 5).transpose(2, 0, 1)
    assert np.abs(predicted / measured - 1).mean() < 0.02, printed
    assert (shannon < 0.6 * measured).all()
    first_off, first_on, moved_on, moved_off = measured
    assert first_on.sum() < 0.95 * first_off.sum() and moved_on.sum() < 0.95 * moved_off.sum()
    assert np.abs(moved_off - first_off).max() > 0.1
