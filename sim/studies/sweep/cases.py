"""What `--cases` means: paired values, from a table with a column for each key and a row for each case."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from sim.errors import InputError
from sim.files import PathName
from sim.inputs.numerals import plain_text, split_number
from sim.inputs.tables import workbook
from sim.inputs.tables.cells import Grid, Row, decimal_marks, is_number, is_value, split_rows
from sim.inputs.tables.headings import name_and_unit
from sim.inputs.tables.labels import is_unit
from sim.inputs.text import read_text
from sim.scenario.scenario import Scenario
from sim.studies.sweep.axes import Axis, listed_axis, read_axis

Cases = PathName | Mapping[str, str | Iterable[Any]]

_REMARKS = ("case", "name", "note")  # columns for the reader's own use
_FORM = 'a first row of keys with their units, such as "gap (mm)", and then a row for each case'


def read_cases(scenario: Scenario, cases: Cases, notify: Callable[[str], None]) -> list[Axis]:
    """An axis for each key, all of one length."""
    if isinstance(cases, str | PathLike):
        try:
            axes = _from_grid(scenario, _read_grid(cases, notify))
        except InputError as error:
            raise error.within(source=str(cases)) from None
    elif hasattr(cases, "items"):
        axes = [read_axis(scenario, key, values) for key, values in cases.items()]
    else:
        raise InputError("must be the name of a file, or a dictionary with a list of values for each key", "cases")
    for axis in axes:
        if not axis.count:
            raise InputError('needs a value for each case; add a count, as in "2 mm:14 mm:25"', axis.key)
        if axis.count != axes[0].count:
            problem = f"has {axis.count} values, but {axes[0].key} has {axes[0].count}; give one for each case"
            raise InputError(problem, axis.key)
    return [replace(axis, paired=True) for axis in axes]


def _read_grid(path: PathName, notify: Callable[[str], None]) -> Grid:
    if not workbook.is_workbook(path):
        text = read_text(path)
        headings = text.lstrip().partition("\n")[0]  # the rows may hold words, or one number with a decimal comma
        return split_rows(text, next((mark for mark in "\t;," if mark in headings), "\t"))
    with workbook.opened(path) as book:
        sheets = list(filter(workbook.has_cells, book.worksheets))
        if len(sheets) > 1:
            notify(f'The cases are read from "{sheets[0].title}", the first sheet of {path}.')
        return workbook.grid_of(sheets[0]) if sheets else Grid([], "")


def _from_grid(scenario: Scenario, grid: Grid) -> list[Axis]:
    headings, *rows = grid.rows or [Row(0, [])]
    units = rows.pop(0) if rows and all(map(_is_unit_label, rows[0].cells)) else Row(0, [])
    if not rows or any(map(is_value, headings.cells)):
        raise InputError(f"needs {_FORM}")
    mark = _decimal_mark([cell for row in rows for cell in row.cells if is_number(cell)], grid.delimiter)
    axes: dict[str, Axis] = {}
    for place in range(max(len(row.cells) for row in (headings, *rows))):
        if not headings.cell(place):
            if line := next((row.line for row in rows if row.cell(place)), 0):
                remedy = "give it one, or if commas mark both decimals and columns, save the file with semicolons"
                raise InputError(f"line {line} has a value in column {place + 1}, which has no heading; {remedy}")
            continue
        key, unit = _key_and_unit(scenario, headings.cell(place), units.cell(place))
        if key.lower() in _REMARKS and not _is_key(scenario, key):
            continue
        if key in axes:
            raise InputError("heads two columns; remove one", key)
        try:
            cells = [_with_unit(row, place, unit, mark) for row in rows]
            axes[key] = listed_axis(scenario, key, cells, [row.line for row in rows])
        except InputError as error:
            raise InputError(error.problem, key) from None
    if not axes:
        raise InputError(f"needs {_FORM}")
    return list(axes.values())


def _is_unit_label(cell: str) -> bool:
    unit = name_and_unit("", cell)[1]
    return not is_value(cell) and (not unit or is_unit(unit))


def _is_key(scenario: Scenario, text: str) -> bool:
    try:
        scenario.value(text)
    except InputError:
        return False
    return True


def _key_and_unit(scenario: Scenario, heading: str, unit_cell: str) -> tuple[str, str]:
    """The end of a key is no unit, as in `gravity[0]` or `turns_min`."""
    if re.search(r"\w\[\d+\]$", heading) or _is_key(scenario, heading):
        return heading, name_and_unit("", unit_cell)[1] or ""
    name, unit = name_and_unit(heading, unit_cell)
    return name.removesuffix(f"_{unit}"), unit or ""


def _decimal_mark(numbers: list[str], delimiter: str) -> str:
    """As for any table, a number such as 1,500 is refused unless others show which mark is the decimal one."""
    marks = decimal_marks(numbers)
    if len(marks) == 1:
        return marks.pop()
    for cell in numbers:
        if not decimal_marks([cell]) and ("," in cell or ("." in cell and delimiter == ";")):
            raise InputError(f"{cell} is ambiguous, as it may have thousands or decimals; write it as 1500 or 1.5")
    return ""


def _with_unit(row: Row, place: int, unit: str, mark: str) -> str:
    """The cell as `--set` would take it. A word, or a number with a unit of its own, stays as it is."""
    cell = row.cell(place)
    if not cell:
        raise InputError(f"line {row.line} has no value; every case needs one for each key")
    parts = split_number(plain_text(cell), mark) if is_number(cell) else None
    return f"{parts[0].removesuffix('e0')} {unit}".strip() if parts else cell
