"""Keeps the memory of one request, and of gRPC's copy of it, for the next.

Touching fresh pages can cost more than the solve, and neither block can come from a pool: gRPC takes only `bytes`.
glibc returns free memory to the system once it passes twice the largest block freed so far, so the two blocks are never
left free at the same time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

_HEADROOM_BYTES = 1 << 14  # gRPC's copy is a little larger than the request.
_kept: dict[str, object] = {}


@contextmanager
def reused(build: Callable[[], bytes]) -> Iterator[bytes]:
    """Each block is freed just before its successor is allocated, which then takes its place."""
    _kept.pop("request", None)
    request = build()
    _kept.pop("copy", None)
    yield request
    _kept.update(request=request, copy=np.empty(len(request) + _HEADROOM_BYTES, np.uint8))
