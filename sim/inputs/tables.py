"""Tables of numbers as other programs save them: SolidWorks Motion, Adams, test rigs and spreadsheets."""

from __future__ import annotations

import difflib
from collections import Counter
from dataclasses import dataclass
from os import PathLike

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError
from sim.inputs.cells import Row, decimal_marks, is_missing, is_number, split_rows, spread, to_numbers
from sim.inputs.headings import read_headings
from sim.inputs.quantities import kind_of
from sim.inputs.text import read_text
from sim.inputs.units import factor


@dataclass(frozen=True, eq=False)
class Column:
    """`unit` is as the file has it, and None where it has none. An empty cell is NaN in `values`."""

    name: str
    unit: str | None
    values: NDArray[np.float64]
    number: int
    """The place in the file, counted from 1."""

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def suits(self, unit: str) -> bool:
        """Whether the column says that it measures what `unit` does."""
        try:
            return self.unit is not None and factor(self.unit, unit) is not None
        except InputError:
            return False

    def in_si(self, unit: str) -> NDArray[np.float64]:
        """The values in an SI unit."""
        if unit and self.unit is None:
            raise InputError(f"has no unit; put one in its heading, as in {self.name} ({unit})", self.name)
        try:
            ratio = factor(self.unit or "", unit)
        except InputError as error:
            raise error.within(self.name) from None
        if ratio is None:
            given = kind_of(self.unit or "")
            raise InputError(f"is {given} ({self.unit or 'no unit'}), but {kind_of(unit)} is needed", self.name)
        return self.values * float(ratio)


@dataclass(frozen=True)
class Table:
    """The columns of numbers in a file. `notes` tell of what was passed over or assumed."""

    source: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()

    def column(self, name: str | int) -> Column:
        """The column with this heading, name or number. Capitals and spacing matter only to settle a tie."""
        name = str(name)
        for form in (str.strip, _loose):
            found = [one for one in self.columns if form(name) in (form(one.name), form(one.heading))]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " or ".join(str(one.number) for one in found)
                raise InputError(f"several columns have this name; give its number, {numbers}", name, self.source)
        for one in self.columns:
            if name.strip() == str(one.number):
                return one
        names = [one.name for one in self.columns]
        nearest = ", ".join(f'"{near}"' for near in difflib.get_close_matches(name, names, n=5, cutoff=0))
        raise InputError(f"there is no such column of numbers; the nearest are {nearest}", name, self.source)


def read_table(path: str | PathLike[str], *, encoding: str | None = None, decimal: str | None = None) -> Table:
    """Read two or more columns of numbers. The delimiter, the decimal mark and the headings are found."""
    if decimal not in (None, ".", ","):
        raise InputError('must be "." or ","', "decimal")
    rows, delimiter = split_rows(read_text(path, encoding))
    notes: list[str] = []
    try:
        columns = _columns(rows, delimiter, decimal, notes)
    except InputError as error:
        raise error.within(source=str(path)) from None
    return Table(str(path), tuple(columns), tuple(notes))


def _loose(name: str) -> str:
    return "".join(name.casefold().split()).replace("[", "(").replace("]", ")")


def _columns(rows: list[Row], delimiter: str, decimal: str | None, notes: list[str]) -> list[Column]:
    above, body = _split_body(rows, _numeric_places(rows), notes)
    places = _numeric_places(body)
    headings = read_headings(above, places[-1] + 1)
    _check_widths(body, len(headings), delimiter)
    lines = [row.line for row in body]
    cells = {place: [_cell(row, place) for row in body] for place in places}
    marks = {place: {decimal} if decimal else decimal_marks(cells[place]) for place in places}
    in_file = set().union(*marks.values())
    columns = []
    for place in places:
        name, unit = headings[place] if headings else ("", None)
        name = name or f"column {place + 1}"
        try:
            mark = _decimal_mark(cells[place], marks[place] or in_file, delimiter)
            columns.append(Column(name, unit, to_numbers(cells[place], lines, mark), place + 1))
        except InputError as error:
            raise error.within(name) from None
        if not marks[place] and (grouped := _first_with(cells[place], "," if mark == "." else ".")):
            notes.append(f'In "{name}", {grouped} is read as thousands: the other columns have "{mark}" for decimals.')
    return columns


def _cell(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""


def _first_with(cells: list[str], mark: str) -> str:
    return next((cell for cell in cells if mark in cell), "")


def _numeric_places(rows: list[Row]) -> list[int]:
    """The places at which most rows of data have a number, if they have anything."""
    balance: Counter[int] = Counter()
    for row in spread(rows):
        numeric = [is_number(cell) for cell in row.cells]
        if sum(numeric) >= 2:
            for place, cell in enumerate(row.cells):
                balance[place] += 2 if numeric[place] else 0 if is_missing(cell) else -1
    places = sorted(place for place, votes in balance.items() if votes > 0)
    if len(places) < 2:
        raise InputError(
            "holds no table: it needs two or more columns of plain numbers, "
            "parted by commas, semicolons, tabs or spaces"
        )
    return places


def _split_body(rows: list[Row], places: list[int], notes: list[str]) -> tuple[list[Row], list[Row]]:
    """The rows above the numbers, and the numbers without the comments among them and the text below."""
    start = _first_data(rows, places)
    end = next(index for index in range(len(rows), start, -1) if _is_data(rows[index - 1], places))
    if end < len(rows):
        notes.append(f"The text from line {rows[end].line} on is not part of the table, and is left out.")
    body = [row for row in rows[start:end] if not row.cells[0].startswith("#") or _has_number(row, places)]
    return rows[:start], body


def _first_data(rows: list[Row], places: list[int]) -> int:
    # One number alone, before any row of numbers, is a title.
    starts = (index for index, row in enumerate(rows) if _is_data(row, places) and len(row.cells) > 1)
    start = next(starts, None)
    if start is None:
        raise InputError(f"has no row that starts with a number in column {places[0] + 1}")
    # Rows with numbers between the headings and here are data with a damaged first cell, not more headings.
    earlier = start
    while earlier and _has_number(rows[earlier - 1], places) and not rows[earlier - 1].cells[0].startswith("# "):
        earlier -= 1
    return earlier if earlier and len(rows[earlier - 1].cells) > places[-1] else start


def _is_data(row: Row, places: list[int]) -> bool:
    first = _cell(row, places[0])
    return is_number(first) or (is_missing(first) and _has_number(row, places))


def _has_number(row: Row, places: list[int]) -> bool:
    return any(is_number(_cell(row, place)) for place in places)


def _check_widths(body: list[Row], headings: int, delimiter: str) -> None:
    """Where a cell too many or too few would shift the numbers into other columns."""
    width = headings or len(body[0].cells)
    for row in body:
        if len(row.cells) > width or (len(row.cells) < width and delimiter == " "):
            remedy = {
                ",": "if commas mark both decimals and columns, save it with semicolons or decimal points",
                " ": "put quotes around a heading with spaces in it, and NaN for a missing number",
            }.get(delimiter, "give every column a heading")
            expected = f"there are {width} headings" if headings else f"the first row has {width}"
            raise InputError(f"line {row.line} has {len(row.cells)} cells, but {expected}; {remedy}")


def _decimal_mark(cells: list[str], known: set[str], delimiter: str) -> str:
    if len(known) == 1:
        return next(iter(known))
    own = decimal_marks(cells)
    # A file with semicolons may well come from a country where 1.500 is fifteen hundred.
    doubtful = _first_with(cells, ",") or (_first_with(cells, ".") if delimiter == ";" else "")
    if doubtful and not own:
        raise InputError(f"{doubtful} is ambiguous, as it may have thousands or decimals; give the decimal mark")
    return "."
