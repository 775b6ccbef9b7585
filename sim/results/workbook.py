"""Writing tables as the sheets of an Excel workbook."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sim.errors import InputError
from sim.files import PathName, replacing

SPREADSHEET_ROWS = 1_048_576
"""Excel and LibreOffice read no more than this."""
SPREADSHEET_COLUMNS = 16_384


def write_workbook(path: PathName, sheets: Mapping[str, Mapping[str, Any]]) -> Path:
    """Write each table of equally long columns under its headings. NaN is an empty cell, and text is no formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value if math.isfinite(value) else None
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        return text

    for name, columns in sheets.items():
        if len(columns) > SPREADSHEET_COLUMNS or max(map(len, columns.values())) >= SPREADSHEET_ROWS:
            raise InputError(f"the {name} are too many for an Excel sheet; write a .csv file", source=str(path))
    with replacing(path) as draft:
        book = openpyxl.Workbook(write_only=True)
        for name, columns in sheets.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for number, heading in enumerate(columns, 1):
                sheet.column_dimensions[get_column_letter(number)].width = max(len(heading) + 2, 12)
            sheet.append([cell(sheet, heading) for heading in columns])
            for row in zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True):
                sheet.append([cell(sheet, value) for value in row])
        book.save(draft)
    return Path(path)
