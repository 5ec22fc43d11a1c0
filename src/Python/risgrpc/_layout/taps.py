"""Impulse responses: the axis tap, which stands for the axis sample once `subcarriers` is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .._errors import InvalidInputError
from .axes import DELAY_AXES
from .named_array import NamedArray


def check_delay_axes(named: NamedArray, merge: Mapping[str, tuple[str, ...]]) -> None:
    """Taps add up in each subcarrier, so under any other name they would give wrong rates."""
    merged = {part for parts in merge.values() for part in parts}
    for position, axis in enumerate(named.axes):
        is_ours = axis == "tap" and axis not in merged
        if axis.lower() in DELAY_AXES and not is_ours and named.array.shape[position] != 1:
            raise InvalidInputError(
                f"{named.name}: the axis {axis!r} runs over delays, which are no samples and cannot be merged. If they "
                "are 1 / bandwidth apart, name the axis tap, and give the length of their FFT as subcarriers="
            )


def check_taps(arrays: Sequence[NamedArray], subcarriers: int | None) -> None:
    """The wire has one axis for both, so only the client can tell taps from samples."""
    for named in arrays:
        if subcarriers is None and named.length("tap") != 1:
            raise InvalidInputError(
                f"subcarriers: {named.name} has {named.length('tap')} taps, so the network needs the length of their "
                "FFT, such as subcarriers=64"
            )
        if subcarriers is not None and named.length("sample") != 1:
            raise InvalidInputError(
                f"{named.name}: has the axis sample, but a network with subcarriers= takes only taps. Give impulse "
                "responses along the axis tap, or give every link by sample and leave out subcarriers="
            )
