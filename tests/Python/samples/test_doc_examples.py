"""Runs the code blocks of the docs as they are printed, and finds those that no test runs."""

import os
import re
import shlex
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import risgrpc

ROOT = Path(__file__).resolve().parents[3]
PAGES = [
    page.relative_to(ROOT).as_posix()
    for pattern in ("*.md", "docs/*.md", "src/*/README.md")
    for page in sorted(ROOT.glob(pattern))
]
DEFAULT_ADDRESS = "127.0.0.1:50051"
NOT_CODE = "math", "text", "mermaid"

# The test that reads the page, for each language of a page that this file does not run.
RUN_ELSEWHERE = {
    ("docs/cli.md", "sh"): "tests/Python/cli/test_cli_manual.py",
    ("docs/files.md", "sh"): "tests/Python/cli/test_cli_manual.py",
    ("docs/files.md", "python"): "tests/Python/cli/test_cli_manual.py",
    ("docs/files.md", "csv"): "tests/Python/cli/test_cli_manual.py",
    ("docs/simulators.md", "sh"): "tests/Python/cli/test_cli_manual.py",
    ("docs/simulators.md", "python"): "tests/Python/samples/test_path_conversions.py",
    ("docs/matlab.md", "matlab"): "tests/Python/cli/test_cli_matlab_features.py",
    ("src/ClientSdk/README.md", "csharp"): "scripts/check-packages",
    ("docs/csharp.md", "csharp"): "tests/Python/samples/test_csharp_page.py",
}

# How the commands begin that are not run as printed.
LEFT_OUT = (
    # They install or deploy. scripts/check-packages and test_deploy.py cover what they can.
    "sudo apt-get ", "pip install ", "npm install ", "dotnet ", "docker ", "kubectl ", "RISGRPC_API_KEY=",
    # They run these tests, or take minutes.
    ".ci/run", "scripts/", "benchmarks/run", "PYTHONPATH=src/Python python3 benchmarks/", "python3 samples/ns3/",
    # tests/Cli/Paper runs it with fewer drops.
    "risgrpc reproduce ",
    # test_samples.py and test_ns3.py run them in another folder, on another port.
    "cmake ", "build/", "node samples/",
)


def blocks(page):
    """The language and the text of each."""
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.DOTALL | re.MULTILINE)


def code(page, language):
    return "".join(text for name, text in blocks(page) if name == language)


def commands(page):
    return code(page, "sh").replace("\\\n", " ").splitlines()


def pages_with(language):
    return [page for page in PAGES if code(page, language) and (page, language) not in RUN_ELSEWHERE]


def test_every_block_has_a_test():
    kinds = {(page, language) for page in PAGES for language, _ in blocks(page)}

    others = {kind for kind in kinds if kind[1] not in ("python", "sh", *NOT_CODE)}
    assert others <= RUN_ELSEWHERE.keys() <= kinds
    for (page, _), test in RUN_ELSEWHERE.items():
        assert Path(page).name in (ROOT / test).read_text("utf-8")


def test_the_files_that_commands_name_exist():
    text = "\n".join(command for page in PAGES for command in commands(page))

    named = set(re.findall(r"(?<![\w/])(?:\.ci|scripts|benchmarks|samples|deploy|src)/[\w./-]+", text))

    assert "scripts/package" in named
    assert [path for path in named if not (ROOT / path).exists()] == []


@pytest.fixture(scope="module")
def run_python(risgrpc_bin, server, tmp_path_factory):
    """Runs a page's Python as one script, once. Gives the names that it defines, and the folder that it ran in."""
    done = {}

    def run(page):
        if page not in done:
            names = {}
            folder = tmp_path_factory.mktemp("page")
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("PATH", str(risgrpc_bin.parent), prepend=os.pathsep)
                patch.chdir(folder)
                exec(compile(code(page, "python").replace(DEFAULT_ADDRESS, server), page, "exec"), names)
            if "client" in names:
                names["client"].close()
            done[page] = SimpleNamespace(**names, folder=folder)
        return done[page]

    return run


@pytest.mark.parametrize("page", pages_with("python"))
def test_the_python_runs(page, run_python):
    """Some pages assert what they claim. The tests below check the others' results."""
    run_python(page)


@pytest.mark.parametrize("page", sorted(set(pages_with("sh")) - {"docs/operations.md", "docs/monitoring.md"}))
def test_the_commands_run(page, run_python, risgrpc_bin):
    for command in commands(page):
        if not command.startswith(LEFT_OUT):
            program, *words = shlex.split(command, comments=True)
            assert program == "risgrpc" and words[0] not in ("serve", "watch"), f"No test runs {command}"
            subprocess.run([risgrpc_bin, *words], cwd=run_python(page).folder, check=True, timeout=120)


def serve_flags(command):
    """Those of a printed `risgrpc serve`, moved to loopback and to free ports."""
    program, verb, *flags = shlex.split(command, comments=True)
    assert (program, verb) == ("risgrpc", "serve"), f"No test runs {command}"
    return [{"0.0.0.0": "127.0.0.1", "8080": "0"}.get(flag, flag) for flag in flags]


def test_the_servers_of_the_page_on_operations(start_server, need, tmp_path, monkeypatch):
    need.program("openssl")
    monkeypatch.chdir(tmp_path)
    printed = [command for command in commands("docs/operations.md") if not command.startswith(LEFT_OUT)]
    plain, secured, *making_keys = printed
    for command in making_keys:
        subprocess.run(command.replace("ris.example", "localhost"), shell=True, check=True, capture_output=True)

    open_address = start_server(*serve_flags(plain)).address
    secured_address = "https://" + start_server(*serve_flags(secured)).address.replace("127.0.0.1", "localhost")

    with risgrpc.Client(open_address) as client:
        assert client.server_info().cores > 0
    key = Path("key.txt").read_text().strip()
    with risgrpc.Client(secured_address, api_key=key, root_certificate="cert.pem") as client:
        assert client.server_info().cores > 0


def test_the_commands_of_the_page_on_monitoring(start_server, risgrpc_bin):
    with_page, watch, with_telemetry = commands("docs/monitoring.md")
    server = start_server(*serve_flags(with_page), *serve_flags(with_telemetry))
    with risgrpc.Client(server.address) as client:
        client.optimize(client.generate_network(cells=1), label="from the manual")

    words = shlex.split(watch.replace(DEFAULT_ADDRESS, server.address), comments=True)
    listed = subprocess.check_output([risgrpc_bin, *words[1:]], text=True, timeout=60)

    assert "from the manual" in listed


def test_the_readme(run_python):
    page = run_python("README.md")

    assert page.result.total_load < 0.7 * page.result.no_ris_total_load and 0 <= page.result.gap < 0.03
    assert page.precoded.objective_value > page.precoded.no_ris_objective_value
    assert page.precoded.precoders.shape == (4, 3)


def test_the_python_manuals_sweep_of_the_demand(run_python):
    first, second, third = run_python("docs/python.md").loads

    assert (second / first, third / first) == pytest.approx((2, 4), rel=1e-3)


def test_the_tutorial(run_python):
    page = run_python("docs/tutorial.md")

    assert 0.85 * page.result.total_load < page.result.lower_bound <= page.result.total_load
    assert page.result.total_load < page.result.no_ris_total_load
    assert page.real.total_load > page.result.total_load


def test_the_first_example_of_the_model(run_python, client):
    assert client.evaluate(run_python("docs/model.md").network).loads == pytest.approx([1 / 8])


def test_cell_free_precoders_use_the_sum_of_the_powers(run_python):
    assert (abs(run_python("docs/precoding.md").W) ** 2).sum() == pytest.approx(3, rel=1e-4)


def test_the_fit_is_exact_without_noise(run_python):
    page = run_python("docs/measurements.md")
    patterns = page.states[page.bits[:40]]

    direct, cascaded = page.fit_channels(patterns, page.true_direct + np.tensordot(patterns, page.true_cascaded, 1))

    np.testing.assert_allclose(direct, page.true_direct, rtol=1e-9)
    np.testing.assert_allclose(cascaded, page.true_cascaded, rtol=1e-9)


def test_the_fit_refuses_patterns_that_cannot_tell_the_paths_apart(run_python):
    page = run_python("docs/measurements.md")
    patterns = page.states[page.bits]

    with pytest.raises(ValueError, match="32 of 33"):
        page.fit_channels(patterns[:32], page.measured[:32])
    with pytest.raises(ValueError, match="33 of 34"):
        page.fit_channels(patterns[:, [0, *range(32)]], page.measured)


def test_the_pattern_from_measurements_is_nearly_the_best_on_the_true_channels(run_python, client):
    page = run_python("docs/measurements.md")
    true = page.network.replace(direct=page.true_direct, cascaded=page.true_cascaded)

    def sum_rate(bits):
        channel = page.true_direct + np.tensordot(page.states[bits], page.true_cascaded, 1)
        return 20e6 * np.log2(1 + abs(channel) ** 2 / 1e-11).mean()

    best = client.optimize(true, objective="sum-rate", domain=risgrpc.Codebook(page.states), restarts=20)
    found = sum_rate(page.result.state_indices[0])
    assert page.error < 0.1
    assert found > 0.98 * best.objective_value and found > 1.2 * max(map(sum_rate, page.bits))


def test_two_wrong_states_predict_the_same_channels(run_python):
    page = run_python("docs/measurements.md")
    signs = 1 - 2 * page.bits

    direct, cascaded = page.fit_channels(signs[:128], page.measured[:128])

    np.testing.assert_allclose(direct + np.tensordot(signs[128:], cascaded, 1), page.predicted, rtol=1e-9)


def test_sionnas_responses_are_saved_with_their_delays_and_path_loss(tmp_path, monkeypatch):
    def paths(gain):
        def cfr(frequencies, *, normalize_delays=True, normalize=False, out_type="drjit"):
            assert (normalize_delays, normalize, out_type) == (False, False, "numpy")
            return np.full(len(frequencies), gain)

        return SimpleNamespace(cfr=cfr)

    monkeypatch.chdir(tmp_path)
    [block] = [text for _, text in blocks("docs/simulators.md") if "paths.cfr(" in text]
    traced = {"direct_paths": paths(1), "incident_paths": paths(2), "reflected_paths": paths(3)}

    exec(block, {"np": np, "subcarrier_offsets": [0.0], **traced})

    with np.load("sionna.npz") as file:
        assert {name: file[name].item() for name in file} == {"direct": 1, "bs_to_ris": 2, "ris_to_ue": 3}
