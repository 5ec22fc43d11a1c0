"""How many elements each surface has, and channels in which one element axis runs through all surfaces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import InvalidInputError, warn
from .arrays import as_indices
from .axes import AXES
from .named_array import NamedArray


def real_elements(sizes: Sequence[int] | NDArray[np.int32], elements: int) -> NDArray[np.bool_]:
    """[surface, element]: False for padding."""
    return np.arange(elements) < np.reshape(sizes, (-1, 1))


def with_surfaces(arrays: list[NamedArray], known: Mapping[str, int]) -> list[NamedArray]:
    """Gives stacked channels a surface axis, and adds `surface_sizes` if only the pieces of a channel tell them."""
    sizes = _agreed_sizes(arrays)
    if sizes is not None:
        arrays = [named for named in arrays if named.name != "surface_sizes"]
        arrays.append(NamedArray("surface_sizes", np.array(sizes, np.int32), ("surface",)))
    reflected = [named for named in arrays if "element" in AXES[named.name]]
    stacked = [named for named in reflected if "surface" not in named.axes]
    if not stacked:
        return arrays

    shape = _known_shape(reflected, known)
    if sizes is None:
        surfaces, elements = shape or _equal_split(stacked[0], arrays)
        sizes = [elements] * surfaces
    elif len(sizes) == 1 and shape is None and all(named.name != "ris_cell" for named in arrays):
        _warn_of_one_size_for_all(sizes[0], stacked[0].length("element"))
    if len(sizes) <= 1:
        return arrays
    elements = max(sizes) if shape is None else shape[1]
    split = {named.name: _split(named, sizes, elements) for named in stacked}
    return [split.get(named.name, named) for named in arrays]


def _known_shape(reflected: Sequence[NamedArray], known: Mapping[str, int]) -> tuple[int, int] | None:
    """(surfaces, elements), of the series or of a channel that has a surface axis."""
    if known:
        return known["surface"], known["element"]
    for named in reflected:
        if "surface" in named.axes:
            return named.length("surface"), named.length("element")
    return None


def _warn_of_one_size_for_all(size: int, elements: int) -> None:
    """Not an error, since one surface may be padded."""
    if 0 < size < elements and elements % size == 0:
        warn(
            f"surface_sizes: one number means one surface, so only the first {size} of {elements} elements count. For "
            f"equal surfaces give [{size}] * {elements // size}; if one surface is meant, give its ris_cell"
        )


def _agreed_sizes(arrays: Sequence[NamedArray]) -> list[int] | None:
    claims: dict[str, list[int]] = {}
    for named in arrays:
        if named.name == "surface_sizes":
            claims[named.name] = as_indices(named.name, named.array).ravel().tolist()
    for named in arrays:
        if named.surface_sizes:
            claims[named.name] = list(named.surface_sizes)
    if not claims:
        return None
    (source, sizes), *others = claims.items()
    for name, other in others:
        if other != sizes:
            raise InvalidInputError(f"{name}: its surfaces have {other} elements, where {source} has {sizes}")
    return sizes


def _equal_split(stacked: NamedArray, arrays: Sequence[NamedArray]) -> tuple[int, int]:
    """As many surfaces as `ris_cell` lists."""
    surfaces = next((named.length("surface") for named in arrays if named.name == "ris_cell"), 1) or 1
    elements, rest = divmod(stacked.length("element"), surfaces)
    if rest:
        raise InvalidInputError(
            f"{stacked.name}: its {stacked.length('element')} elements do not make the {surfaces} equal surfaces of "
            f"ris_cell. Give surface_sizes\n  {stacked}"
        )
    return surfaces, elements


def _split(named: NamedArray, sizes: Sequence[int], elements: int) -> NamedArray:
    length = named.length("element")
    fits = 0 < min(sizes) and max(sizes) <= elements and length in (sum(sizes), len(sizes) * elements)
    if not fits or "element" not in named.axes:
        raise InvalidInputError(
            f"{named.name}: has no surface axis, so its {length} elements run through all surfaces, but those have "
            f"{sum(sizes)} in all: {str(sizes):.80}\n  {named}"
        )
    k = named.axes.index("element")
    shape = (*named.array.shape[:k], len(sizes), elements, *named.array.shape[k + 1:])
    if length == len(sizes) * elements:
        array = named.array.reshape(shape)
    else:
        array = np.zeros(shape, named.array.dtype)
        earlier_axes = (slice(None),) * k
        array[(*earlier_axes, real_elements(sizes, elements))] = named.array
    return named.rearranged(array, (*named.axes[:k], "surface", *named.axes[k:]))
