"""Arrays that name their own dimensions, as an xarray's `DataArray` does."""

from __future__ import annotations

from collections.abc import Collection

from .._errors import InvalidInputError, warn
from .axes import ALL_AXES, DELAY_AXES, PATH_AXES, PLAIN_AXES

_SYNONYMS = {"ue": "user", "rx": "user", "receiver": "user", "bs": "cell", "tx": "cell", "transmitter": "cell"}


def dimension_names(name: str, value: object) -> tuple[str, ...]:
    """Those of an array, or of each array in a list. Nothing for an array without names."""
    if not isinstance(value, (list, tuple)) or not value:
        return _names_of_array(value)
    first = _names_of_array(value[0])
    if first and any(_names_of_array(part) != first for part in value):
        raise InvalidInputError(f"{name}: its arrays differ in their dimensions. Give all of them ({', '.join(first)})")
    return first


def axes_from_dimensions(name: str, value: object, merged_axes: Collection[str]) -> tuple[str, ...] | None:
    """None where the default order holds: the names are not ours, or they agree with it."""
    dimensions = dimension_names(name, value)
    meaningful = {*ALL_AXES, *DELAY_AXES, *PATH_AXES, *merged_axes}
    default = PLAIN_AXES[name]
    if isinstance(value, (list, tuple)):
        default = tuple(axis for axis in default if axis != "surface")
    if meaningful.isdisjoint(dimensions):
        _warn_of_misplaced_synonyms(name, dimensions, default)
        return None
    if len(dimensions) == len(default) and not _is_misplaced(meaningful, dimensions, default):
        return None
    return dimensions


def check_dimensions_agree(name: str, value: object, axes: tuple[str, ...]) -> None:
    """`axes=` may rename a dimension, but not give its name to another."""
    dimensions = dimension_names(name, value)
    shared_in_their_order = [dimension for dimension in dimensions if dimension in axes]
    shared_in_our_order = [axis for axis in axes if axis in dimensions]
    is_moved = len(dimensions) == len(axes) and _is_misplaced(axes, dimensions, axes)
    if is_moved or shared_in_their_order != shared_in_our_order:
        raise InvalidInputError(
            f"{name}: has the dimensions ({', '.join(dimensions)}), but axes= says ({', '.join(axes)}). Transpose it, "
            "or give axes= without it"
        )


def _warn_of_misplaced_synonyms(name: str, dimensions: tuple[str, ...], default: tuple[str, ...]) -> None:
    """Such a name is too loose to read an array by: "bs" may also run over a base station's antennas."""
    meanings = tuple(_SYNONYMS.get(dimension.lower(), "") for dimension in dimensions)
    if len(dimensions) == len(default) and _is_misplaced(default, meanings, default):
        warn(
            f"{name}: has the dimensions ({', '.join(dimensions)}), but is read as ({', '.join(default)}). Rename "
            "them, or name its axes with axes="
        )


def _is_misplaced(names: Collection[str], dimensions: tuple[str, ...], axes: tuple[str, ...]) -> bool:
    """Whether one of the names stands where `axes` has another."""
    return any(dimension in names and dimension != axis for dimension, axis in zip(dimensions, axes))


def _names_of_array(value: object) -> tuple[str, ...]:
    dimensions = getattr(value, "dims", ())
    if not isinstance(dimensions, tuple):  # An h5py dataset has `dims` too, of another kind.
        return ()
    return tuple(_our_spelling(str(dimension)) for dimension in dimensions)


def _our_spelling(dimension: str) -> str:
    """The dimension "Users" is the axis user."""
    singular = dimension.lower().removesuffix("s")
    return singular if singular in ALL_AXES else dimension
