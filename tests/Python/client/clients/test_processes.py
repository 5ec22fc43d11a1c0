"""Local servers, pickling and forks."""

import multiprocessing
import os
import signal
import sys
from pathlib import Path

import pytest
from client_support import SMALL, network, python, wait_until

import reference
import risgrpc

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, and forks")


def is_running(pid):
    try:
        return "State:\tZ" not in Path(f"/proc/{pid}/status").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_a_local_server_comes_from_path_and_ends_with_its_client(risgrpc_bin, monkeypatch):
    monkeypatch.setenv("PATH", str(risgrpc_bin.parent), prepend=os.pathsep)
    monkeypatch.setattr(risgrpc._clients.local_server, "_STOP_SECONDS", 60)  # On a loaded machine, it would be killed.

    with risgrpc.Client.local("--max-queued-solves", 7) as client:
        (process,) = risgrpc._clients.local_server._running
        reference.assert_true(client.optimize(network()), SMALL)
        assert client.server_info().limits["max_queued_solves"] == 7
        assert client.server_info().version == risgrpc.__version__

    assert process.returncode == 0
    with pytest.raises(risgrpc.RisError, match="closed"):
        client.server_info()


def test_a_local_server_survives_ctrl_c_but_not_a_killed_python(risgrpc_bin):
    code = """
        import os
        client = risgrpc.Client.local(executable=sys.argv[1])
        (process,) = risgrpc._clients.local_server._running
        if os.fork() == 0:  # A worker that outlives its parent must not keep the server alive.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            os.write(1, b"%d\\n" % process.pid)  # print() writes twice, so two lines could mix.
            sys.stdin.read()
            os._exit(0)
        try:
            os.write(1, b"ready\\n")
            time.sleep(60)
        except KeyboardInterrupt:
            print(client.optimize(network()).termination.name)
        time.sleep(60)
    """
    with python(code, risgrpc_bin) as owner:
        pid, _ = sorted(owner.stdout.readline().strip() for _ in range(2))
        os.killpg(owner.pid, signal.SIGINT)  # As a terminal does.
        assert owner.stdout.readline() == "CONVERGED\n" and is_running(pid)

        owner.kill()

        wait_until(lambda: not is_running(pid))


def test_without_a_server_local_says_how_to_get_one(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))

    with pytest.raises(risgrpc.UnavailableError, match="not on PATH.*platform wheel"):
        risgrpc.Client.local()


def test_a_local_server_that_cannot_start_gives_its_reason(risgrpc_bin, tmp_path):
    with pytest.raises(risgrpc.UnavailableError, match="(?s)did not start.*no-such-key"):
        risgrpc.Client.local("--api-key-file", tmp_path / "no-such-key", executable=risgrpc_bin)


def test_a_used_client_can_be_sent_to_spawned_workers(client):
    client.server_info()

    with multiprocessing.get_context("spawn").Pool(1) as pool:
        reference.assert_true(pool.apply(client.optimize, [network()]), SMALL)


def test_forked_workers_solve_or_say_why_they_cannot(server):
    code = """
        import multiprocessing
        client = risgrpc.Client(sys.argv[1])
        for _ in range(2):
            with multiprocessing.get_context("fork").Pool(2) as pool:
                try:
                    print(*{result.total_load for result in pool.map(client.optimize, [network()] * 4)})
                except risgrpc.RisError as error:
                    print(error)
            print(client.optimize(network()).total_load)
    """
    with python(code, server) as parent:
        before_any_call, own, after_a_call, own_again = parent.communicate(timeout=90)[0].splitlines()

    assert before_any_call == own == own_again
    assert 'get_context("spawn")' in after_a_call
