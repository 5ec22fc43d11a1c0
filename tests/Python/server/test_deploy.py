"""The Dockerfile and the manifests, as far as they can be tried without a container engine."""

import json
import secrets
import shlex
import shutil
import subprocess

import pytest

import risgrpc


@pytest.fixture(scope="module")
def instructions(repository):
    """The Dockerfile, as {"COPY": [the arguments of each COPY], ...}."""
    found = {}
    for line in (repository / "Dockerfile").read_text().replace("\\\n", "").splitlines():
        if line and not line.startswith("#"):
            name, arguments = line.split(maxsplit=1)
            found.setdefault(name, []).append(arguments)
    return found


def test_the_dockerfile_passes_its_linter(need, repository):
    done = subprocess.run(
        [need.npm(".bin/dockerfile-utils"), "lint", repository / "Dockerfile"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.strip()) == (0, "")


def test_the_dockerfiles_commands_build_and_start_a_server(need, launch, repository, instructions, tmp_path):
    need.program("dotnet")
    source = tmp_path / "source"
    source.mkdir()
    *inputs, (_, built, _) = map(str.split, instructions["COPY"])
    for *paths, target in inputs:
        for path in paths:
            if (repository / path).is_dir():
                shutil.copytree(repository / path, source / target, ignore=shutil.ignore_patterns("bin", "obj"))
            else:
                shutil.copy(repository / path, source / target)
    for command in instructions["RUN"]:
        subprocess.run([*shlex.split(command), "--disable-build-servers"], cwd=source, check=True)
    start = {"command": json.loads(*instructions["ENTRYPOINT"]), "cwd": tmp_path / built.lstrip("/")}

    assert launch(**start).wait(60) == 1, "it must not listen beyond loopback without a key"

    key = secrets.token_hex()
    port = launch(**start, RISGRPC_API_KEY=key).address.removeprefix("0.0.0.0:")
    with risgrpc.Client(f"127.0.0.1:{port}", api_key=key) as client:
        result = client.optimize(client.generate_network(cells=1))
    assert result.total_load < result.no_ris_total_load


def test_the_pod_has_what_the_restricted_level_demands(need, repository):
    _, deployment = need.module("yaml").safe_load_all((repository / "deploy/kubernetes.yaml").read_text())
    pod = deployment["spec"]["template"]["spec"]
    (container,) = pod["containers"]

    assert pod["securityContext"] | container["securityContext"] == {
        "seccompProfile": {"type": "RuntimeDefault"},
        "runAsNonRoot": True,
        "allowPrivilegeEscalation": False,
        "capabilities": {"drop": ["ALL"]},
    }


def test_the_manifests_agree_with_the_image(need, repository, instructions):
    yaml = need.module("yaml")
    service, deployment = yaml.safe_load_all((repository / "deploy/kubernetes.yaml").read_text())
    composed = yaml.safe_load((repository / "deploy/compose.yaml").read_text())["services"]["risgrpc"]
    pod = deployment["spec"]["template"]
    (container,) = pod["spec"]["containers"]
    port = int(*instructions["EXPOSE"])

    assert len(instructions["FROM"]) == 2 and int(*instructions["USER"]) > 0
    assert (service["spec"]["clusterIP"], service["spec"]["selector"]) == ("None", pod["metadata"]["labels"])
    assert container["readinessProbe"]["grpc"] == container["livenessProbe"]["grpc"] == {"port": port}
    assert service["spec"]["ports"][0]["port"] == port and f"127.0.0.1:{port}:{port}" in composed["ports"]
    assert container["image"] == composed["image"] == f"risgrpc:{risgrpc.__version__}"
