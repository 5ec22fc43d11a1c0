"""Random drops of the paper's hexagonal network, which the server draws."""

from __future__ import annotations

from typing import TypedDict

import numpy as np

from ._arrays import Reals
from ._network import Network
from ._options import check_keywords
from ._wire import from_tensor, with_scalars
from .v1 import scenario_pb2, service_pb2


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


class GeneratedNetwork(Network):
    """A network that also tells where its nodes stand: each array has a row (x, y) in metres for each node."""

    cell_positions: Reals
    ris_positions: Reals
    user_positions: Reals


def scenario_message(scenario: Scenario) -> scenario_pb2.Scenario:
    check_keywords(scenario, Scenario.__annotations__)
    return with_scalars(scenario_pb2.Scenario(), scenario)


def read_generated(response: service_pb2.GenerateNetworkResponse) -> GeneratedNetwork:
    message = response.network
    has_surfaces = message.HasField("bs_to_ris")
    network = GeneratedNetwork(
        direct=from_tensor(message.direct),
        bs_to_ris=from_tensor(message.bs_to_ris) if has_surfaces else None,
        ris_to_ue=from_tensor(message.ris_to_ue) if has_surfaces else None,
        serving_cell=list(message.serving_cell) or None,
        ris_cell=list(message.ris_cell) or None,
        surface_sizes=list(message.surface_sizes) or None,
        tx_power=list(message.tx_power),
        noise_power=list(message.noise_power),
        demand=list(message.demand),
        bandwidth=message.bandwidth if message.HasField("bandwidth") else 1.0,
    )
    for name in ("cell_positions", "ris_positions", "user_positions"):
        vars(network)[name] = np.array([(point.x, point.y) for point in getattr(response, name)]).reshape(-1, 2)
    return network
