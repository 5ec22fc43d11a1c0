"""State numbers, as hardware tools save them, and the coefficients that they stand for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import InvalidInputError
from .._layout.arrays import Complexes, Indices, as_indices
from ..v1 import solve_pb2
from .coefficients import CoefficientForm, real_elements_of
from .domains import Domain, domain_messages
from .messages import from_tensor
from .network import Network


def coefficients_of_states(
    states: CoefficientForm, domain: Domain | Sequence[Domain], network: Network
) -> NDArray[np.complex128]:
    """[surface, element]. The numbers of padding and of `Fixed` surfaces are not read."""
    indices = as_indices("state_indices", states.numbers())
    is_real = real_elements_of(network)
    coefficients = np.zeros(is_real.shape, np.complex128)
    for surface, message in enumerate(_for_each_surface(domain, network)):
        elements = is_real[surface]
        coefficients[surface, elements] = _of_one_surface(surface, indices[surface, elements], message)
    return coefficients


def _for_each_surface(domain: Domain | Sequence[Domain], network: Network) -> list[solve_pb2.Domain]:
    messages = domain_messages(domain)
    if len(messages) == 1:
        return messages * network.surfaces
    if len(messages) != network.surfaces:
        raise InvalidInputError(
            f"domain: expected one for all surfaces, or one for each of the {network.surfaces}; got {len(messages)}"
        )
    return messages


def _of_one_surface(surface: int, indices: Indices, domain: solve_pb2.Domain) -> Complexes:
    match domain.WhichOneof("kind"):
        case "discrete":
            _check_range(surface, indices, domain.discrete.levels)
            return np.exp(2j * np.pi * indices / domain.discrete.levels)
        case "codebook":
            codebook = from_tensor(domain.codebook)
            _check_range(surface, indices, len(codebook))
            return codebook[indices]
        case "fixed":
            held = from_tensor(domain.fixed)
            if len(held) not in (1, len(indices)):
                raise InvalidInputError(
                    f"domain: Fixed has {len(held)} coefficients, but surface {surface} has {len(indices)} elements"
                )
            return held
        case kind:
            raise InvalidInputError(
                f'domain: "{kind}" has no numbered states. Name the states, as in domain="1bit" or '
                "domain=Codebook(states)"
            )


def _check_range(surface: int, indices: Indices, state_count: int) -> None:
    outside = indices[(indices < 0) | (indices >= state_count)]
    if outside.size:
        raise InvalidInputError(
            f"state_indices: surface {surface} has the state {outside[0]}, but its {state_count} states count from 0 "
            f"to {state_count - 1}. If yours count from 1, subtract 1"
        )
