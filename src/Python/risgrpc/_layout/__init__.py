"""From a caller's arrays, in any order of axes and any container, to arrays in the contract's order."""

from .layout import Layout

__all__ = ["Layout"]  # Networks that releases 1.0 and 1.1 pickled look for it here.
