"""The tables in tests/Cases, which the SDK and the command line are held to as well."""

import json
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import risgrpc
from risgrpc._model.coefficients import CoefficientArray, CoefficientForm
from risgrpc._model.domains import domain_messages
from risgrpc._transport.endpoint import parse_addresses

DEFAULTS = dict(tx_power=1, noise_power=1, demand=1, serving_cell="strongest")


def cases(table, title):
    rows = json.loads((Path(__file__).parents[2] / f"Cases/{table}.json").read_text("utf-8"))
    return pytest.mark.parametrize("case", rows, ids=[row[title] for row in rows])


@contextmanager
def outcome_of(case):
    if "error" not in case:
        yield
        return
    with pytest.raises(risgrpc.InvalidInputError) as raised:
        yield
    assert [word for word in case["error"] if word.lower() not in str(raised.value).lower()] == [], raised.value


@cases("domains", "text")
def test_domain_names(case):
    with outcome_of(case):
        (domain,) = domain_messages(case["text"])

        assert (domain.WhichOneof("kind"), domain.discrete.levels) == (case["kind"], case.get("levels", 0))


@cases("addresses", "text")
def test_addresses(case):
    with outcome_of(case):
        risgrpc.Client(case["text"])

        assert [address._asdict() for address in parse_addresses(case["text"])] == case["servers"]


@cases("layouts", "name")
def test_layouts(case):
    arrays = {name: np.arange(1, np.prod(shape) + 1).reshape(shape) for name, shape in case["shapes"].items()}
    coefficients = arrays.pop("coefficients", None)
    settings = {name: case.get(name) for name in ("axes", "merge", "surface_sizes")}

    with outcome_of(case):
        network = risgrpc.Network(**DEFAULTS | settings | arrays)
        read = {name: (getattr(network, name), axes) for name, axes in network._axes.items()}
        if coefficients is not None:
            matrix = CoefficientForm("coefficients", CoefficientArray(coefficients), network).numbers()
            read["coefficients"] = matrix, ("surface", "element")

        for name, expected in case["expect"].items():
            array, axes = read[name]
            named = [axes.index(axis) for axis in expected["axes"].split()]
            values = np.moveaxis(array, named, range(len(named)))
            assert values.size == np.size(expected["values"])
            assert values.reshape(values.shape[:len(named)]).tolist() == expected["values"]
