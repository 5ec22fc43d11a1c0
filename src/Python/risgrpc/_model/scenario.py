"""Random drops of the paper's hexagonal network, which the server draws."""

from __future__ import annotations

from typing import Any, TypedDict

import numpy as np

from .._layout.arrays import Reals
from .._layout.axes import CHANNEL_AXES, VECTOR_AXES
from .._layout.named_array import NamedArray
from ..v1 import network_pb2, scenario_pb2, service_pb2
from .messages import check_keywords, from_tensor, with_fields
from .network import Network

_POSITIONS = ("cell_positions", "ris_positions", "user_positions")


class Scenario(TypedDict, total=False):
    """The keyword arguments of `generate_network`, in metres, Hz, watts and bit/s. The defaults are the paper's."""

    seed: int
    cells: int
    """1, 3, 7 (default), 19, 37 or 61."""
    users_per_cell: int
    surfaces_per_cell: int
    elements_per_surface: int
    cell_radius: float
    ris_distance: float
    min_distance: float
    direct_exponent: float
    bs_to_ris_exponent: float
    ris_to_ue_exponent: float
    carrier_frequency: float
    bandwidth: float
    tx_power: float
    noise_density_dbm: float
    """dBm/Hz."""
    demand: float
    rician_factor: float
    """On the links to and from the surfaces, the power of the line of sight over that of the scattered paths."""
    antennas: int
    """At each base station."""
    user_antennas: int


class GeneratedNetwork(Network):
    """A network that also tells where its nodes stand: each array has a row (x, y) in metres for each node."""

    cell_positions: Reals
    ris_positions: Reals
    user_positions: Reals

    def replace(self, **changes: Any) -> GeneratedNetwork:
        """Like `Network.replace`. The positions of cells, surfaces or users stay, unless their number changes."""
        network = object.__new__(GeneratedNetwork)
        vars(network).update(vars(super().replace(**changes)))
        counts = {"cell_positions": network.cells, "ris_positions": network.surfaces, "user_positions": network.users}
        for name, count in counts.items():
            positions = getattr(self, name, ())
            still_fit = count > 0 and len(positions) == count
            vars(network)[name] = positions if still_fit else np.empty((0, 2))
        return network

    def to_dict(self) -> dict[str, Any]:
        """Like `Network.to_dict`, with the positions."""
        variables = super().to_dict()
        for name in _POSITIONS:
            positions = getattr(self, name, ())
            if len(positions):
                variables[name] = positions
        return variables


def scenario_message(scenario: Scenario) -> scenario_pb2.Scenario:
    check_keywords(scenario, Scenario.__annotations__)
    return with_fields(scenario_pb2.Scenario(), scenario)


def read_generated(response: service_pb2.GenerateNetworkResponse) -> GeneratedNetwork:
    message = response.network
    arrays: dict[str, Any] = {name: getattr(message, name)[:] or None for name in VECTOR_AXES}
    arrays |= {name: _channel(name, message) for name in CHANNEL_AXES if message.HasField(name)}
    bandwidth = message.bandwidth if message.HasField("bandwidth") else 1.0
    network = GeneratedNetwork(**arrays, bandwidth=bandwidth)
    for name in _POSITIONS:
        points = [(point.x, point.y) for point in getattr(response, name)]
        vars(network)[name] = np.array(points).reshape(-1, 2)
    return network


def _channel(name: str, message: network_pb2.Network) -> NamedArray:
    array = from_tensor(getattr(message, name))
    if "user_antenna" in CHANNEL_AXES[name]:
        array = array.reshape(*array.shape[:-1], -1, message.user_antennas or 1)
    return NamedArray(name, array, CHANNEL_AXES[name][-array.ndim:])
