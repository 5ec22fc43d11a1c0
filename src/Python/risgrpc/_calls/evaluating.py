"""One evaluation, in a series or on its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from .._errors import InvalidInputError
from .._model.coefficients import CoefficientForm, Coefficients, coefficient_array
from .._model.domains import Domain
from .._model.messages import tensor
from .._model.network import Network
from .._model.precoders import precoder_array
from .._model.reading import read_evaluation
from .._model.results import Evaluation
from .._model.states import coefficients_of_states
from .._transport.base import Transport
from .._transport.status import Features
from ..v1 import series_pb2, service_pb2, solve_pb2
from . import encoding
from .exchange import Exchange, call_with_network


class EvaluateCall:
    """The checked arguments of `evaluate`. It remembers the form of the coefficients, which the gradient gets too."""

    def __init__(
        self,
        network: Network,
        coefficients: Coefficients | None,
        state_indices: Coefficients | None,
        domain: Domain | Sequence[Domain] | None,
        precoders: ArrayLike | None,
        sensitivity: bool,
        gradient: bool,
    ) -> None:
        self._network = network
        self._form = None
        self._fields: dict[str, Any] = {"sensitivity": bool(sensitivity), "gradient": bool(gradient)}
        self.features: Features = ("gradient",) if gradient else ()
        if precoders is not None:
            self._fields["precoders"] = tensor(precoder_array(precoders))
            self.features += ("precoders",)
        if state_indices is not None:
            if coefficients is not None:
                raise InvalidInputError("state_indices: give them or coefficients, not both")
            if domain is None:
                raise InvalidInputError('domain: state_indices need it, as in domain="1bit" or domain=Codebook(states)')
            self._form = CoefficientForm("state_indices", coefficient_array("state_indices", state_indices), network)
            self._fields["coefficients"] = tensor(coefficients_of_states(self._form, domain, network))
        elif domain is not None:
            raise InvalidInputError("domain: goes only with state_indices=. Coefficients need none")
        elif coefficients is not None:
            self._form = CoefficientForm("coefficients", coefficient_array("coefficients", coefficients), network)
            self._fields["coefficients"] = tensor(self._form.matrix())

    def in_series(self) -> service_pb2.OptimizeSeriesRequest:
        return service_pb2.OptimizeSeriesRequest(evaluate=series_pb2.SeriesEvaluate(**self._fields))

    async def alone(self, transport: Transport) -> Evaluation:
        if encoding.needs_chunks(self._network):
            exchange = Exchange.in_chunks(transport, self._network, self.in_series(), self.features)
            return self.read(await exchange.next())
        request_type = service_pb2.EvaluateRequest
        rest = request_type(**self._fields).SerializeToString()
        response = await call_with_network(transport, "Evaluate", request_type, self._network, rest, self.features)
        return self.read(service_pb2.EvaluateResponse.FromString(response).evaluation)

    def read(self, message: solve_pb2.Evaluation) -> Evaluation:
        evaluation = read_evaluation(message)
        if self._form is None or evaluation.gradient is None:
            return evaluation
        return replace(evaluation, gradient=self._form.like_the_callers(evaluation.gradient))
