"""Writing a table as CSV that a spreadsheet opens as it was meant."""

from __future__ import annotations

import csv
import itertools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sim.files import PathName, replacing

_CELLS = 200_000  # turned into text at a time
_FORMULA_MARKS = ("=", "+", "-", "@")


def write_csv(path: PathName, columns: Mapping[str, Any], *, decimal_comma: bool = False) -> Path:
    """Write equally long lists or arrays under their headings.

    Numbers keep every digit; NaN and None are empty cells. Text never reads as a formula. With
    `decimal_comma`, semicolons part the cells. Text beyond ASCII gets the byte-order mark that Excel needs.
    """
    return write_csv_blocks(path, iter([columns]), decimal_comma=decimal_comma)


def write_csv_blocks(path: PathName, table: Iterator[Mapping[str, Any]], *, decimal_comma: bool = False) -> Path:
    """The same for a table that comes in blocks of rows. Only the first may hold text beyond ASCII."""
    columns = next(table)
    plain = all(map(_is_ascii, [list(columns), *columns.values()]))
    rows = _CELLS // max(len(columns), 1) + 1
    with (
        replacing(path) as draft,
        draft.open("w", encoding="ascii" if plain else "utf-8-sig", newline="") as file,
    ):
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
        writer.writerow(_cells(list(columns), decimal_comma))
        for block in itertools.chain([columns], table):
            for start in range(0, max(map(len, block.values()), default=0), rows):
                cells = [_cells(values[start : start + rows], decimal_comma) for values in block.values()]
                writer.writerows(zip(*cells, strict=True))
    return Path(path)


def _is_ascii(values: Any) -> bool:
    if hasattr(values, "dtype") and values.dtype.kind in "fiub":
        return True
    return all(value.isascii() for value in set(values) if isinstance(value, str))


def _cells(values: Any, decimal_comma: bool) -> list[Any]:
    return [_cell(value, decimal_comma) for value in (values.tolist() if isinstance(values, np.ndarray) else values)]


def _cell(value: Any, decimal_comma: bool) -> Any:
    if isinstance(value, float):
        text = "" if math.isnan(value) else float.__repr__(value)
        return text.replace(".", ",") if decimal_comma else text
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_MARKS) else value
