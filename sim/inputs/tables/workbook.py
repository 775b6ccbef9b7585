"""The sheets of an Excel workbook as rows of text cells, to be read as a CSV file's are."""

from __future__ import annotations

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.tables.cells import Grid, Row, trimmed
from sim.inputs.validation import unknown

_UNPACKED_BYTES = 5 * limits.TABLE_BYTES  # a sheet's XML is about five times as long as its CSV


def is_workbook(path: str | PathLike[str]) -> bool:
    """By its content. What cannot be opened is left to the reader of text, which says why."""
    try:
        with Path(path).open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except OSError:
        return False


@contextmanager
def opened(path: str | PathLike[str]) -> Iterator[Any]:
    """The workbook, with the stored value of each formula. Nothing in it is run."""
    import openpyxl

    with Path(path).open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it would not save
        with _refusing_damage():
            if sum(member.file_size for member in zipfile.ZipFile(file).infolist()) > _UNPACKED_BYTES:
                raise InputError(f"unpacks to more than the limit of {_UNPACKED_BYTES / 1e6:g} MB")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with closing(book):
            yield book


def sheet_names(book: Any, wanted: str | None) -> list[str]:
    """The sheet that is wanted, in any capitals; or else all that are not hidden."""
    names = [sheet.title for sheet in book.worksheets]
    if wanted is None:
        return [name for name in names if book[name].sheet_state == "visible"]
    if chosen := [name for name in names if name.casefold() == wanted.casefold()]:
        return chosen
    raise InputError(unknown(wanted, names, f'sheet "{wanted}"'))


def grid_of(sheet: Any) -> Grid:
    with _refusing_damage():
        return Grid([row for row in _rows(sheet) if row.cells], delimiter="")


def has_cells(sheet: Any) -> bool:
    with _refusing_damage():
        return any(row.cells for row in _rows(sheet))


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError("is damaged, or is not an Excel workbook; save it as .xlsx or as CSV") from error


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    for line, cells in enumerate(sheet.iter_rows(), 1):
        yield Row(line, trimmed([_text(cell) for cell in cells]))


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        return f"{_without_mark(value.total_seconds())} s"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    shown_as_percent = cell.number_format.endswith("%") and not cell.number_format.endswith("\\%")
    return f"{_without_mark(100 * value)} %" if shown_as_percent else _without_mark(value)


def _without_mark(number: float) -> str:
    """1.125 as 1125e-3, which is the same whichever decimal mark the cells of text have."""
    digits, _, power = repr(number).partition("e")
    whole, _, fraction = digits.partition(".")
    return f"{whole}{fraction}e{int(power or 0) - len(fraction)}" if fraction else repr(number)
