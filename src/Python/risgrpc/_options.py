"""How to solve."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from ._arrays import coefficient_matrix, not_empty, reals
from ._domains import Domain, domain_messages
from ._errors import InvalidInputError
from ._wire import tensor, with_scalars
from .v1 import solve_pb2


class Options(TypedDict, total=False):
    """The keyword arguments of every `optimize`. One that is left out or None has its default."""

    method: str | None
    """"joint" (default), "ica", "no-ris", "random", "decomposition-1", "decomposition-2", "ica-exhaustive" or
    "exhaustive"."""
    domain: Domain | Sequence[Domain] | None
    """"ideal", "continuous" (default), "1bit", "2bit" and so on, `Discrete`, `Codebook`, `Fixed` or `Grouped`; or a
    list with one for each surface."""
    objective: str | None
    """"total" (default) for the sum of the cell loads, or "max" for the busiest cell."""
    max_load: ArrayLike | None
    """A cap on the load, for each cell or one for all."""
    tolerance: float | None
    """Joint: the relative gain that is still worth an iteration. The paper's methods: the absolute change in load."""
    max_iterations: int | None
    time_limit_seconds: float | None
    """After this long, the best point so far is returned."""
    initial: ArrayLike | Sequence[ArrayLike] | None
    """Coefficients to start from, [surface, element]."""
    restarts: int | None
    """Further starts of joint, from random coefficients."""
    seed: int | None
    """Seeds the random method and the restarts."""
    sensitivity: bool | None
    """Also compute `headroom` and `marginal_cost`."""
    label: str | None
    """Names the solve for those who watch the server."""


def _choices(values: Iterable[tuple[str, int]]) -> dict[str, int]:
    """METHOD_NO_RIS goes by "no-ris"."""
    return {name.split("_", 1)[1].lower().replace("_", "-"): number for name, number in values if number}


_CHOICES = {"method": _choices(solve_pb2.Method.items()), "objective": _choices(solve_pb2.Objective.items())}


def options_message(options: Options) -> solve_pb2.Options:
    check_keywords(options, Options.__annotations__)
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    message = solve_pb2.Options()
    if "domain" in given:
        message.domains.extend(domain_messages(given.pop("domain")))
    if "max_load" in given:
        message.max_load.extend(not_empty("max_load", reals("max_load", given.pop("max_load"))))
    if "initial" in given:
        message.initial.CopyFrom(tensor(coefficient_matrix("initial", given.pop("initial"))))
    for name in _CHOICES.keys() & given.keys():
        given[name] = _choose(name, given[name])
    return with_scalars(message, given)


def check_keywords(given: Mapping[str, object], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            close = get_close_matches(name, list(known), n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"expected one of {', '.join(known)}"
            raise TypeError(f"unexpected keyword argument {name!r}; {hint}")


def _choose(name: str, value: object) -> int:
    choices = _CHOICES[name]
    if not isinstance(value, str) or value not in choices:
        raise InvalidInputError(f"{name}: expected one of {', '.join(choices)}; got {value!r:.80}")
    return choices[value]
