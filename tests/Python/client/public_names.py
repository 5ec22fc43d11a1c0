"""Lists what programs can use of the package. Run it to print what the pinned lists of releases do not have yet."""

import dataclasses
import enum
import inspect
from itertools import groupby
from pathlib import Path

import risgrpc

FOLDER = Path(__file__).parent / "released"


def current():
    """Pairs of an owner and a name. A parameter that may go by position has its position: 0=network."""
    names = {("risgrpc", name) for name in risgrpc.__all__}
    for name in risgrpc.__all__:
        thing = getattr(risgrpc, name)
        if inspect.isfunction(thing):
            names |= _parameters(name, thing)
        elif isinstance(thing, enum.EnumMeta):
            names |= {(name, f"{member.name}={member.value}") for member in thing}
        elif isinstance(thing, type) and issubclass(thing, dict):
            names |= {(name, key) for key in thing.__annotations__}
        elif isinstance(thing, type):
            names |= _members(name, thing)
    return names


def pinned(release="*"):
    lines = (line.split() for path in FOLDER.glob(f"{release}.txt") for line in path.read_text().splitlines())
    return {(owner.removesuffix(":"), name) for owner, *names in lines for name in names}


def _members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("risgrpc")]
    members = {key for base in own for key in [*vars(base), *vars(base).get("__annotations__", ())] if key[0] != "_"}
    names = {(name, member) for member in members}
    if issubclass(kind, Exception):
        return names | {(name, f"is:{base.__name__}") for base in kind.__mro__[1:-3]}
    for member in members:
        method = getattr(kind, member, None)
        if callable(method):
            names |= _parameters(f"{name}.{member}", method)
    made_by_callers = dataclasses.is_dataclass(kind) or name.endswith("Client")
    return names | _parameters(name, kind) if made_by_callers else names


def _parameters(owner, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    return {
        (f"{owner}()", f"{k}={each.name}" if each.kind is each.POSITIONAL_OR_KEYWORD else each.name)
        for k, each in enumerate(parameters)
    }


if __name__ == "__main__":
    for owner, pairs in groupby(sorted(current() - pinned()), lambda pair: pair[0]):
        print(f"{owner}:", *(name for _, name in pairs))
