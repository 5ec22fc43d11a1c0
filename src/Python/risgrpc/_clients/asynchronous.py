"""The asyncio client. Its methods are documented on the blocking one."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Iterable, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._calls.evaluating import EvaluateCall
from .._calls.series import SeriesCalls
from .._calls.solving import OnIteration, Solve
from .._errors import RisError
from .._model.coefficients import Coefficients
from .._model.domains import Domain
from .._model.network import Network, checked
from .._model.options import Options
from .._model.results import Evaluation, Iteration, Result, ServerInfo
from .._model.scenario import GeneratedNetwork, Scenario
from .._model.update import Update
from .._transport.asynchronous import AsyncioTransport
from .base import ClientBase

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


class AsyncClient(ClientBase):
    """`Client` for asyncio. Cancelling a task cancels its call.

    >>> import asyncio
    >>> async def total_loads(address):
    ...     async with risgrpc.AsyncClient(address) as client:
    ...         return [round(result.total_load, 3) async for result in client.optimize_each([network, network])]
    >>> asyncio.run(total_loads(client.address))
    [0.25, 0.25]
    """

    _transport_type = AsyncioTransport

    async def optimize(
        self, network: Network, *, on_iteration: OnIteration | None = None, **options: Unpack[Options]
    ) -> Result:
        return await self._calls.optimize(network, on_iteration, options)

    def optimize_stream(self, network: Network, **options: Unpack[Options]) -> AsyncSolveStream:
        return AsyncSolveStream(self._calls.solve(network, options), self)

    async def optimize_many(
        self,
        networks: Network | Iterable[Network],
        *,
        concurrency: int | None = None,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> list[Result | RisError]:
        campaign = await self._calls.campaign(networks, concurrency, progress, options)
        return await campaign.all_outcomes()

    async def optimize_each(
        self,
        networks: Network | Iterable[Network],
        *,
        concurrency: int | None = None,
        progress: bool = False,
        **options: Unpack[Options],
    ) -> AsyncGenerator[Result | RisError, None]:
        campaign = await self._calls.campaign(networks, concurrency, progress, options)
        try:
            outcomes = await campaign.next_outcomes()
            while outcomes:
                for outcome in outcomes:
                    yield outcome
                outcomes = await campaign.next_outcomes()
        finally:
            await campaign.close()

    async def evaluate(
        self,
        network: Network,
        coefficients: Coefficients | None = None,
        *,
        state_indices: Coefficients | None = None,
        domain: Domain | Sequence[Domain] | None = None,
        precoders: ArrayLike | None = None,
        sensitivity: bool = False,
        gradient: bool = False,
    ) -> Evaluation:
        call = EvaluateCall(checked(network), coefficients, state_indices, domain, precoders, sensitivity, gradient)
        return await call.alone(self._calls.transport)

    def series(self, network: Network) -> AsyncSeries:
        """The channels go up on entering `async with`, or else with the first call."""
        return AsyncSeries(self._calls.series(network), self)

    async def generate_network(self, **scenario: Unpack[Scenario]) -> GeneratedNetwork:
        return await self._calls.generate_network(scenario)

    async def server_info(self) -> ServerInfo:
        return await self._calls.server_info()

    async def close(self) -> None:
        await self._calls.transport.close()
        if self._server is not None:
            await asyncio.to_thread(self._server.stop)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class AsyncSolveStream(AsyncIterator[Iteration]):
    """`SolveStream` for `async for`."""

    def __init__(self, solve: Solve, client: AsyncClient) -> None:
        self._solve = solve
        self._client = client  # A local server lives as long as its client.

    @property
    def result(self) -> Result:
        return self._solve.result

    async def close(self) -> None:
        self._solve.cancel()

    async def __anext__(self) -> Iteration:
        iteration = await self._solve.next_iteration()
        if iteration is None:
            raise StopAsyncIteration
        return iteration

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class AsyncSeries:
    """`Series` for asyncio. Cancelling a task in one of its calls ends it."""

    def __init__(self, calls: SeriesCalls, client: AsyncClient) -> None:
        self._calls = calls
        self._client = client  # A local server lives as long as its client.

    async def update(self, **changes: Unpack[Update]) -> None:
        await self._calls.update(changes)

    async def optimize(self, *, on_iteration: OnIteration | None = None, **options: Unpack[Options]) -> Result:
        return await self._calls.optimize(on_iteration, options)

    async def evaluate(
        self,
        coefficients: Coefficients | None = None,
        *,
        state_indices: Coefficients | None = None,
        domain: Domain | Sequence[Domain] | None = None,
        precoders: ArrayLike | None = None,
        sensitivity: bool = False,
        gradient: bool = False,
    ) -> Evaluation:
        call = EvaluateCall(self._calls.network, coefficients, state_indices, domain, precoders, sensitivity, gradient)
        return await self._calls.evaluate(call)

    def stop(self) -> None:
        """Call it from `on_iteration` or another task."""
        self._calls.stop()

    async def close(self) -> None:
        await self._calls.close()

    async def __aenter__(self) -> Self:
        await self._calls.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __repr__(self) -> str:
        return f"AsyncSeries({self._calls.describe()})"
