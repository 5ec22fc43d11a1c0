"""Conversions to the watts that a `Network` takes. Each works on a number or an array."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_THERMAL_DBM_PER_HZ = -174.0


def dbm_to_watts(dbm: ArrayLike) -> Any:
    """A power in dBm, as watts.

    >>> print(risgrpc.dbm_to_watts(30))
    1.0
    """
    return 10 ** ((np.asarray(dbm, float) - 30) / 10)


def watts_to_dbm(watts: ArrayLike) -> Any:
    """A power in watts, as dBm.

    >>> print(risgrpc.watts_to_dbm(1))
    30.0
    """
    return 10 * np.log10(np.asarray(watts, float)) + 30


def thermal_noise(bandwidth: ArrayLike, noise_figure_db: ArrayLike = 0.0) -> Any:
    """Watts of noise in `bandwidth` Hz: -174 dBm/Hz, raised by the receiver's noise figure.

    >>> print(risgrpc.watts_to_dbm(risgrpc.thermal_noise(1e6, noise_figure_db=7)).round(1))
    -107.0
    """
    return dbm_to_watts(_THERMAL_DBM_PER_HZ + np.asarray(noise_figure_db, float)) * np.asarray(bandwidth, float)
