"""Reads a rate table from a CSV file, by the command line's rules for headers and separators."""

from __future__ import annotations

import codecs
import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

from .._errors import InvalidInputError

_SEPARATORS = {"\t": "a tab", ";": "a semicolon", "|": "a bar", ",": "a comma"}
# The spellings of each unit, in lower case and with "/" between the words.
_UNITS = {
    "dB": "db",
    "linear": "linear|lin",
    "bit/s/Hz": "b(it)?s?/s/hz|bps/hz|bits?/symbol|bpcu",
    "bit/s": "[kmg]?(bits?/s|b/s|bps)",
    "power": "dbm|dbw|m?w",
}
_BRACKETS = re.compile(r"[(\[](?:in )?([^()\[\]]*)[)\]]")
_NO_UNIT = ("", "-", "1")


class _Row(NamedTuple):
    line: int
    cells: list[str]  # Without the empty ones at the end.

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def has_number(self) -> bool:
        return any(_number(cell) is not None for cell in self.cells)

    @property
    def has_only_numbers(self) -> bool:
        return all(_number(cell) is not None for cell in self.cells)


class _Heading(NamedTuple):
    column: int
    text: str
    words: set[str]
    unit: str | None  # A key of _UNITS, or else as it was written.


class _Table(NamedTuple):
    titles: list[_Row]
    header: _Row | None
    rows: list[_Row]


def read_rate_csv(path: Path) -> tuple[list[float], list[float]]:
    """The SINRs in dB, and the rates in bit/s/Hz."""
    text = _decode(path.read_bytes())
    try:
        return _columns(_split(text))
    except (ValueError, csv.Error) as fault:
        raise InvalidInputError(f"rate: {path}: {fault}") from None


def _decode(data: bytes) -> str:
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    return text.replace("\N{MINUS SIGN}", "-")


def _split(text: str) -> _Table:
    """The table, under the one separator that fits."""
    tables = {name: _arrange(_rows(text, separator)) for separator, name in _SEPARATORS.items()}
    fitting = {name: table for name, table in tables.items() if _fits(table)}
    if not fitting:
        raise ValueError('expected numbers under a header such as "SINR (dB),Rate (bit/s/Hz)", or just two columns')
    # In "0,5;1,5" a comma gives some numbers too, but only the semicolon leaves nothing else.
    numeric = [table for table in fitting.values() if all(row.has_only_numbers for row in table.rows)]
    candidates = numeric or list(fitting.values())
    if len(candidates) > 1:
        raise ValueError(f"the separator could be {' or '.join(fitting)}. Put quotes around the cells that hold one")
    return candidates[0]


def _rows(text: str, separator: str) -> list[_Row]:
    rows = []
    reader = csv.reader(text.splitlines(), delimiter=separator, skipinitialspace=True)
    for written in reader:
        cells = [cell.strip() for cell in written]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(_Row(reader.line_num, cells))
    return rows


def _arrange(rows: list[_Row]) -> _Table:
    """The header is the first row of several cells that names an SINR."""
    for position, row in enumerate(rows):
        if len(row.cells) > 1 and not row.has_number and _sinr_headings(_headings(row)):
            below = _without_remarks(rows[position + 1:])
            if below and _holds_units(below[0]):
                return _Table(rows[:position], _with_units(row, below[0]), below[1:])
            return _Table(rows[:position], row, below)
    return _Table([], None, _without_remarks(rows))


def _without_remarks(rows: list[_Row]) -> list[_Row]:
    return [row for row in rows if not row.cells[0].startswith(("# ", "% "))]


def _holds_units(row: _Row) -> bool:
    return not row.has_number and any(_known_unit(cell.strip("()[]")) for cell in row.cells)


def _with_units(header: _Row, units: _Row) -> _Row:
    cells = [f"{name} ({units.cell(column).strip('()[]')})" for column, name in enumerate(header.cells)]
    return _Row(header.line, cells)


def _fits(table: _Table) -> bool:
    if table.header is None:
        return any(len(row.cells) == 2 and row.has_only_numbers for row in table.rows)
    return any(len(row.cells) > 1 and row.has_number for row in table.rows)


def _columns(table: _Table) -> tuple[list[float], list[float]]:
    _check_no_number_is_lost(table)
    if table.header is None:
        return _numbers(table.rows, 0), _numbers(table.rows, 1)
    headings = _headings(table.header)
    sinr = _single(_sinr_headings(headings), "SINRs")
    rate = _single(_rate_headings(headings), "rates")
    if rate.unit not in (None, "bit/s/Hz"):
        raise ValueError(f"the column {rate.text!r} must be in bit/s/Hz. Divide a bit rate by the bandwidth")
    return _decibels(sinr, _numbers(table.rows, sinr.column)), _numbers(table.rows, rate.column)


def _check_no_number_is_lost(table: _Table) -> None:
    for row in table.titles:
        if len(row.cells) > 1 and row.has_only_numbers:
            raise ValueError(f"line {row.line} has numbers above the header. Move the header to the top")
    width = 2 if table.header is None else len(table.header.cells)
    for row in table.rows:
        if len(row.cells) > width:
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, but the table has {width} columns. Name every column. "
                "With decimal commas, put semicolons between the cells"
            )


def _headings(header: _Row) -> list[_Heading]:
    return [_Heading(column, text, set(_words(text)), _unit(text)) for column, text in enumerate(header.cells)]


def _words(text: str) -> list[str]:
    """The heading minSinr_dB has the words min, sinr and db."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("dB", " db"))
    return re.findall(r"[^\W_]+", spaced.lower())


def _unit(text: str) -> str | None:
    """A unit stands in brackets, or else after the name, as in "rate_bps_hz"."""
    bracketed = [inside.strip() for inside in _BRACKETS.findall(text)]
    words = _words(text)
    endings = ["/".join(words[start:]) for start in range(len(words))]
    for candidate in bracketed + endings:
        unit = _known_unit(candidate)
        if unit:
            return unit
    if "db" in words or "sinrdb" in words or "snrdb" in words:
        return "dB"
    return next((inside for inside in bracketed if inside not in _NO_UNIT), None)


def _known_unit(text: str) -> str | None:
    spelling = text.replace(" ", "").lower()
    return next((unit for unit, spellings in _UNITS.items() if re.fullmatch(spellings, spelling)), None)


def _sinr_headings(headings: list[_Heading]) -> list[_Heading]:
    return [heading for heading in headings if re.search("si?nr", heading.text.lower())]


def _rate_headings(headings: list[_Heading]) -> list[_Heading]:
    """An MCS table has a code rate beside its efficiency, so the clearest kind of heading counts."""
    efficiencies = [heading for heading in headings if heading.words & {"efficiency", "se"}]
    by_unit = [heading for heading in headings if heading.unit == "bit/s/Hz"]
    rates = [heading for heading in headings if heading.words & {"rate", "rates", "throughput"}]
    data_rates = [heading for heading in rates if not heading.words & {"code", "coding", "error"}]
    return efficiencies or by_unit or data_rates


def _single(found: list[_Heading], what: str) -> _Heading:
    if not found:
        raise ValueError(f'there is no column of {what}. Name it in the header, as in "SINR (dB),Rate (bit/s/Hz)"')
    if len(found) > 1:
        raise ValueError(f"the {what} could be {' or '.join(repr(each.text) for each in found)}. Keep one of them")
    return found[0]


def _decibels(heading: _Heading, values: list[float]) -> list[float]:
    if heading.unit == "linear":
        if min(values) <= 0:
            raise ValueError(f"the column {heading.text!r} is linear, so its numbers must be above 0")
        return [10 * math.log10(value) for value in values]
    if heading.unit is None and min(values) >= 0:
        raise ValueError(f"the column {heading.text!r} could be dB or linear. Put (dB) or (linear) in the header")
    if heading.unit not in (None, "dB"):
        raise ValueError(f"the unit of the column {heading.text!r} is not known. Give dB")
    return values


def _numbers(rows: list[_Row], column: int) -> list[float]:
    values = []
    for row in rows:
        value = _number(row.cell(column))
        if value is None:
            found = repr(row.cell(column)) if row.cell(column) else "an empty cell"
            raise ValueError(f"line {row.line}, column {column + 1}: expected a number, found {found}")
        values.append(value)
    return values


def _number(cell: str) -> float | None:
    """With a decimal point or comma. NaN marks a hole in the table, and is no number."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return None if math.isnan(value) else value
