"""Runs the built `risgrpc`, and Octave, in a folder of the test's own."""

import json
import os
import subprocess

import pytest


class Command:
    """Commands go to the shared server, which spares each the start of its own."""

    def __init__(self, executable, server):
        self.executable = executable
        self.server = server

    def words(self, *words):
        server = [] if words[0] == "inspect" else ["--server", self.server]
        return [str(word) for word in (self.executable, *words, *server)]

    def run(self, *words, code=0):
        done = subprocess.run(self.words(*words), capture_output=True, text=True, timeout=180)
        assert done.returncode == code, done.stderr
        return done

    def json(self, *words):
        return json.loads(self.run(*words, "--json").stdout, parse_constant=pytest.fail)

    def refusal(self, *words):
        done = self.run(*words, code=2)
        assert done.stdout == ""
        return done.stderr


@pytest.fixture
def cli(risgrpc_bin, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(risgrpc_bin, server)


@pytest.fixture
def octave(need, cli, repository):
    def run(script):
        command = [need.program("octave-cli", "octave"), "--norc", "--no-history", "--quiet"]
        done = subprocess.run(
            [*command, "--path", repository / "src/Matlab", "--eval", script],
            env=os.environ | {"RISGRPC_BIN": str(cli.executable)},
            capture_output=True,
            text=True,
            timeout=180,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
