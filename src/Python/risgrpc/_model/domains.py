"""The values that a surface's coefficients may take."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from .._errors import InvalidInputError
from .._layout.arrays import complexes, vector, warn_of_state_numbers
from ..v1 import solve_pb2
from .messages import tensor, with_fields

# Both take only as many levels as the contract's int32 holds.
_BITS = re.compile(r"0*([1-9]|[12][0-9]|30)[- ]?bit")
_LEVELS = re.compile(r"([0-9]{1,9})[- ]?levels")


@dataclass(frozen=True)
class Discrete:
    """Evenly spaced phases of amplitude 1: state n is exp(2 pi i n / levels). "2bit" is `Discrete(4)`.

    >>> client.optimize(network, domain=risgrpc.Discrete(8)).state_indices.tolist()
    [[6]]
    """

    levels: int


@dataclass(frozen=True, eq=False)
class Codebook:
    """Any list of complex states, such as the measured ones of a real element.

    >>> client.optimize(network, domain=risgrpc.Codebook([0.9j, -0.8j])).state_indices.tolist()
    [[1]]
    """

    states: ArrayLike


@dataclass(frozen=True, eq=False)
class Fixed:
    """Holds a surface at given coefficients: one for each element, or one for all. `Fixed(0)` takes it away.

    >>> round(client.optimize(network, domain=risgrpc.Fixed(0)).total_load, 3)
    0.445
    """

    coefficients: ArrayLike


@dataclass(frozen=True, eq=False)
class Grouped:
    """A domain in which the elements with the same label in `groups` share a control line, and so a coefficient.

    >>> four = network.replace(bs_to_ris=np.full((1, 1, 4), 1j), ris_to_ue=[[[1], [1], [-1], [-1]]])
    >>> client.optimize(four, domain=risgrpc.Grouped("2bit", [0, 0, 1, 1])).state_indices.tolist()
    [[3, 3, 1, 1]]
    """

    domain: str | Discrete | Codebook
    groups: ArrayLike


Domain = str | Discrete | Codebook | Fixed | Grouped


def domain_messages(domain: Domain | Sequence[Domain]) -> list[solve_pb2.Domain]:
    if isinstance(domain, (list, tuple)) and domain:
        return [_message(each) for each in domain]
    return [_message(domain)]


def _message(domain: object) -> solve_pb2.Domain:
    match domain:
        case str():
            return _message_by_name(domain)
        case Discrete(levels):
            return solve_pb2.Domain(discrete=with_fields(solve_pb2.Domain.Discrete(), {"levels": levels}))
        case Codebook(states):
            return solve_pb2.Domain(codebook=tensor(complexes(vector("states", states))))
        case Fixed(coefficients):
            held = vector("coefficients", coefficients)
            warn_of_state_numbers("Fixed", held)
            return solve_pb2.Domain(fixed=tensor(complexes(held)))
        case Grouped(inner, groups):
            message = _message(inner)
            message.ClearField("groups")
            return with_fields(message, {"groups": vector("groups", groups)})
    raise _unknown(domain)


def _message_by_name(text: str) -> solve_pb2.Domain:
    name = text.lower()
    if name == "ideal":
        return solve_pb2.Domain(ideal=solve_pb2.Domain.Ideal())
    if name == "continuous":
        return solve_pb2.Domain(continuous=solve_pb2.Domain.Continuous())
    bits = _BITS.fullmatch(name)
    if bits:
        return _message(Discrete(2 ** int(bits[1])))
    levels = _LEVELS.fullmatch(name)
    if levels:
        return _message(Discrete(int(levels[1])))
    raise _unknown(text)


def _unknown(domain: object) -> InvalidInputError:
    return InvalidInputError(
        'domain: expected "ideal", "continuous", "1bit", "2bit" and so on, "3levels", Discrete(levels), '
        "Codebook(states), Fixed(coefficients), Grouped(domain, groups), or a list with one for each surface; "
        f"got {domain!r:.80}"
    )
