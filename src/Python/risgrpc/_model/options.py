"""How to solve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

from ..v1 import service_pb2, solve_pb2
from .coefficients import CoefficientForm, Coefficients, coefficient_array
from .domains import Domain, domain_messages
from .messages import check_keywords, new_features, tensor, with_fields
from .network import Network

Method = Literal[
    "joint", "ica", "no-ris", "random", "decomposition-1", "decomposition-2", "ica-exhaustive", "exhaustive"
]
Objective = Literal["total", "max", "sum-rate", "proportional-fair", "min-rate", "energy"]


class Options(TypedDict, total=False):
    """The keyword arguments of every `optimize`. One that is left out or None has its default."""

    method: Method | None
    """Default: "joint"."""
    domain: Domain | Sequence[Domain] | None
    """"ideal", "continuous" (default), "1bit", "2bit" and so on, "3levels", `Discrete`, `Codebook`, `Fixed` or
    `Grouped`; or a list with one for each surface."""
    objective: Objective | None
    """"total" (default) for the sum of the cell loads, "max" for the busiest cell, "sum-rate", "proportional-fair",
    "min-rate" or "energy"."""
    weights: ArrayLike | None
    """For "sum-rate" and "proportional-fair": for each user or one for all. A user of weight 0 is not scheduled."""
    reassociate: bool | None
    """Also choose each user's cell."""
    max_load: ArrayLike | None
    """A cap on the load, for each cell or one for all."""
    tolerance: float | None
    """Joint: the relative gain that is still worth an iteration. The paper's methods: the absolute change in load."""
    max_iterations: int | None
    time_limit_seconds: float | None
    """After this long, the best point so far is returned."""
    initial: Coefficients | None
    """Coefficients to start from: [surface, element], one vector of all elements, or a diagonal matrix."""
    restarts: int | None
    """Further starts of joint, from random coefficients. Default: the solver decides. 0 makes one start."""
    seed: int | None
    """Seeds the random method and the restarts."""
    sensitivity: bool | None
    """Also compute `headroom` and `marginal_cost`."""
    bound: bool | None
    """Also prove a `lower_bound` on the total load."""
    label: str | None
    """Names the solve for those who watch the server."""


class CheckedOptions:
    """Options on their way to the wire. Any but those named here go to the field of `Options` that has their name."""

    def __init__(self, options: Options) -> None:
        check_keywords(options, Options.__annotations__)
        given: dict[str, Any] = dict(options)
        domain = given.pop("domain", None)
        initial = given.pop("initial", None)
        self._initial = None if initial is None else coefficient_array("initial", initial)
        message = with_fields(solve_pb2.Options(), given)
        if domain is not None:
            message.domains.extend(domain_messages(domain))
        self.features = new_features(message)
        if message.objective > solve_pb2.OBJECTIVE_MAX:  # The last objective of release 1.0.
            self.features += (f'objective="{given["objective"]}"',)
        # Not among the features: a 1.0 server ignores it, and makes one start anyway.
        message.single_start = given.get("restarts") is not None and message.restarts == 0
        self._message = message
        self._tail: bytes | None = None

    def message(self, network: Network) -> solve_pb2.Options:
        if self._initial is None:
            return self._message
        initial = CoefficientForm("initial", self._initial, network).matrix()
        message = solve_pb2.Options(initial=tensor(initial))
        message.MergeFrom(self._message)
        return message

    def request_tail(self, network: Network) -> bytes:
        """An `OptimizeRequest` without its network."""
        if self._tail is None or self._initial is not None:
            self._tail = service_pb2.OptimizeRequest(options=self.message(network)).SerializeToString()
        return self._tail
