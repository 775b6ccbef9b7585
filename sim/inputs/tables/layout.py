"""Finding the table among a file's rows: its headings, its columns of numbers, and how those are written."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from sim.errors import InputError
from sim.inputs.tables.cells import (
    Grid,
    Row,
    decimal_marks,
    in_one_unit,
    is_missing,
    is_number,
    is_value,
    split_units,
    spread,
    to_numbers,
)
from sim.inputs.tables.clock import clock_seconds, date_in, is_clock_time
from sim.inputs.tables.columns import Column
from sim.inputs.tables.headings import read_headings

_STOPWATCH = 60.0
"""A clock without a date that starts within so many seconds of zero shows the time since the test began."""


class NoTableError(InputError):
    """The rows hold nothing like a table."""


def find_columns(grid: Grid, decimal: str | None, notes: list[str]) -> list[Column]:
    """The columns of numbers, quantities or clock times. What is passed over or assumed is added to `notes`."""
    above, body = _split_body(grid.rows, _numeric_places(grid.rows), notes)
    places = _numeric_places(body)
    headings = read_headings(above, places[-1] + 1)
    _check_widths(body, len(headings), grid.delimiter)
    lines = [row.line for row in body]
    cells = {place: [row.cell(place) for row in body] for place in places}
    clocks = {place: cells.pop(place) for place in places if _mostly_clock_times(cells[place])}
    quantities = {place: split_units(column) for place, column in cells.items()}
    marks = {place: {decimal} if decimal else decimal_marks(numbers) for place, (numbers, _) in quantities.items()}
    in_file = set().union(*marks.values())
    starts = [next(cell for cell in column if is_clock_time(cell)) for column in clocks.values()]
    columns = []
    for place in places:
        name, unit = headings[place] if place < len(headings) else ("", None)
        name = name or f"column {place + 1}"
        try:
            if place in clocks:
                times = ["" if is_missing(cell) else cell for cell in clocks[place]]
                columns.append(Column(name, "s", clock_seconds(times, lines, date_in(starts[0])), place + 1, True))
                continue
            numbers, units = quantities[place]
            mark = _decimal_mark(numbers, marks[place] or in_file, grid.delimiter)
            values = to_numbers(numbers, lines, mark)
            if units:
                values, unit = in_one_unit(values, units, lines, unit)
        except InputError as error:
            if place in (places[0], *clocks) or len(places) == 2 or any(map(is_number, spread(cells[place]))):
                raise error.within(name) from None
            notes.append(f'"{name}" is left out: {error.problem}.')  # remarks, some of which look like quantities
            continue
        columns.append(Column(name, unit, values, place + 1))
        if not marks[place] and (grouped := _first_with(numbers, "," if mark == "." else ".")):
            notes.append(f'In "{name}", {grouped} is read as thousands: the other columns have "{mark}" for decimals.')
    for place, (name, _) in enumerate(headings[: places[-1]]):
        if place > places[0] and place not in places and "time" in name.lower():  # it may be a later channel's own
            notes.append(f'"{name}" is left out, as it holds neither numbers nor times such as 10:15:00.25.')
    return _counted_from_start(columns, starts, notes)


def _mostly_clock_times(cells: list[str]) -> bool:
    filled = spread([cell for cell in cells if cell])
    return 2 * sum(map(is_clock_time, filled)) > len(filled)


def _counted_from_start(columns: list[Column], starts: list[str], notes: list[str]) -> list[Column]:
    """Times of day count from the earliest, so that channels with clocks of their own stay in step."""
    firsts = {one: one.values[np.isfinite(one.values)][0] for one in columns if one.clock}
    dated = any(map(date_in, starts))
    of_day = {one: first for one, first in firsts.items() if dated or first >= _STOPWATCH}
    if not of_day:
        return [replace(one, clock=False) for one in columns]
    earliest = min(of_day, key=lambda one: of_day[one])
    notes.append(
        f'"{earliest.name}" holds clock times. They are counted from its first row; give a shift to move them.'
    )
    return [
        replace(one, values=np.round(one.values - of_day[earliest], 9)) if one in of_day else replace(one, clock=False)
        for one in columns
    ]


def _first_with(cells: list[str], mark: str) -> str:
    return next((cell for cell in cells if mark in cell), "")


def _numeric_places(rows: list[Row]) -> list[int]:
    """The places at which most rows of data have a number, if they have anything."""
    balance: Counter[int] = Counter()
    for row in spread(rows):
        numeric = [is_value(cell) for cell in row.cells]
        if sum(numeric) >= 2:
            for place, cell in enumerate(row.cells):
                balance[place] += 2 if numeric[place] else 0 if is_missing(cell) else -1
    places = sorted(place for place, votes in balance.items() if votes > 0)
    if len(places) < 2:
        raise NoTableError(
            "holds no table: it needs two or more columns of numbers, parted by commas, semicolons, tabs or spaces"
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
    starts = (index for index, row in enumerate(rows) if _is_data(row, places) and not _is_title(row, places))
    start = next(starts, None)
    if start is None:
        raise NoTableError(f"has no row that starts with a number in column {places[0] + 1}")
    # Rows with numbers between the headings and here are data with a damaged first cell, not more headings.
    earlier = start
    while earlier and _has_number(rows[earlier - 1], places) and not rows[earlier - 1].cells[0].startswith("# "):
        earlier -= 1
    return earlier if earlier and len(rows[earlier - 1].cells) > places[-1] else start


def _is_title(row: Row, places: list[int]) -> bool:
    """Before the table: one number alone, or a date or a quantity among words."""
    if is_number(first := row.cell(places[0])) or is_missing(first):
        return is_number(first) and sum(map(bool, row.cells)) == 1
    return sum(is_value(row.cell(place)) for place in places) < 2


def _is_data(row: Row, places: list[int]) -> bool:
    first = row.cell(places[0])
    return is_value(first) or (is_missing(first) and _has_number(row, places))


def _has_number(row: Row, places: list[int]) -> bool:
    return any(is_value(row.cell(place)) for place in places)


def _check_widths(body: list[Row], headings: int, delimiter: str) -> None:
    """Where a cell too many or too few would shift the numbers into other columns."""
    width = headings or len(body[0].cells)
    for row in body if delimiter else ():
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
