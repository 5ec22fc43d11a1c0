"""Every way to walk away from a solve ends it on the server."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from client_support import ENDLESS, SLOW, await_state, network, python

import risgrpc


@pytest.mark.parametrize(
    "call",
    [
        "client.optimize(network(SLOW), **options)",
        "client.optimize(network(LARGE), **options)",
        "client.optimize_many([network(SLOW)] * 9, concurrency=1, **options)",
        "list(client.optimize_each([network(SLOW)] * 9, concurrency=1, **options))",
        "client.series(network(SLOW)).optimize(**options)",
    ],
)
def test_ctrl_c_cancels_the_solve_and_spares_the_client(server, call):
    code = f"""
        client, options = risgrpc.Client(sys.argv[1]), ENDLESS | dict(label=sys.argv[2])
        try:
            {call}
        except KeyboardInterrupt as error:
            kept = error  # As an interactive session keeps it, along with the frames of the call.
        print(client.optimize(network()).termination.name)
        input()
    """
    with python(code, server, call) as caller:
        await_state(server, call, "RUNNING")
        caller.send_signal(signal.SIGINT)

        assert caller.stdout.readline() == "CONVERGED\n"
        await_state(server, call, "ABANDONED")


def test_leaving_a_stream_cancels_the_solve(client, server):
    for _ in client.optimize_stream(network(SLOW), label="left", **ENDLESS):
        break

    await_state(server, "left", "ABANDONED")


def test_closing_the_client_ends_optimize_many(server):
    with ThreadPoolExecutor() as threads:
        with risgrpc.Client(server) as client:
            solving = threads.submit(client.optimize_many, [network(SLOW)], label="closed campaign", **ENDLESS)
            await_state(server, "closed campaign", "RUNNING")

        await_state(server, "closed campaign", "ABANDONED")
        with pytest.raises(risgrpc.RisError, match="client is closed"):
            solving.result()


def test_a_failing_callback_cancels_the_solve(client, server):
    with pytest.raises(ZeroDivisionError):
        client.optimize(network(SLOW), on_iteration=lambda _: 1 / 0, label="failed callback", **ENDLESS)

    await_state(server, "failed callback", "ABANDONED")


@pytest.mark.parametrize("on_iteration", [None, id])
def test_the_timeout_ends_a_call(server, on_iteration):
    with risgrpc.Client(server, timeout=0.2) as client, pytest.raises(risgrpc.DeadlineError):
        client.optimize(network(SLOW), on_iteration=on_iteration, **ENDLESS)
