"""`{ file = "load.csv", columns = ["Time", "Force"] }` in place of the rows of any table.

A field needs nothing for this but its type, such as `tuple[tuple[Time, Load], ...]`.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args, get_origin

from pydantic_core import core_schema

from sim.errors import InputError
from sim.inputs import hints, limits
from sim.inputs.beside import locate, note
from sim.inputs.validation import unknown

ANY_SCALE = "any scale"
"""Marks a column of plain numbers of which only the proportions count, so that a file may give it with a unit."""

Choices = tuple[tuple[str, ...], ...]
"""For each column, the SI units that it may have."""

_KEYS: dict[str, dict[str, Any]] = {
    "file": {"type": "string", "description": "A CSV or xlsx file; its path starts from the scenario's folder"},
    "columns": {"type": "array", "items": {"type": ["string", "integer"]}, "description": "Headings, or numbers"},
    "units": {"type": "array", "items": {"type": "string"}, "description": 'For each column; "" keeps its own'},
    "sheet": {"type": "string", "description": "Of a workbook; by default the first that holds a table"},
    "encoding": {"type": "string", "description": "Of a text file, such as cp1251, where it cannot be told"},
    "decimal": {"enum": [".", ","], "description": "The decimal mark, where it cannot be told"},
}
_SCHEMA = {"type": "object", "properties": _KEYS, "required": ["file", "columns"], "additionalProperties": False}
_TABLE = "rows from a file"


@dataclass(frozen=True)
class RowsFromFile:
    """Lets a field that takes rows of quantities take a file's columns too. It leaves other fields alone."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        if not (forms := row_forms(source)):
            return handler(source)
        return core_schema.no_info_before_validator_function(
            partial(_rows, forms), handler(source), metadata={_TABLE: True}
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        own = handler(schema)
        return {"anyOf": [own, _SCHEMA]} if _TABLE in schema.get("metadata", ()) else own


def row_forms(annotation: Any) -> dict[int, Choices]:
    """The kinds of row that a field takes, by their widths; none, if it is no table."""
    tables = (hints.bare(leaf) for leaf in hints.leaves(annotation))
    items = (get_args(each)[0] for each in tables if get_origin(each) is tuple and get_args(each)[-1] is ...)
    rows = (hints.bare(leaf) for item in items for leaf in hints.leaves(item))
    forms = (tuple(map(_choices, get_args(row))) for row in rows if get_origin(row) is tuple)
    return {len(form): form for form in forms if form and all(form)}


def _choices(column: Any) -> tuple[str, ...]:
    if ANY_SCALE in getattr(column, "__metadata__", ()):
        return "", "rad", "m", "s"
    unit = hints.unit_in(column)
    return tuple(unit.on(side) for side in unit.sides) if unit else ()


def _rows(forms: dict[int, Choices], given: Any) -> Any:
    """The rows as the user would have typed them, so that they are checked in the same way."""
    if not isinstance(given, Mapping):
        return given
    from sim.inputs.tables import read_columns

    _check_keys(given, min(forms))
    columns = given.get("columns")
    if not isinstance(columns, list | tuple) or len(columns) not in forms:
        count = " or ".join(map(str, sorted(forms)))
        raise InputError(f'must list {count} columns by heading or number, such as ["Time", "Force"]', "columns")
    path, form = locate(given["file"]), forms[len(columns)]
    units = [unit or None for unit in given["units"]] if "units" in given else None
    options = {key: given.get(key) for key in ("sheet", "encoding", "decimal")}
    values, found, notes = read_columns(path, columns, form, units=units, **options)
    if (count_of_rows := len(values[0])) > limits.TABLE_POINTS:
        problem = f"has {count_of_rows:,} rows, and the limit is {limits.TABLE_POINTS:,}; thin the table"
        raise InputError(problem, source=str(path))
    for text in notes:
        note(path, text)
    typed = (
        [f"{number!r} {unit}" for number in column.tolist()] if unit and choices[0] else column.tolist()
        for column, unit, choices in zip(values, found, form, strict=True)
    )
    return list(zip(*typed, strict=True))


def _check_keys(given: Mapping[str, Any], width: int) -> None:
    for key, value in given.items():
        if key not in _KEYS:
            raise InputError(unknown(str(key), _KEYS), str(key))
        if key == "units" and not (isinstance(value, list | tuple) and all(isinstance(u, str | None) for u in value)):
            raise InputError('must list a unit for each column, such as ["ms", "kN"]', key)
        if key not in ("columns", "units") and not isinstance(value, (str, os.PathLike) if key == "file" else str):
            raise InputError("must be a text in quotes", key)
    if "file" not in given:
        raise InputError(f"is missing; name a CSV or xlsx file, or list rows of {width} values instead", "file")
