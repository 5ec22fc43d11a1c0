"""What the client's tests use to keep a server busy and to see what happens on it and on the wire."""

import socket
import subprocess
import sys
import textwrap
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import grpc

import reference
import risgrpc
from risgrpc.v1 import server_pb2, service_pb2, service_pb2_grpc

SMALL = reference.draw()
LARGE = reference.draw(cells=4, users=120, surfaces=30, elements=80)  # 4.8 MB: past gRPC's limit for one message.
ENDLESS = dict(tolerance=0, restarts=1000, time_limit_seconds=120)
SLOW = reference.draw(cells=7, users=100, surfaces=20, elements=80)  # With ENDLESS, it outlasts any test.


def network(arrays=SMALL, **changes):
    return risgrpc.Network(**arrays | changes)


def wait_until(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up, "The condition never came true."
        time.sleep(0.02)


def runs(address, label):
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        news = service_pb2_grpc.RisServiceStub(channel).Watch(service_pb2.WatchRequest(), timeout=60)
        return [item.run for item in news if item.run.label == label]


def await_state(address, label, state):
    wanted = server_pb2.RunState.Value(f"RUN_STATE_{state}")
    wait_until(lambda: {run.state for run in runs(address, label)} == {wanted})


@contextmanager
def python(code, *arguments):
    """Another Python process, which has imported all that this module holds."""
    preamble = (
        f"import signal, sys; sys.path += {[str(folder) for folder in Path(__file__).parents[:2]]}\n"
        "from client_support import *\n"
        # A test run in the background inherits an ignored SIGINT.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    )
    command = [sys.executable, "-u", "-c", preamble + textwrap.dedent(code), *map(str, arguments)]
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def dead_address():
    """A port that is held, so that nothing else can take it, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{holder.getsockname()[1]}"


class Relay:
    """Passes connections on to a server, and keeps in `sent` what the clients sent."""

    def __init__(self, server):
        self._server = ("127.0.0.1", int(server.rsplit(":", 1)[1]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.sent = bytearray()
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for each in self._sockets:
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection(self._server)
                self._sockets += [near, far]
                for route in ((near, far, self.sent), (far, near, bytearray())):
                    threading.Thread(target=self._pump, args=route, daemon=True).start()

    @staticmethod
    def _pump(source, target, record):
        with suppress(OSError):
            for data in iter(lambda: source.recv(1 << 16), b""):
                record += data
                target.sendall(data)
