"""Warnings that point at the caller's own line, however deep in the package they arise."""

from __future__ import annotations

import inspect
import warnings


def warn(message: str) -> None:
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("risgrpc."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)
