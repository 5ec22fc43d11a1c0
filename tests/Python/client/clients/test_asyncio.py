"""The asyncio client."""

import asyncio

import pytest
from client_support import ENDLESS, LARGE, SLOW, SMALL, await_state, dead_address, network

import reference
import risgrpc

HUGE = reference.draw(cells=4, users=120, surfaces=30, elements=200)  # 12 MB, in six chunks.


def run(address, use, **settings):
    async def main():
        async with risgrpc.AsyncClient(address, **settings) as client:
            return await use(client)

    return asyncio.run(main())


@pytest.mark.parametrize("arrays", [SMALL, LARGE], ids=["one message", "chunks"])
def test_calls_run_side_by_side(server, arrays):
    async def streamed(client):
        stream = client.optimize_stream(network(arrays), max_iterations=3, restarts=0)
        assert [step.number async for step in stream] == [1, 2, 3]
        return stream.result

    async def use(client):
        drop = network(arrays)
        return await asyncio.gather(client.optimize(drop, max_iterations=3), streamed(client), client.evaluate(drop))

    plain, from_stream, evaluation = run(server, use)

    reference.assert_true(plain, arrays)
    reference.assert_true(from_stream, arrays)
    reference.assert_true(evaluation, arrays, 0)


def test_a_series_survives_a_refusal_and_can_be_stopped(server):
    async def use(client):
        async with client.series(network(SLOW)) as series:
            with pytest.raises(ValueError, match="demand"):
                await series.update(demand=-1)
            await series.update(demand=1e5)
            return await series.optimize(on_iteration=lambda _: series.stop(), **ENDLESS)

    result = run(server, use)

    assert result.termination is risgrpc.Termination.STOPPED
    reference.assert_true(result, SLOW | {"demand": 1e5})


def test_a_batch_keeps_its_order_and_its_failures(server):
    demands = [1e5, -1, 3e5, 4e5]

    outcomes = run(server, lambda client: client.optimize_many([network(demand=each) for each in demands]))

    assert isinstance(outcomes[1], risgrpc.InvalidInputError)
    for k in (0, 2, 3):
        reference.assert_true(outcomes[k], SMALL | {"demand": demands[k]})


@pytest.mark.parametrize("on_iteration", [None, id])
def test_a_refused_upload_gives_its_reason(server, on_iteration):
    with pytest.raises(risgrpc.InvalidInputError, match="^demand: "):
        run(server, lambda client: client.optimize(network(LARGE, demand=-1), on_iteration=on_iteration))


@pytest.mark.parametrize("on_iteration", [None, id])
def test_cancelling_the_task_cancels_the_solve(server, on_iteration):
    label = f"cancelled task {on_iteration}"

    async def use(client):
        task = asyncio.create_task(client.optimize(network(SLOW), on_iteration=on_iteration, label=label, **ENDLESS))
        await asyncio.to_thread(await_state, server, label, "RUNNING")
        task.cancel()
        await asyncio.to_thread(await_state, server, label, "ABANDONED")
        return task.cancelled()

    assert run(server, use)


def test_one_client_serves_one_event_loop_after_another(server):
    client = risgrpc.AsyncClient(server)

    for _ in range(2):
        reference.assert_true(asyncio.run(client.optimize(network())), SMALL)


@pytest.mark.parametrize("arrays", [SMALL, LARGE], ids=["one message", "chunks"])
def test_a_missing_server_gets_advice(arrays):
    with dead_address() as address, pytest.raises(risgrpc.UnavailableError, match="risgrpc serve"):
        run(address, lambda client: client.optimize(network(arrays)), retry_seconds=0)


def test_an_upload_that_the_server_ends_early_keeps_its_status(start_server, tmp_path):
    """The status races with the failed write of a chunk, so many calls try it."""
    (tmp_path / "key").write_text("a-key-made-for-this-test")
    address = start_server("--api-key-file", tmp_path / "key").address

    async def use(client):
        return await asyncio.gather(*(client.evaluate(network(HUGE)) for _ in range(24)), return_exceptions=True)

    errors = run(address, use, api_key="another-key")

    assert {type(error) for error in errors} == {risgrpc.UnauthenticatedError}


def test_uploads_wait_for_a_server_whose_memory_is_full(start_server):
    address = start_server("--memory-budget-mb", 64).address

    async def use(client):
        return await asyncio.gather(*(client.evaluate(network(HUGE)) for _ in range(12)))

    totals = [evaluation.total_load for evaluation in run(address, use)]

    assert totals == pytest.approx([reference.total_load(HUGE, 0)] * 12, rel=1e-9)
