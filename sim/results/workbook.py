"""Writing tables as the sheets of an Excel workbook."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sim.errors import InputError
from sim.files import PathName, replacing

SPREADSHEET_ROWS = 1_048_576
"""Excel and LibreOffice read no more than this."""
SPREADSHEET_COLUMNS = 16_384
_WIDTHS = (12, 80)  # of a column, in characters


def write_workbook(path: PathName, sheets: Mapping[str, Iterator[Mapping[str, Any]]]) -> Path:
    """Write each sheet from its blocks of rows, which are equally long columns under the same headings.

    NaN is an empty cell, and text is no formula.
    """
    import openpyxl

    firsts = {name: next(table) for name, table in sheets.items()}
    for name, columns in firsts.items():
        if len(columns) > SPREADSHEET_COLUMNS or max(map(len, columns.values())) >= SPREADSHEET_ROWS:
            raise InputError(f"the {name} are too many for an Excel sheet; write a .csv file", source=str(path))
    with replacing(path) as draft:
        book = openpyxl.Workbook(write_only=True)
        for name, table in sheets.items():
            sheet = book.create_sheet(name)
            _write_headings(sheet, firsts[name])
            for columns in itertools.chain([firsts.pop(name)], table):
                for row in zip(*columns.values(), strict=True):
                    sheet.append([_cell(sheet, value) for value in row])
        book.save(draft)
    return Path(path)


def _write_headings(sheet: Any, columns: Mapping[str, Any]) -> None:
    """In bold, kept in view, and over columns that are wide enough for their words."""
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet.freeze_panes = "A2"
    for number, (heading, values) in enumerate(columns.items(), 1):
        longest = max(len(text) for text in (heading, *values[:1000]) if isinstance(text, str))
        sheet.column_dimensions[get_column_letter(number)].width = int(np.clip(longest + 2, *_WIDTHS))
    cells = [_cell(sheet, heading) for heading in columns]
    for cell in cells:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(cells)


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return float(value) if value is not None and math.isfinite(value) else None
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    text.data_type = "s"
    return text if value else None
