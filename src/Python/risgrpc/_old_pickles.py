"""Lets objects that releases 1.0 and 1.1 pickled load. A pickle names the module that then held each class."""

from __future__ import annotations

import sys

from ._clients import asynchronous, blocking
from ._model import domains, network, options, rates, results, scenario, units, update
from ._transport import endpoint

_MOVED_MODULES = {
    "risgrpc._async_client": asynchronous,
    "risgrpc._client": blocking,
    "risgrpc._domains": domains,
    "risgrpc._endpoint": endpoint,
    "risgrpc._network": network,
    "risgrpc._options": options,
    "risgrpc._rates": rates,
    "risgrpc._results": results,
    "risgrpc._scenario": scenario,
    "risgrpc._units": units,
    "risgrpc._update": update,
}


def register_old_module_names() -> None:
    sys.modules.update(_MOVED_MODULES)
