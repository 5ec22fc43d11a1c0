"""How an SINR becomes a rate."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from numpy.typing import ArrayLike

from .._errors import InvalidInputError
from ..v1 import network_pb2
from .messages import choices, with_fields
from .rate_csv import read_rate_csv

_PRESETS = choices(network_pb2.RatePreset.DESCRIPTOR)


@dataclass(frozen=True)
class Shannon:
    """Bit/s/Hz of one stream: `min(efficiency * log2(1 + SINR / gap), max_rate)`.

    >>> capped = network.replace(rate=risgrpc.Shannon(gap_db=3, max_rate=2))
    >>> round(client.optimize(capped).total_load, 3)
    0.5
    """

    gap_db: float = 0.0
    efficiency: float = 1.0
    max_rate: float = math.inf


@dataclass(frozen=True, eq=False)
class RateTable:
    """Bit/s/Hz at rising SINRs. A row holds up to the next, as in an MCS table, or `interpolate` joins them.

    >>> table = risgrpc.RateTable(sinr_db=[0, 10, 20], rates=[1, 2, 4])
    >>> round(client.evaluate(network.replace(rate=table), [-1j]).total_load, 3)
    0.5
    """

    sinr_db: ArrayLike
    rates: ArrayLike
    interpolate: bool = False

    @staticmethod
    def from_csv(path: str | os.PathLike[str], interpolate: bool = False) -> RateTable:
        """Reads the columns headed SINR and efficiency or rate, or just two columns (dB, bit/s/Hz) with no header."""
        sinr_db, rates = read_rate_csv(Path(path))
        return RateTable(sinr_db, rates, interpolate)


RateName = Literal["shannon", "tr36942"]
Rate = Shannon | RateTable | RateName
Interference = Literal["load", "full"]
Access = Literal["orthogonal", "spatial"]
PowerAllocation = Literal["equal", "water-filling"]


def rate_message(rate: Rate | None) -> network_pb2.Rate | None:
    match rate:
        case None:
            return None
        case Shannon():
            return network_pb2.Rate(shannon=with_fields(network_pb2.Rate.Shannon(), vars(rate)))
        case RateTable():
            return network_pb2.Rate(table=with_fields(network_pb2.Rate.Table(), vars(rate)))
        case str() if rate.lower() == "shannon":
            return rate_message(Shannon())
        case str() if rate.lower() in _PRESETS:
            return with_fields(network_pb2.Rate(), {"preset": rate.lower()})
    names = ", ".join(f'"{name}"' for name in ("shannon", *_PRESETS))
    raise InvalidInputError(
        f"rate: expected Shannon(...), RateTable(...), RateTable.from_csv(path) or one of {names}; got {rate!r:.80}"
    )
