"""Keeps the memory of one request, and of gRPC's copy of it, for the next.

Touching fresh pages can cost more than the solve, and neither block can come from a pool: gRPC takes only `bytes`.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_HEADROOM_BYTES = 1 << 14
_placeholders: list[np.ndarray] = []

# glibc returns freed memory to the system beyond twice the largest block freed so far. This one is never touched.
np.empty(8 << 20, np.uint8)


@contextmanager
def reused(request_bytes: int) -> Iterator[None]:
    """Between calls, placeholders stand where the two blocks were, so that the caller's own arrays go elsewhere."""
    _placeholders.clear()
    yield
    _placeholders[:] = [np.empty(request_bytes + _HEADROOM_BYTES, np.uint8) for _ in range(2)]
