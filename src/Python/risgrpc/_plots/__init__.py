"""The Matplotlib figures of a result. Only a call of `plot` or `plot_map` imports them."""

from importlib import import_module

try:
    import_module("matplotlib")
except ImportError as error:
    raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
