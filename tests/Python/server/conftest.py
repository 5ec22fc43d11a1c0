import os
import subprocess
from contextlib import ExitStack

import pytest


@pytest.fixture
def launch(risgrpc_bin):
    """launch(*flags, **variables) starts a server whose two outputs the test can read, with `address` once ready."""
    with ExitStack() as stack:

        def start(*flags, command=(risgrpc_bin, "serve"), cwd=None, **variables):
            environment = {name: value for name, value in os.environ.items() if not name.startswith("OTEL_")}
            process = stack.enter_context(subprocess.Popen(
                [*command, "--port", "0", "--exit-with-stdin", *map(str, flags)],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                text=True, cwd=cwd, env=environment | variables,
            ))
            stack.callback(process.kill)
            process.address = process.stdout.readline().removeprefix("Listening on ").strip()
            return process

        yield start
