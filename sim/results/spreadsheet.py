"""Writing a table as CSV that a spreadsheet opens as it was meant."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from sim.files import PathName, replacing

_CELLS = 200_000  # turned into text at a time
_FORMULA_MARKS = ("=", "+", "-", "@")


def write_csv(path: PathName, columns: Mapping[str, Any], *, decimal_comma: bool = False) -> Path:
    """Write equally long lists or arrays under their headings.

    Numbers keep every digit; NaN and None are empty cells. Text never reads as a formula. With
    `decimal_comma`, semicolons part the cells. Text beyond ASCII gets the byte-order mark that Excel needs.
    """
    plain = all(map(_is_ascii, [list(columns), *columns.values()]))
    length = max(map(len, columns.values()), default=0)
    rows, delimiter = _CELLS // max(len(columns), 1) + 1, ";" if decimal_comma else ","
    with (
        replacing(path) as draft,
        draft.open("w", encoding="ascii" if plain else "utf-8-sig", newline="") as file,
    ):
        file.write(delimiter.join(_cells(list(columns), delimiter)) + "\r\n")
        for start in range(0, length, rows):
            block = [_cells(values[start : start + rows], delimiter) for values in columns.values()]
            lines = map(delimiter.join, zip(*block, strict=True))
            file.write("".join([(line or '""') + "\r\n" for line in lines]))  # a blank line would be no row
    return Path(path)


def _is_ascii(values: Any) -> bool:
    if hasattr(values, "dtype") and values.dtype.kind in "fiub":
        return True
    return all(value.isascii() for value in set(values) if isinstance(value, str))


def _cells(values: Any, delimiter: str) -> list[str]:
    if not isinstance(values, np.ndarray):
        return [_cell(value, delimiter) for value in values]
    if values.dtype.kind in "iu":
        return list(map(str, values.tolist()))
    if values.dtype.kind != "f":
        return _cells(values.tolist(), delimiter)
    # JSON has the digits of `repr` in a sixth of the time, but for the numbers that take an exponent or are none.
    cells = to_json(values.tolist())[1:-1].decode().replace(",", " ")
    texts = (cells if delimiter == "," else cells.replace(".", ",")).split()
    sizes = abs(values)
    for index in np.flatnonzero(~((sizes < 1e15) & ((sizes >= 1e-4) | (sizes == 0)))).tolist():
        texts[index] = _cell(values.item(index), delimiter)
    return texts


def _cell(value: Any, delimiter: str) -> str:
    if isinstance(value, str):
        return _text(value, delimiter)
    if isinstance(value, float):
        text = "" if math.isnan(value) else float.__repr__(value)
        return text if delimiter == "," else text.replace(".", ",")
    return "" if value is None else str(value)


@lru_cache(maxsize=256)
def _text(text: str, delimiter: str) -> str:
    if text.lstrip().startswith(_FORMULA_MARKS):
        text = f"'{text}"
    quoted = any(mark in text for mark in (delimiter, '"', "\r", "\n"))
    return '"{}"'.format(text.replace('"', '""')) if quoted else text
