"""The part of the soak that sends spoiled requests, as raw messages."""

from __future__ import annotations

import math
import random
import re
import resource
import sys
from collections import Counter
from typing import Any

import grpc
import numpy as np
from harness import Server, Verdict, server
from risgrpc.v1 import network_pb2, service_pb2

MEMORY_CAP_MB = 256
EDGE_INTEGERS = [0, 1, 2, 3, 7, 61, 255, 4096, 65537, 2**31 - 1, -1, -(2**31)]
EDGE_REALS = [0.0, -0.0, -1.0, -30.0, 5e-324, 1e-300, 1e-30, 0.5, 1e30, 1e300, math.inf, -math.inf, math.nan]
TINY = {"cells": 3, "users_per_cell": 2, "surfaces_per_cell": 1, "elements_per_surface": 2}


def spoil(message: Any, draw: random.Random) -> None:
    """Changes one field, at any depth, to a value from the edges of its type."""
    present = [field for field, _ in message.ListFields()]
    field = draw.choice(present if present and draw.random() < 0.7 else message.DESCRIPTOR.fields or [None])
    if field is None:
        return
    value = getattr(message, field.name)
    repeated = hasattr(value, "extend")
    if draw.random() < 0.1:
        message.ClearField(field.name)
    elif field.message_type is not None:
        child = value if not repeated else draw.choice(value) if value and draw.random() < 0.7 else value.add()
        child.SetInParent()
        spoil(child, draw)
    elif not repeated:
        setattr(message, field.name, edge_value(field, value, draw))
    elif value and draw.random() < 0.7:
        value[draw.randrange(len(value))] = edge_value(field, None, draw)
    else:
        value.extend([edge_value(field, None, draw)] * draw.choice([1, 1, 2, 1000]))


def edge_value(field: Any, current: Any, draw: random.Random) -> Any:
    if field.type == field.TYPE_BYTES:
        at, number = draw.randrange(len(current) // 8 + 1) * 8, np.float64(draw.choice(EDGE_REALS)).tobytes()
        return draw.choice([current[:at] + number + current[at + 8:], number * (len(current) // 8), current[:at]])
    return draw.choice({
        field.TYPE_DOUBLE: EDGE_REALS,
        field.TYPE_BOOL: [False, True],
        field.TYPE_STRING: ["\0\n<%s>\U0001f4e1", "x" * 100_000],
        field.TYPE_UINT64: [1, 2**64 - 1],
        field.TYPE_ENUM: range(-1, 10),
    }.get(field.type, EDGE_INTEGERS))


def garble(data: bytes, draw: random.Random) -> bytes:
    at = draw.randrange(len(data) + 1)
    return draw.choice([data[:at], data[:at] + draw.randbytes(1) + data[at + 1:], data[:at] + draw.randbytes(4) + data])


def add_second_tap(network: Any) -> None:
    network.subcarriers = 4
    for link, rank in [(network.direct, 4), (network.bs_to_ris, 5), (network.ris_to_ue, 4)]:
        link.shape[:] = [2, *[1] * (rank - 1 - len(link.shape)), *link.shape]
        link.data += (0.5j * np.frombuffer(link.data, complex)).tobytes()


def precoders_for(network: Any) -> dict[str, Any]:
    if network.access != network_pb2.ACCESS_SPATIAL:
        return {}
    antennas = [1, *network.direct.shape][-3]
    shape = [antennas, network.direct.shape[-1]]
    return {"precoders": {"shape": shape, "data": np.full(shape, 0.1j).tobytes()}}


def sound_call(drawn: Any, draw: random.Random) -> tuple[str, list[Any]]:
    """The name and the requests of a call that the server would carry out, unless its features do not go together."""
    table = {"sinr_db": [-5, 5, 15], "rates": [0.3, 2, 4], "interpolate": draw.random() < 0.5}
    rate = draw.choice([{"shannon": {"gap_db": 3, "efficiency": 0.8, "max_rate": 5}}, {"table": table}, {"preset": 1}])
    network = type(drawn)(**draw.choice([
        {}, {}, {"rate": rate}, {"interference": 2}, {"skip_unreachable": True},
        {"access": "ACCESS_SPATIAL"}, {"power_allocation": "POWER_ALLOCATION_WATER_FILLING"},
    ]))
    network.MergeFrom(drawn)
    if draw.random() < 0.2:
        add_second_tap(network)
    if draw.random() < 0.1:
        network.strongest_cell = True
        network.ClearField("serving_cell")

    shape = network.bs_to_ris.shape[-2:]
    states = {"shape": [2], "data": np.array([1j, -0.5]).tobytes()}
    phi = {"shape": shape, "data": np.ones(shape, complex).tobytes()}
    evaluate = {"coefficients": phi, "gradient": True} | precoders_for(network)
    domain = draw.choice([{"ideal": {}}, {}, {"discrete": {"levels": 2}}, {"codebook": states}, {"groups": [0, 0]}])
    options = {"method": draw.choice([*[0] * 8, *range(9)]), "domains": [domain]}
    options |= draw.choice([
        {}, {"initial": phi}, {"max_load": [0.5]}, {"sensitivity": True}, {"bound": True}, {"reassociate": True},
        {"objective": 3, "weights": [1, 0, 2, 1, 1, 3]}, *({"objective": goal} for goal in range(2, 7)),
    ])
    solve = {"network": network, "options": options}
    update = {"users": range(len(drawn.serving_cell)), "direct": {"shape": network.direct.shape}, "chunked": True}
    steps = [
        {"open": {"network": network}}, {"update": update}, {"chunk": network.direct.data},
        {"optimize": {"options": options, "progress": True}},
        {"update": {"demand": [1e4], "direct": network.direct, "rate": rate, "max_streams": 1}},
        {"evaluate": evaluate}, {"stop": {}},
    ]
    method, requests = draw.choice([
        ("Optimize", [solve]),
        ("OptimizeStream", [solve]),
        ("OptimizeBatch", [{"requests": [solve, {"network": drawn}, solve]}]),
        ("OptimizeSeries", steps),
        ("Evaluate", [evaluate | {"network": network, "sensitivity": True}]),
        ("GenerateNetwork", [{"scenario": TINY | {"rician_factor": 2, "antennas": 2, "user_antennas": 2}}]),
    ])
    return method, [getattr(service_pb2, f"{method}Request")(**request) for request in requests]


def malformed(seed: int, scale: float) -> Verdict:
    """Spoils requests until 5,000 have failed, on a server with a capped heap and data segment.

    Those that remain valid must give no NaN as a load, a rate, an objective or a bound.
    """
    with server(DOTNET_GCHeapHardLimit=f"{MEMORY_CAP_MB << 20:x}") as running:
        resource.prlimit(running.process.pid, resource.RLIMIT_DATA, (4 * MEMORY_CAP_MB << 20,) * 2)

        def drawn(antennas: int = 1, user_antennas: int = 1) -> Any:
            scenario = TINY | {"seed": seed, "demand": 1e4, "antennas": antennas, "user_antennas": user_antennas}
            request = service_pb2.GenerateNetworkRequest(scenario=scenario)
            return running.exchange("GenerateNetwork", [request.SerializeToString()])[0].network

        networks = [drawn(), drawn(), drawn(antennas=2), drawn(antennas=2, user_antennas=2)]
        outcomes: Counter[str] = Counter()
        while outcomes.total() - outcomes["OK"] < 5000 * scale and outcomes.total() < 20_000 * scale:
            draw = random.Random(f"{seed} {outcomes.total()}")
            outcomes[send_spoiled(running, draw.choice(networks), draw)] += 1
        alive = drawn() == networks[0]
        peak = running.megabytes("VmHWM")
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    return alive and outcomes.keys() <= ACCEPTED, f"{outcomes.total()} requests: {counts}; peak {peak:.0f} MB"


# A request that is valid but asks for hours of work meets the caller's deadline.
ACCEPTED = {"OK", "INVALID_ARGUMENT", "RESOURCE_EXHAUSTED", "DEADLINE_EXCEEDED"}
NAN_FIGURE = re.compile(r"(loads?|objective_value|lower_bound|user_rates): -?nan")


def send_spoiled(running: Server, network: Any, draw: random.Random) -> str:
    method, requests = sound_call(network, draw)
    victim, as_bytes = draw.randrange(len(requests)), draw.random() < 0.25
    for _ in range(0 if as_bytes else draw.choice([1, 1, 2, 4])):
        spoil(requests[victim], draw)
    encoded = [request.SerializeToString() for request in requests]
    encoded[victim] = garble(encoded[victim], draw) if as_bytes else encoded[victim]
    try:
        answers = running.exchange(method, encoded, timeout=3)
        answers = answers[0].answers if method == "OptimizeBatch" else answers
        refusals = [answer.refusal.code for answer in answers if hasattr(answer, "refusal") and answer.refusal.code]
        outcome = next((code.name for code in grpc.StatusCode if code.value[0] in refusals), "OK")
        if method != "GenerateNetwork" and NAN_FIGURE.search(str(answers)):
            outcome = "NaN"
    except grpc.RpcError as error:
        outcome = error.code().name
    if outcome not in ACCEPTED:
        print(f"{outcome} from {method}:", *(request.hex() for request in encoded), file=sys.stderr)
    return outcome
