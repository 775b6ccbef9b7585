"""From a file's name to its columns."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

from sim.errors import InputError
from sim.inputs.tables import labview, oscilloscopes, workbook
from sim.inputs.tables.cells import Grid, split_rows
from sim.inputs.tables.columns import Column, Selection, Table
from sim.inputs.tables.layout import NoTableError
from sim.inputs.text import read_text


def read_columns(
    path: str | PathLike[str],
    columns: Sequence[str | int],
    wanted: Sequence[str | tuple[str, ...]],
    *,
    units: Sequence[str | None] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Selection:
    """Read some columns of a file, by name or number, into SI.

    `wanted` has the SI unit of each column, or a choice such as `("m", "rad")`. `units` gives or overrules the
    units of the headings, where an entry is not None.
    """
    for key, given in (("columns", columns), ("units", units)):
        if given is not None and len(given) != len(wanted):
            raise InputError(f"must have {len(wanted)} entries, but has {len(given)}", key)
    table = read_table(path, sheet=sheet, encoding=encoding, decimal=decimal)
    table = table.with_units({name: unit for name, unit in zip(columns, units or (), strict=False) if unit is not None})
    selection = table.select([table.column(name) for name in columns], wanted)
    return selection._replace(notes=table.notes + selection.notes)


def read_table(
    path: str | PathLike[str], *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Table:
    """Read two or more columns of numbers. The layout, the delimiter, the decimal mark and the headings are found."""
    if decimal not in (None, ".", ","):
        raise InputError('must be "." or ","', "decimal")
    notes: list[str] = []
    try:
        if workbook.is_workbook(path):
            columns = _from_workbook(path, sheet, decimal, notes)
        else:
            columns = _columns(read_grid(path, sheet=sheet, encoding=encoding), decimal, notes)
    except InputError as error:
        raise error.within(source=str(path)) from None
    return Table(str(path), tuple(columns), tuple(notes))


def read_grid(path: str | PathLike[str], *, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """The cells of a text file, or of a workbook's first sheet that has any, as text."""
    try:
        if workbook.is_workbook(path):
            with workbook.opened(path) as book:
                grids = (workbook.grid_of(book[name]) for name in workbook.sheet_names(book, sheet))
                return next((grid for grid in grids if grid.rows), Grid([], ""))
        text = read_text(path, encoding)
        if sheet is not None:
            raise InputError("is not an Excel workbook, so it has no sheet to choose")
    except InputError as error:
        raise error.within(source=str(path)) from None
    return split_rows(text, labview.delimiter_in(text))


def _columns(grid: Grid, decimal: str | None, notes: list[str]) -> list[Column]:
    read = labview.read_labview if labview.is_labview(grid.rows) else oscilloscopes.read_with_settings
    return read(grid, decimal, notes)


def _from_workbook(path: str | PathLike[str], sheet: str | None, decimal: str | None, notes: list[str]) -> list[Column]:
    """The table on the sheet that is named, or else on the first sheet that has one."""
    with workbook.opened(path) as book:
        chosen = workbook.sheet_names(book, sheet)
        for place, name in enumerate(chosen):
            notes.clear()
            try:
                columns = _columns(workbook.grid_of(book[name]), decimal, notes)
            except NoTableError:
                continue
            if others := [f'"{other}"' for other in chosen[place + 1 :] if workbook.has_cells(book[other])]:
                notes.append(f'The sheet "{name}" is read. Name the sheet to read another: {", ".join(others)}.')
            return columns
    raise InputError(
        "holds no table: it needs two or more columns of numbers. If they are formulas, open the workbook in Excel "
        "and save it, so that their values are stored"
    )
