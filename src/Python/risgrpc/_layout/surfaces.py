"""How many elements each surface has, and channels in which one element axis runs through all surfaces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import InvalidInputError, warn
from .arrays import as_indices
from .axes import AXES, Link


def real_elements(sizes: Sequence[int] | NDArray[np.int32], elements: int) -> NDArray[np.bool_]:
    """[surface, element]: False for padding."""
    return np.arange(elements) < np.reshape(sizes, (-1, 1))


def with_surfaces(links: list[Link], known: Mapping[str, int]) -> list[Link]:
    """Gives stacked channels a surface axis, and adds `surface_sizes` if only the pieces of a channel tell them."""
    sizes = _agreed_sizes(links)
    if sizes is not None:
        links = [link for link in links if link.name != "surface_sizes"]
        links.append(Link("surface_sizes", np.array(sizes, np.int32), ("surface",)))
    reflected = [link for link in links if "element" in AXES[link.name]]
    stacked = [link for link in reflected if "surface" not in link.axes]
    if not stacked:
        return links

    shapes = [(link.length("surface"), link.length("element")) for link in reflected if "surface" in link.axes]
    if known:
        shapes.insert(0, (known["surface"], known["element"]))
    if sizes is None:
        surfaces, elements = shapes[0] if shapes else _equal_split(stacked[0], links)
        sizes = [elements] * surfaces
    elif len(sizes) == 1 and not shapes and all(link.name != "ris_cell" for link in links):
        _warn_of_one_size_for_all(sizes[0], stacked[0].length("element"))
    if len(sizes) <= 1:
        return links
    split = {link.name: _split(link, sizes, shapes[0][1] if shapes else max(sizes)) for link in stacked}
    return [split.get(link.name, link) for link in links]


def _warn_of_one_size_for_all(size: int, elements: int) -> None:
    """Not an error, since one surface may be padded."""
    if 0 < size < elements and elements % size == 0:
        warn(
            f"surface_sizes: one number means one surface, so only the first {size} of {elements} elements count. For "
            f"equal surfaces give [{size}] * {elements // size}; if one surface is meant, give its ris_cell"
        )


def _agreed_sizes(links: Sequence[Link]) -> list[int] | None:
    given = (link for link in links if link.name == "surface_sizes")
    claims = {link.name: as_indices(link.name, link.array).ravel().tolist() for link in given}
    claims |= {link.name: list(link.surface_sizes) for link in links if link.surface_sizes}
    if not claims:
        return None
    (source, sizes), *others = claims.items()
    for name, other in others:
        if other != sizes:
            raise InvalidInputError(f"{name}: its surfaces have {other} elements, where {source} has {sizes}")
    return sizes


def _equal_split(stacked: Link, links: Sequence[Link]) -> tuple[int, int]:
    """As many surfaces as `ris_cell` lists."""
    surfaces = next((link.length("surface") for link in links if link.name == "ris_cell"), 1) or 1
    elements, rest = divmod(stacked.length("element"), surfaces)
    if rest:
        raise InvalidInputError(
            f"{stacked.name}: its {stacked.length('element')} elements do not make the {surfaces} equal surfaces of "
            f"ris_cell. Give surface_sizes\n  {stacked}"
        )
    return surfaces, elements


def _split(link: Link, sizes: Sequence[int], elements: int) -> Link:
    length = link.length("element")
    fits = 0 < min(sizes) and max(sizes) <= elements and length in (sum(sizes), len(sizes) * elements)
    if not fits or "element" not in link.axes:
        raise InvalidInputError(
            f"{link.name}: has no surface axis, so its {length} elements run through all surfaces, but those have "
            f"{sum(sizes)} in all: {str(sizes):.80}\n  {link}"
        )
    k = link.axes.index("element")
    shape = (*link.array.shape[:k], len(sizes), elements, *link.array.shape[k + 1:])
    if length == len(sizes) * elements:
        array = link.array.reshape(shape)
    else:
        array = np.zeros(shape, link.array.dtype)
        array[(slice(None),) * k + (real_elements(sizes, elements),)] = link.array
    return link.rearranged(array, (*link.axes[:k], "surface", *link.axes[k:]))
