"""Delimited text cut into cells, and a column of cells turned into numbers."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError
from sim.inputs.numerals import plain_text, split_number
from sim.inputs.tables.clock import is_clock_time
from sim.inputs.tables.labels import is_unit, ratio_of

T = TypeVar("T")
_MISSING = frozenset(("", "-", "--", "nan", "-nan", "na", "n/a", "#n/a", "#н/д", "null", "none"))
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: ?[(\[][^)\]]{0,40}[)\]])?)')
# A mark is surely the decimal one unless it could be grouping thousands: 1 to 3 digits before it, 3 after.
_SURELY_DECIMAL = {
    mark: re.compile(
        rf"\{mark}(?:\d{{1,2}}|\d{{4,}}|\d+[eE].*)$|(?:^\D?0?|\d{{4}}|\d[^\d\n\{mark}]\d{{3}})\{mark}\d", re.M
    )
    for mark in ".,"
}


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


class Grid(NamedTuple):
    """The rows that are not empty. The delimiter " " stands for any run of spaces; a workbook has none."""

    rows: list[Row]
    delimiter: str


def split_rows(text: str, delimiter: str | None = None) -> Grid:
    """Cut a text into cells, at the delimiter that fits it best unless one is given."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    delimiter = delimiter or _delimiter([line[:10_000] for _, line in spread(lines)])
    rows = (Row(number, _cells(line, delimiter)) for number, line in lines)
    return Grid([row for row in rows if row.cells], delimiter)


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def spread(items: Sequence[T]) -> Sequence[T]:
    """Enough of the items, from all over, to tell a layout by."""
    return items[:: len(items) // 200 + 1]


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return _number(cell, ".") is not None or _number(cell, ",") is not None


def is_value(cell: str) -> bool:
    """Whether the cell holds a number, a number with its unit, or a clock time."""
    return is_number(cell) or is_clock_time(cell) or bool(_split_unit(cell)[1])


def split_units(cells: list[str]) -> tuple[list[str], list[str]]:
    """The number of each cell, and its unit. There is no list of units where the column has none."""
    if not any(_split_unit(cell)[1] for cell in spread([cell for cell in cells if cell])):
        return cells, []
    parts = [_split_unit(cell) for cell in cells]
    return [number for number, _ in parts], [unit for _, unit in parts]


def in_one_unit(
    values: NDArray[np.float64], units: list[str], lines: Sequence[int], heading: str | None
) -> tuple[NDArray[np.float64], str]:
    """Values with units of their own, in the unit of their heading, or else of the first."""
    common = heading or next(filter(None, units))
    ratios = {unit: ratio_of(unit or heading or "", common) for unit in set(units)}
    for value, unit, line in zip(values, units, lines, strict=True):
        if ratios[unit] is None and abs(value) > 0:
            raise InputError(f"line {line} has {unit or 'no unit'}, but the column is in {common}; correct it")
    return values * [ratios[unit] or 1.0 for unit in units], common


def decimal_marks(cells: Sequence[str]) -> set[str]:
    """The marks that some cell shows to be decimal ones."""
    joined = "\n".join(cells)
    return {mark for mark, sure in _SURELY_DECIMAL.items() if mark in joined and sure.search(joined)}


def to_numbers(cells: Sequence[str], lines: Sequence[int], decimal: str) -> NDArray[np.float64]:
    """The numbers in a column, with NaN for an empty cell."""
    try:
        grouped = ("," if decimal == "." else ".") in "".join(cells)
        values = None if grouped else np.array([cell.replace(",", ".") for cell in cells], dtype=float)
    except ValueError:
        values = None
    if values is None or np.isinf(values).any():
        values = np.array([read_number(cell, line, decimal) for cell, line in zip(cells, lines, strict=True)])
    return values


def read_number(cell: str, line: int, decimal: str) -> float:
    value = np.nan if is_missing(cell) else _number(cell, decimal)
    if value is None and is_number(cell):
        raise InputError(f'line {line} has {cell}, but the decimal mark is "{decimal}"; use one mark throughout')
    if value is None or np.isinf(value):
        raise InputError(f'line {line} has "{cell[:40]}", which is not a number; correct it or empty the cell')
    return value


def _number(cell: str, decimal: str) -> float | None:
    parts = split_number(plain_text(cell), decimal) if len(cell) < 400 else None
    return float(parts[0]) if parts and not parts[1] else None


def _split_unit(cell: str) -> tuple[str, str]:
    """A cell that is not a number and a known unit is given back whole."""
    text = plain_text(cell) if len(cell) < 100 else ""
    unit = (split_number(text, ".") or split_number(text, ",") or ("", ""))[1]
    return (text.removesuffix(unit).strip(), unit) if unit and unit[0] not in "-/.*(" and is_unit(unit) else (cell, "")


def _delimiter(lines: list[str]) -> str:
    """Tabs and semicolons win where they fit at all, as commas and spaces also stand within numbers."""
    fits = {delimiter: _fit(lines, delimiter) for delimiter in "\t;|, "}
    best = max(fits.values())
    if not best:  # no row has two numbers, but the headings may still tell how to read it
        return max("\t;,", key="".join(lines).count)
    return next(delimiter for delimiter, fit in fits.items() if fit >= (best if delimiter in ", " else best / 4))


def _fit(lines: list[str], delimiter: str) -> float:
    """How many rows' worth of numbers a delimiter gives."""
    rows = ([is_value(cell) for cell in _cells(line, delimiter)[:20] if cell] for line in lines)
    return sum(sum(row) / len(row) for row in rows if sum(row) >= 2)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = [quoted or plain for quoted, plain in _SPACED_CELL.findall(line)]
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return trimmed([cell.strip() for cell in cells])
