"""A server process that lives no longer than the Python process that started it."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO

from .._errors import UnavailableError

_READY = "Listening on "
_START_SECONDS = 60  # A first start may wait for a virus scanner or a network disk.
_STOP_SECONDS = 5  # An idle server ends at once. One that takes longer is killed.
_BUNDLED = Path(__file__).parents[1] / "_server" / ("risgrpc.exe" if sys.platform == "win32" else "risgrpc")

_running: set[subprocess.Popen[bytes]] = set()


def find_executable() -> str:
    found = str(_BUNDLED) if _BUNDLED.is_file() else shutil.which("risgrpc")
    if found is None:
        raise UnavailableError(
            "This risgrpc package has no server inside, and `risgrpc` is not on PATH. Install the platform wheel that "
            "scripts/package builds, or run `dotnet publish src/Cli -c Release -o DIR` in the RisGrpc repository and "
            "add DIR to PATH."
        )
    return found


def run_bundled() -> int:
    """The `risgrpc` command that the platform wheel installs."""
    command = [str(_BUNDLED), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(_BUNDLED, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, and is its to handle.
    return subprocess.call(command)


class LocalServer:
    """The server stops when its standard input closes, which the system sees to even if Python is killed."""

    def __init__(self, executable: str | os.PathLike[str] | None, flags: Sequence[object]) -> None:
        command = [os.fspath(executable or find_executable()), "serve", "--exit-with-stdin", *map(str, flags)]
        if not any(word.split("=")[0] == "--port" for word in command):
            command += ["--port", "0"]
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,  # A buffered pipe has a lock, which a forked child could inherit held.
                # Out of the terminal's reach: Ctrl-C is to cancel a call, not to end the server.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise UnavailableError(f"Could not run {command[0]}: {error.strerror}") from None
        _running.add(process)
        self.stop = weakref.finalize(self, _stop, process)
        try:
            self.address = _await_address(process)
        except BaseException:
            self.stop()
            raise


def _await_address(process: subprocess.Popen[bytes]) -> str:
    announced: SimpleQueue[str | None] = SimpleQueue()
    early_lines: list[str] = []
    arguments = (process.stdout, announced, early_lines)
    threading.Thread(target=_read_output, args=arguments, name="risgrpc server output", daemon=True).start()
    try:
        address = announced.get(timeout=_START_SECONDS)
    except Empty:
        address = None
    if address is None:
        raise UnavailableError("\n".join(["The local server did not start.", *early_lines[:20]]))
    return address


def _read_output(output: IO[bytes], announced: SimpleQueue[str | None], early_lines: list[str]) -> None:
    """Announces the address, or None if the server ends first. All else that it prints goes on to standard error."""
    with output:
        lines = (raw.decode(errors="replace").rstrip() for raw in output)
        address = _find_address(lines, early_lines)
        announced.put(address)
        if address is None:
            return
        for line in chain(early_lines, lines):  # To the end, or a full pipe would block the server.
            with suppress(OSError, ValueError):
                print(line, file=sys.stderr)


def _find_address(lines: Iterator[str], early_lines: list[str]) -> str | None:
    for line in lines:
        if line.startswith(_READY):
            return line.removeprefix(_READY)
        early_lines.append(line)
    return None


def _stop(process: subprocess.Popen[bytes]) -> None:
    if process not in _running:
        return
    _running.discard(process)
    _close_input(process)
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _close_input(process: subprocess.Popen[bytes]) -> None:
    if process.stdin is not None:
        process.stdin.close()


def _disown_servers() -> None:
    """A forked child must neither stop its parent's servers nor keep them alive through its copy of their input."""
    while _running:
        _close_input(_running.pop())


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_servers)
