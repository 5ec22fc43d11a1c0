"""The package has a name for all that the contract has, and keeps the names that it has released."""

import copy
import dataclasses
import inspect
import pickle
from types import SimpleNamespace
from typing import get_args

import numpy as np
import public_names
import pytest
from client_support import SMALL, network

import reference
import risgrpc
from risgrpc._model import options, rates
from risgrpc._model.messages import choices
from risgrpc.v1 import network_pb2, scenario_pb2, series_pb2, service_pb2, solve_pb2


def arguments(function):
    return set(inspect.signature(function).parameters)


def attributes(kind):
    return {field.name for field in dataclasses.fields(kind)}


@pytest.mark.parametrize(
    "message, names, other_names",
    [
        (solve_pb2.Options, risgrpc.Options.__annotations__, {"domains": "domain", "single_start": "restarts"}),
        (network_pb2.Network, arguments(risgrpc.Network), {"strongest_cell": "serving_cell", "user_antennas": "axes"}),
        (network_pb2.Rate.Shannon, arguments(risgrpc.Shannon), {}),
        (network_pb2.Rate.Table, arguments(risgrpc.RateTable), {}),
        (scenario_pb2.Scenario, risgrpc.Scenario.__annotations__, {}),
        (series_pb2.SeriesUpdate, [*risgrpc.Update.__annotations__, "chunked"], {"strongest_cell": "serving_cell"}),
        (service_pb2.EvaluateRequest, arguments(risgrpc.Client.evaluate) & arguments(risgrpc.AsyncClient.evaluate), {}),
        (series_pb2.SeriesEvaluate, arguments(risgrpc.Series.evaluate) & arguments(risgrpc.AsyncSeries.evaluate), {}),
        (solve_pb2.Iteration, attributes(risgrpc.Iteration), {}),
        (solve_pb2.Evaluation, attributes(risgrpc.Evaluation), {}),
        (solve_pb2.Result, attributes(risgrpc.Result), {"evaluation": "loads"}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_every_field_of_the_contract_has_a_name(message, names, other_names):
    fields = {other_names.get(field.name, field.name) for field in message.DESCRIPTOR.fields}

    assert fields - set(names) == set()


def test_every_argument_of_a_network_reaches_the_wire():
    direct = np.ones((3, 8, 2))
    settings = dict(rate="tr36942", interference="full", max_streams=1, skip_unreachable=True, surface_sizes=[5] * 4)
    plain = network(**settings, access="spatial", power_allocation="water-filling", subcarriers=4)
    other = network(
        direct=direct,
        bs_to_ris=None,
        ris_to_ue=None,
        cascaded=direct[:, None, None] * np.ones((4, 5, 1, 1)),
        serving_cell="strongest",
        axes={"direct": "cell user user_antenna", "cascaded": "cell surface element user user_antenna"},
    )

    sent = (risgrpc._calls.encoding.with_network(service_pb2.OptimizeRequest, each, b"") for each in (plain, other))

    filled = {field for data in sent for field, _ in service_pb2.OptimizeRequest.FromString(data).network.ListFields()}
    assert filled == set(network_pb2.Network.DESCRIPTOR.fields)


@pytest.mark.parametrize("name", ["Termination", "StopReason", "Stage", "Proof"])
def test_the_enums_are_those_of_the_contract(name):
    kind = getattr(risgrpc, name)
    values = getattr(solve_pb2, name).items()
    prefix = values[0][0].removesuffix("UNSPECIFIED")

    assert [(prefix + member.name, member.value) for member in kind][1:] == values[1:]
    assert kind(0) is kind(999) is kind.UNKNOWN


@pytest.mark.parametrize(
    "words, enum, others",
    [
        (options.Method, solve_pb2.Method, []),
        (options.Objective, solve_pb2.Objective, []),
        (rates.Interference, network_pb2.Interference, []),
        (rates.Access, network_pb2.Access, []),
        (rates.PowerAllocation, network_pb2.PowerAllocation, []),
        (rates.RateName, network_pb2.RatePreset, ["shannon"]),
    ],
)
def test_the_literal_types_hold_the_words_of_the_contract(words, enum, others):
    assert set(get_args(words)) == {*choices(enum.DESCRIPTOR), *others}


@pytest.mark.parametrize("release", ["1.0", "1.1", "1.2"])
def test_released_names_stay(release):
    pinned = public_names.pinned(release)

    assert pinned and pinned - public_names.current() == set()


def test_new_names_are_pinned():
    assert public_names.current() - public_names.pinned() == set(), "Add what public_names.py prints to released/."


@pytest.mark.parametrize(
    "fields_of",
    [vars, dataclasses.asdict]
    + [lambda result, again=again: vars(again(result)) for again in (copy.copy, dataclasses.replace)]
    + [lambda result: vars(pickle.loads(pickle.dumps(result)))],
)
def test_a_result_is_a_whole_dataclass_before_any_field_is_read(client, fields_of):
    values = fields_of(client.optimize(network(), method="random"))

    assert values.keys() == attributes(risgrpc.Result)
    reference.assert_true(SimpleNamespace(**values), SMALL)


def test_a_result_keeps_its_arrays_and_is_frozen(client):
    result = client.optimize(network(), method="random")

    result.coefficients[0, 0] = 7

    assert result.coefficients[0, 0] == 7
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.total_load = 0
