"""The service's calls, for both clients."""

from __future__ import annotations

from collections.abc import Iterable

from .._errors import InvalidInputError
from .._model.messages import new_features
from .._model.network import Network, checked
from .._model.options import CheckedOptions, Options
from .._model.reading import read_server_info
from .._model.results import Result, ServerInfo
from .._model.scenario import GeneratedNetwork, Scenario, read_generated, scenario_message
from .._transport.base import Transport
from ..v1 import service_pb2
from .campaign import Campaign
from .series import SeriesCalls
from .solving import OnIteration, Solve, solve


class Calls:
    def __init__(self, transport: Transport) -> None:
        self.transport = transport

    async def optimize(self, network: Network, on_iteration: OnIteration | None, options: Options) -> Result:
        return await solve(self.transport, checked(network), CheckedOptions(options), on_iteration)

    def solve(self, network: Network, options: Options) -> Solve:
        return Solve(self.transport, checked(network), CheckedOptions(options), progress=True)

    def series(self, network: Network) -> SeriesCalls:
        return SeriesCalls(self.transport, checked(network))

    async def campaign(
        self, networks: Network | Iterable[Network], concurrency: int | None, progress: bool, options: Options
    ) -> Campaign:
        if concurrency is not None and concurrency < 1:
            raise InvalidInputError(f"concurrency: expected at least 1, got {concurrency}")
        if not isinstance(networks, (Network, Iterable)):
            expected = "a list, a generator or a network with drops"
            raise InvalidInputError(f"networks: expected {expected}, got {type(networks).__name__}")
        if isinstance(networks, Network):
            networks = [networks]
        # Bad options, and a missing server or key, are raised here, once, and not kept for every item.
        checked_options = CheckedOptions(options)
        info = await self.server_info()
        return Campaign(self.transport, info, networks, checked_options, concurrency, progress)

    async def generate_network(self, scenario: Scenario) -> GeneratedNetwork:
        message = scenario_message(scenario)
        request = service_pb2.GenerateNetworkRequest(scenario=message).SerializeToString()
        response = await self.transport.call("GenerateNetwork", request, new_features(message))
        return read_generated(service_pb2.GenerateNetworkResponse.FromString(response))

    async def server_info(self) -> ServerInfo:
        response = await self.transport.call("GetServerInfo", b"")
        return read_server_info(service_pb2.GetServerInfoResponse.FromString(response))
