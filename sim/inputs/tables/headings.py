"""The names and units of a table's columns, from the rows above its numbers."""

from __future__ import annotations

import re
from itertools import zip_longest

from sim.inputs.tables.cells import Row, is_value
from sim.inputs.tables.labels import dimension_of, is_unit

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_TRAILING = re.compile(r"(.+?)(?:, ?| / | in |_)([^,_]+)")
_BRACKETS = str.maketrans("（）［］", "()[]")
_NO_UNIT = ("-", "1", "—", "–")


def read_headings(above: list[Row], width: int) -> list[tuple[str, str | None]]:
    """A name and a unit for each column that has a heading. The unit is None where none is given."""
    rows = [[_tidy(cell) for cell in row.cells] for row in above if len(row.cells) > 1]
    if not rows:
        return []
    if len(rows) > 1 and len(rows[-2]) >= max(width, len(rows[-1])) and _is_row_of_units(*rows[-2:]):
        return [name_and_unit(*pair) for pair in zip_longest(rows[-2], rows[-1], fillvalue="")]
    return [_split(cell) for cell in rows[-1]]


def _tidy(cell: str) -> str:
    """Without a comment's mark, or the apostrophe that keeps a spreadsheet from running a name."""
    return " ".join(re.sub(r"^(?:# ?|% (?=\w)|'(?=[-=+@]))", "", cell[:300].translate(_BRACKETS)).split())


def name_and_unit(heading: str, cell: str) -> tuple[str, str | None]:
    """A column's name and unit, from its heading and from a cell that may hold the unit."""
    unit = _unit(_unbracketed(cell))
    name, own_unit = _split(heading)
    if unit:
        return name if own_unit == unit else heading, unit
    return name, "" if cell and own_unit is None else own_unit


def _split(heading: str) -> tuple[str, str | None]:
    if found := _BRACKETED.fullmatch(heading):
        return found[1], _unit(found[2] or found[3] or "")
    found = _TRAILING.fullmatch(heading)
    if found and (len(found[2]) > 1 or _is_symbol(found[2], heading)) and is_unit(found[2]):
        return (heading if heading[-len(found[2]) - 1] == "_" else found[1]), found[2]
    return heading, None


def _is_symbol(letter: str, heading: str) -> bool:
    """After an underscore, one letter is more often an axis or an index than a unit."""
    return letter in "sN" or "_" not in heading or heading.upper() in ("TIME_S", "T_S")


def _unit(written: str) -> str:
    return "" if written.strip() in _NO_UNIT else written.strip()


def _unbracketed(cell: str) -> str:
    found = _BRACKETED.fullmatch(cell)
    return (found[2] or found[3] or "-") if found and not found[1] else cell


def _is_row_of_units(above: list[str], cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if all(cell in _NO_UNIT or _unbracketed(cell) != cell for cell in filled):
        return True
    labels = [_unit(_unbracketed(cell)) for cell in filled]
    known = sum(map(is_unit, labels))
    # Single capitals, as in T and S, are more often names.
    if all(len(label) == 1 and label.isupper() for label in labels) and not above[0].upper().startswith("TIME"):
        return False
    if dimension_of("s") in map(dimension_of, labels):
        return 2 * known >= len(labels)
    return known == len(labels) and max(map(len, labels)) > 1 and not any(map(is_value, above))
