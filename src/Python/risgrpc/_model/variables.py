"""Networks and results under the names that they have in the command line's files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from enum import Enum
from typing import Any

import numpy as np
from numpy.lib.npyio import NpzFile
from numpy.typing import NDArray

from .._enums import OBJECTIVE_UNITS
from .._errors import InvalidInputError, warn
from .._layout.arrays import indices, real, reals
from .._layout.axes import AXES, PLAIN_AXES, PRECODER_AXES
from .._layout.keywords import read_axes
from .._layout.named_array import NamedArray
from .rates import Rate, RateTable, Shannon
from .units import thermal_noise

_FIRST_VERSION = 1
_VERSION_WITH_LINK_SETTINGS = 2  # Release 1.0 refuses it, where it would ignore the settings.
_VERSION_WITH_PRECODING = 3  # Also water-filling and taps. Release 1.1 refuses it.

_SHANNON_VARIABLES = {"gap_db": "rate_gap_db", "efficiency": "rate_efficiency", "max_rate": "rate_max_rate"}
_TABLE_VARIABLES = ("rate_sinr_db", "rate_rates", "rate_interpolate")
_NETWORK_VARIABLES = (
    *AXES,
    *(f"{name}_axes" for name in AXES),
    *_SHANNON_VARIABLES.values(),
    *_TABLE_VARIABLES,
    *("bandwidth", "noise_figure", "rate", "interference", "max_streams", "skip_unreachable"),
    *("access", "power_allocation", "subcarriers"),
    *("conjugate", "merge", "select", "index_base", "format_version"),
)
_NEAR_NAME = 0.85  # difflib's ratio: one slip in a word of seven letters.


def result_variables(fields: Mapping[str, Any]) -> dict[str, Any]:
    """From the fields of an `Evaluation` or a `Result`. What was not asked for is left out."""
    precoders = fields.get("precoders")
    variables = _header("result", _FIRST_VERSION if precoders is None else _VERSION_WITH_PRECODING)
    for name, value in fields.items():
        if isinstance(value, Enum):
            variables[name] = value.name.lower().replace("_", "-")
        elif value is not None and name != "history":
            variables[name] = value
    if precoders is not None:
        variables["precoders_axes"] = " ".join(PRECODER_AXES[-precoders.ndim:])
    if "proof" in fields:
        variables.setdefault("proof", "none")
    if fields.get("objective") in OBJECTIVE_UNITS:
        variables["objective_unit"] = OBJECTIVE_UNITS[fields["objective"]]
    return variables


def network_variables(arrays: Sequence[NamedArray], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """From a network's arrays, and the other arguments of `Network`."""
    link = _link_variables(arguments)
    transmission = _transmission_variables(arguments)
    version = _FIRST_VERSION
    if transmission:
        version = _VERSION_WITH_PRECODING
    elif link:
        version = _VERSION_WITH_LINK_SETTINGS
    variables = _header("network", version)
    variables["direct"] = "none"
    if isinstance(arguments["serving_cell"], str):
        variables["serving_cell"] = arguments["serving_cell"]
    for named in arrays:
        variables[named.name] = named.array
        if named.axes != PLAIN_AXES[named.name]:
            variables[f"{named.name}_axes"] = " ".join(named.axes)
    variables["bandwidth"] = arguments["bandwidth"]
    return variables | link | transmission


def network_arguments(variables: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `Network`. Its cells still count as they do in the file."""
    given = _known_variables(variables)
    _check_readable(given, variables)
    _warn_of_near_names(given, variables)
    _warn_of_nested_names(given, variables)
    axes = read_axes({name: _text(f"{name}_axes", given[f"{name}_axes"]) for name in AXES if f"{name}_axes" in given})
    arguments: dict[str, Any] = {"axes": axes, "bandwidth": _bandwidth(given), "rate": _rate(given)}
    is_from_matlab = _has_matlabs_shapes(given, variables)
    for name in AXES:
        if name not in given:
            continue
        if _is_text(given[name]):
            arguments[name] = _word_for_array(name, _text(name, given[name]))
        elif is_from_matlab:
            arguments[name] = _with_trailing_axes(given[name], axes.get(name, PLAIN_AXES[name]))
        else:
            arguments[name] = given[name]
    if "noise_power" not in given and "noise_figure" in given:
        arguments["noise_power"] = thermal_noise(arguments["bandwidth"], real("noise_figure", given["noise_figure"]))
    for name in ("interference", "access", "power_allocation", "conjugate"):
        if name in given:
            arguments[name] = _text(name, given[name])
    if "merge" in given:
        arguments["merge"] = _merges(given["merge"])
    for name in ("max_streams", "subcarriers"):
        if name in given:
            arguments[name] = _whole_number(name, given[name])
    arguments["skip_unreachable"] = _switch("skip_unreachable", given)
    for name in ("tx_power", "noise_power"):
        if arguments.get(name) is None:
            raise InvalidInputError(f"{name}: there is no variable of that name. Add it, in watts")
    return arguments


def counted_from_0(arrays: Sequence[NamedArray], cells: int, variables: Mapping[str, Any]) -> dict[str, NamedArray]:
    """The arrays of cell numbers, which count from 1 in MATLAB's files."""
    numbered = [named for named in arrays if named.name in ("serving_cell", "ris_cell") and named.array.size]
    if not numbered:
        return {}
    if "index_base" in variables:
        base = int(_switch("index_base", variables))
    elif any(named.array.min() == 0 for named in numbered):
        base = 0
    elif any(named.array.max() == cells for named in numbered):
        base = 1
    else:
        names = " and ".join(named.name for named in numbered)
        raise InvalidInputError(f"{names}: could count from 0 or from 1. Say which with the variable index_base")
    return {named.name: named._replace(array=named.array - base) for named in numbered}


def _header(content: str, version: int) -> dict[str, Any]:
    return {"format": f"risgrpc {content}", "format_version": version, "index_base": 0}


def _link_variables(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Only the settings that are not at their defaults."""
    variables = _rate_variables(arguments["rate"])
    if arguments["interference"] not in ("load", None):
        variables["interference"] = arguments["interference"]
    if arguments["max_streams"] is not None:
        variables["max_streams"] = arguments["max_streams"]
    if arguments["skip_unreachable"]:
        variables["skip_unreachable"] = 1
    return variables


def _transmission_variables(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Only the settings that are not at their defaults."""
    names = ("access", "power_allocation", "subcarriers")
    return {name: arguments[name] for name in names if arguments[name] not in (None, "orthogonal", "equal")}


def _rate_variables(rate: Rate | None) -> dict[str, Any]:
    match rate:
        case None:
            return {}
        case Shannon():
            changed = [field for field in _SHANNON_VARIABLES if getattr(rate, field) != getattr(Shannon, field)]
            return {_SHANNON_VARIABLES[field]: getattr(rate, field) for field in changed}
        case RateTable():
            table = {"rate_sinr_db": reals("sinr_db", rate.sinr_db), "rate_rates": reals("rates", rate.rates)}
            return table | {"rate_interpolate": 1} if rate.interpolate else table
    return {"rate": rate.lower()}


def _known_variables(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Without the empty ones, since MATLAB writes [] for "not set"."""
    if not isinstance(variables, Mapping):
        raise InvalidInputError(f"variables: expected a dict, or what np.load gives; got {type(variables).__name__}")
    known = {}
    for name in _NETWORK_VARIABLES:
        value = variables.get(name)
        if isinstance(value, (list, tuple)):  # It may hold unequal surfaces.
            size = len(value)
        else:
            size = 0 if value is None else np.size(value)
        if size:
            known[name] = value
    return known


def _check_readable(given: Mapping[str, Any], variables: Mapping[str, Any]) -> None:
    """Refuses what would otherwise be read as another network."""
    if any("MATLAB_class" in getattr(value, "attrs", ()) for value in given.values()):
        raise InvalidInputError("variables: h5py reverses the axes of MATLAB's arrays. Save with -v7, and use loadmat")
    version = real("format_version", given.get("format_version", _FIRST_VERSION))
    if version > _VERSION_WITH_PRECODING:
        raise InvalidInputError(f"format_version: is {version:g}, which this release cannot read. Update risgrpc")
    if "direct" not in variables:
        raise InvalidInputError('direct: there is no variable of that name. For no direct path, add direct="none"')
    if "select" in given:
        raise InvalidInputError("select: only the command line reads it. Slice the arrays, and remove this variable")
    rate = given.get("rate")
    is_struct = isinstance(rate, Mapping) or np.asarray(rate).dtype.names is not None
    if is_struct or any(str(name).startswith(("rate.", "rate/")) for name in variables):
        raise InvalidInputError("rate: only the command line reads a struct. Name its fields rate_gap_db and so on")


def _warn_of_near_names(given: Mapping[str, Any], variables: Mapping[str, Any]) -> None:
    missing = [name for name in _NETWORK_VARIABLES if name not in given]
    for name in map(str, variables):
        if name in ("axes", "axis"):
            warn(f"{name}: is not used. Name the axes of each array as in direct_axes")
        elif name not in _NETWORK_VARIABLES:
            # Another first letter makes another word, as in rx_power and tx_power.
            candidates = [wanted for wanted in missing if wanted[0] == name[:1].lower()]
            near = get_close_matches(name.lower(), candidates, n=1, cutoff=_NEAR_NAME)
            if near:
                warn(f"{name}: is not used. Did you mean {near[0]}?")


def _warn_of_nested_names(given: Mapping[str, Any], variables: Mapping[str, Any]) -> None:
    """The command line also looks inside structs and groups, and so would read another network."""
    is_archive = isinstance(variables, NpzFile)  # It would load each array, or fail for an object.
    missing = set(_NETWORK_VARIABLES) - set(given) - {"rate"}  # In a struct, that is mostly the user's own result.
    for outer in variables:
        fields = () if is_archive else _field_names(variables.get(outer))
        for path in (str(outer), *(f"{outer}.{field}" for field in fields)):
            owner, _, name = path.replace("/", ".").rpartition(".")
            if owner and name in missing:
                warn(f"{path}: is not used. Only the command line looks inside a struct or group. Move it to the top")


def _field_names(value: Any) -> Iterable[str]:
    if isinstance(value, Mapping):
        return value.keys()
    return getattr(getattr(value, "dtype", None), "names", None) or ()


def _word_for_array(name: str, text: str) -> str | None:
    if text == "none":
        return None
    if name == "serving_cell" and text == "strongest":
        return text
    raise InvalidInputError(f"{name}: expected numbers, got the text {text!r:.80}, which only the command line reads")


def _has_matlabs_shapes(given: Mapping[str, Any], variables: Mapping[str, Any]) -> bool:
    """Whether they come from `loadmat`, and without its `squeeze_me`, which drops any axis of length 1."""
    return "__header__" in variables and all(_is_text(value) or np.ndim(value) >= 2 for value in given.values())


def _with_trailing_axes(value: Any, axes: tuple[str, ...]) -> NDArray[Any]:
    """MATLAB drops the last axes of an array if they have length 1. A cell array's contents have axes too."""
    array = np.asarray(value)
    if array.dtype.kind == "O":
        return array
    return array.reshape(array.shape + (1,) * (len(axes) - array.ndim))


def _bandwidth(given: Mapping[str, Any]) -> float:
    """A file of drops holds it once for each."""
    return real("bandwidth", np.unique(reals("bandwidth", given.get("bandwidth", 1.0))))


def _rate(given: Mapping[str, Any]) -> Any:
    """Numbers under the name `rate` are the user's own results."""
    name = _text("rate", given["rate"]).lower() if _is_text(given.get("rate")) else None
    shannon = {field: real(key, given[key]) for field, key in _SHANNON_VARIABLES.items() if key in given}
    if any(key in given for key in _TABLE_VARIABLES):
        if name or shannon or "rate_sinr_db" not in given or "rate_rates" not in given:
            raise InvalidInputError("rate: a table needs both rate_sinr_db and rate_rates, and no other curve")
        sinr_db = reals("rate_sinr_db", given["rate_sinr_db"])
        rates = reals("rate_rates", given["rate_rates"])
        return RateTable(sinr_db, rates, _switch("rate_interpolate", given))
    if not shannon:
        return name
    if name not in (None, "shannon"):
        raise InvalidInputError(f"rate: is {name!r:.80}, but {', '.join(shannon)} belongs to Shannon's rate")
    return Shannon(**shannon)


def _merges(value: Any) -> dict[str, str]:
    merges = {}
    for line in _lines("merge", value):
        target, _, parts = line.partition("=")
        merges[target.strip()] = parts
    return merges


def _whole_number(name: str, value: Any) -> int:
    return int(indices(name, real(name, value))[0])


def _switch(name: str, given: Mapping[str, Any]) -> bool:
    values = np.ravel(given.get(name, 0)).tolist()
    if values not in ([0], [1]):
        raise InvalidInputError(f"{name}: expected 0 or 1, got {values!r:.80}")
    return values == [1]


def _is_text(value: Any) -> bool:
    if isinstance(value, (list, tuple)):  # It may hold unequal surfaces.
        return all(isinstance(item, str) for item in value)
    kind = getattr(value, "dtype", np.dtype(type(value))).kind
    if kind == "O":
        return all(isinstance(item, (str, bytes)) for item in np.ravel(value))
    return kind in "US"


def _text(name: str, value: Any) -> str:
    return " ".join(_lines(name, value))


def _lines(name: str, value: Any) -> list[str]:
    """The readers of files give text as a string, as bytes, or in an array or a cell array."""
    lines = []
    for item in np.ravel(value).tolist():
        if isinstance(item, np.ndarray):
            lines += _lines(name, item)
        elif isinstance(item, bytes):
            lines.append(item.decode(errors="replace").strip())
        elif isinstance(item, str):
            lines.append(item.strip())
        else:
            raise InvalidInputError(f"{name}: expected text, got {item!r:.80}")
    return lines
