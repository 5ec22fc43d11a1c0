"""The Python client of RisGrpc: NumPy channels in, reflection coefficients and cell loads out.

The examples in this package share a `client`, and a `network` of one user and one element:

>>> import numpy as np
>>> import risgrpc
>>> network = risgrpc.Network(
...     direct=[[1]], bs_to_ris=[[[1j]]], ris_to_ue=[[[1]]], tx_power=3.75, noise_power=1, demand=1
... )
>>> with risgrpc.Client.local() as client:
...     result = client.optimize(network)
>>> round(result.total_load, 3), round(result.no_ris_total_load, 3)
(0.25, 0.445)
"""

from ._clients.asynchronous import AsyncClient, AsyncSeries, AsyncSolveStream
from ._clients.blocking import Client, Series, SolveStream
from ._enums import Proof, Stage, StopReason, Termination
from ._errors import (
    BusyError,
    DeadlineError,
    InvalidInputError,
    RisError,
    ServerVersionError,
    TooLargeError,
    UnauthenticatedError,
    UnavailableError,
)
from ._model.domains import Codebook, Discrete, Domain, Fixed, Grouped
from ._model.network import Network
from ._model.options import Options
from ._model.rates import RateTable, Shannon
from ._model.results import Evaluation, Iteration, Result, ServerInfo
from ._model.scenario import GeneratedNetwork, Scenario
from ._model.units import dbm_to_watts, thermal_noise, watts_to_dbm
from ._model.update import Update
from ._old_pickles import register_old_module_names as _register_old_module_names

_register_old_module_names()

__version__ = "1.2.0"

__all__ = [
    "AsyncClient",
    "AsyncSeries",
    "AsyncSolveStream",
    "BusyError",
    "Client",
    "Codebook",
    "DeadlineError",
    "Discrete",
    "Domain",
    "Evaluation",
    "Fixed",
    "GeneratedNetwork",
    "Grouped",
    "InvalidInputError",
    "Iteration",
    "Network",
    "Options",
    "Proof",
    "RateTable",
    "Result",
    "RisError",
    "Scenario",
    "Series",
    "ServerInfo",
    "ServerVersionError",
    "Shannon",
    "SolveStream",
    "Stage",
    "StopReason",
    "Termination",
    "TooLargeError",
    "UnauthenticatedError",
    "UnavailableError",
    "Update",
    "dbm_to_watts",
    "thermal_noise",
    "watts_to_dbm",
]
