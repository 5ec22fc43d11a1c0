"""The service's calls, for both clients."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from copy import deepcopy
from functools import partial
from typing import Any

from google.protobuf.message import Message

from . import _pages, _wire
from ._errors import InvalidInputError, RisError
from ._exchange import Exchange, Solve
from ._network import Network
from ._options import Options, options_message
from ._results import Evaluation, Result, ServerInfo, read_evaluation, read_result, read_server_info
from ._scenario import GeneratedNetwork, Scenario, read_generated, scenario_message
from ._series import Coefficients, OnIteration, SeriesCalls, evaluate_request
from ._transport import Transport
from .v1 import service_pb2, solve_pb2


class Calls:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport

    async def optimize(self, network: Network, on_iteration: OnIteration | None, options: Options) -> Result:
        return await self._optimize(network, options_message(options), on_iteration)

    def solve(self, network: Network, options: Options) -> Solve:
        return Solve(self.transport, _checked(network), options_message(options), progress=True)

    def series(self, network: Network) -> SeriesCalls:
        return SeriesCalls(self.transport, _checked(network))

    async def optimize_many(
        self, networks: Iterable[Network], concurrency: int | None, progress: bool, options: Options
    ) -> list[Result | RisError]:
        if concurrency is not None and concurrency < 1:
            raise InvalidInputError(f"concurrency: expected at least 1, got {concurrency}")
        if not isinstance(networks, Iterable):
            raise InvalidInputError(f"networks: expected a list or a generator, got {type(networks).__name__}")
        message = options_message(options)
        # A missing server or key is raised here, once, and not kept for every item.
        cores = (await self.server_info()).cores * len(self.transport.endpoint.addresses)
        bar = _progress_bar(networks) if progress else None
        # A channel of its own, so that cancelling the batch spares the client's other calls.
        batch = Calls(type(self.transport)(self.transport.endpoint))
        outcomes: dict[int, Result | RisError] = {}

        async def solve(index: int, network: Network) -> None:
            try:
                outcomes[index] = await batch._optimize(network, message, None)
            except RisError as error:
                error.__context__ = None  # Like the traceback, it would keep the item's channels in memory.
                outcomes[index] = error.with_traceback(None)
            if bar is not None:
                with bar.get_lock():
                    bar.update()

        try:
            # A generator may refill its arrays for the next network while this one is still going up.
            drawn = networks if isinstance(networks, Sequence) else map(deepcopy, networks)
            jobs = (partial(solve, index, network) for index, network in enumerate(drawn))
            await batch.transport.run_all(jobs, concurrency or 2 * cores)
        finally:
            await batch.transport.close()
            if bar is not None:
                bar.close()
        return [outcomes[index] for index in range(len(outcomes))]

    async def evaluate(self, network: Network, coefficients: Coefficients | None, sensitivity: bool) -> Evaluation:
        in_series = evaluate_request(coefficients, sensitivity)
        if _wire.needs_chunks(_checked(network)._channels()):
            return read_evaluation(await Exchange.in_chunks(self.transport, network, in_series).next())
        tensor = None if coefficients is None else in_series.evaluate.coefficients
        request = service_pb2.EvaluateRequest(coefficients=tensor, sensitivity=bool(sensitivity))
        response = await self._upload("Evaluate", request, network, service_pb2.EvaluateResponse)
        return read_evaluation(response.evaluation)

    async def generate_network(self, scenario: Scenario) -> GeneratedNetwork:
        request = service_pb2.GenerateNetworkRequest(scenario=scenario_message(scenario)).SerializeToString()
        return read_generated(await self._unary("GenerateNetwork", request, service_pb2.GenerateNetworkResponse))

    async def server_info(self) -> ServerInfo:
        return read_server_info(await self._unary("GetServerInfo", b"", service_pb2.GetServerInfoResponse))

    async def _optimize(self, network: Network, options: solve_pb2.Options, on_iteration: OnIteration | None) -> Result:
        if not _wire.needs_chunks(_checked(network)._channels()) and on_iteration is None:
            request = service_pb2.OptimizeRequest(options=options)
            return read_result((await self._upload("Optimize", request, network, service_pb2.OptimizeResponse)).result)
        solve = Solve(self.transport, network, options, progress=on_iteration is not None)
        try:
            while iteration := await solve.next_iteration():
                if on_iteration is not None:
                    on_iteration(iteration)
        finally:
            solve.cancel()
        return solve.result

    async def _upload(self, method: str, request: Message, network: Network, response_type: type[Message]) -> Any:
        with _pages.reused(_wire.size(network._channels())):
            return await self._unary(method, _wire.with_network(request, network), response_type)

    async def _unary(self, method: str, request: bytes, response_type: type[Message]) -> Any:
        return response_type.FromString(await self.transport.retrying(lambda: self.transport.unary(method, request)))


def _checked(network: Network) -> Network:
    if not isinstance(network, Network):
        raise InvalidInputError(f"network: expected a risgrpc.Network, got {type(network).__name__}")
    return network


def _progress_bar(networks: Iterable[Network]) -> Any:
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError("progress=True needs tqdm: pip install tqdm") from error
    return tqdm(total=len(networks) if isinstance(networks, Sized) else None, unit="network")
