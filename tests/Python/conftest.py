"""Fixtures for all Python tests: the built `risgrpc`, real servers, and the tools that some tests need."""

import importlib
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

import risgrpc

ROOT = Path(__file__).resolve().parents[2]

# Every server here is on loopback and has the key that its test gives it.
os.environ.pop("RISGRPC_API_KEY", None)
os.environ["MPLBACKEND"] = "Agg"
# Programs that the tests start import the package from the checkout, as the tests do.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT / "src/Python"), os.environ.get("PYTHONPATH")]))


class Need:
    """Skips a test for want of a tool. CI has installed them all, so there it fails."""

    def that(self, present, what):
        if not present:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")
        return present

    def program(self, *names):
        """The path of the first of these programs that is on PATH."""
        return self.that(next(filter(None, map(shutil.which, names)), None), f"{names[0]} on PATH")

    def module(self, name):
        try:
            return importlib.import_module(name)
        except ImportError:
            return self.that(None, f"the Python package {name} in {sys.executable}")

    def npm(self, name):
        """A path under scripts/node_modules, such as ".bin/dockerfile-utils"."""
        self.program("node")
        path = ROOT / "scripts/node_modules" / name
        self.that(path.exists(), f"{name} from `npm ci --prefix scripts`")
        return path


@pytest.fixture(scope="session")
def need():
    return Need()


@pytest.fixture(scope="session")
def repository():
    return ROOT


@pytest.fixture(scope="session")
def risgrpc_bin():
    path = Path(os.environ.get("RISGRPC_BIN") or ROOT / "src/Cli/bin/Release/net10.0/risgrpc").resolve()
    if not path.is_file():
        pytest.fail(f"There is no {path}: run scripts/test, or set RISGRPC_BIN to a built risgrpc.")
    return path


@contextmanager
def serving(executable, *flags):
    command = [executable, "serve", "--exit-with-stdin", *([] if "--port" in flags else ["--port", 0]), *flags]
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = next(line for line in process.stdout if line.startswith("Listening on ")).split()[-1]
            yield process
        finally:
            process.kill()


@pytest.fixture
def start_server(risgrpc_bin):
    """start_server(*flags) gives a `Popen` with an `address`, which ends with the test."""
    with ExitStack() as servers:
        yield lambda *flags: servers.enter_context(serving(risgrpc_bin, *flags))


@pytest.fixture(scope="session")
def server(risgrpc_bin):
    """The address, "127.0.0.1:PORT", of a server with default settings that all tests share."""
    with serving(risgrpc_bin) as process:
        yield process.address


@pytest.fixture(scope="session")
def client(server):
    with risgrpc.Client(server) as shared:
        yield shared
