"""Oscilloscope records, whose units and time base stand in settings above the numbers or beside them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sim.errors import InputError
from sim.inputs.tables.cells import Grid, Row, is_missing, is_number, is_value, read_number, trimmed
from sim.inputs.tables.columns import Column
from sim.inputs.tables.labels import is_unit
from sim.inputs.tables.layout import find_columns

_SETTINGS_ROWS = 40
_USUAL_SETTINGS = ("record length", "sample interval", "vertical units")
_SIDEBAR_WIDTH = 3  # a setting's name, its value and its unit


def read_with_settings(grid: Grid, decimal: str | None, notes: list[str]) -> list[Column]:
    """The columns of a table, with whatever an oscilloscope's settings add to them. Most tables have none."""
    top = grid.rows[:_SETTINGS_ROWS]
    for index, row in enumerate(top[:-1]):
        words = [cell.lower() for cell in row.cells]
        if words[-2:] == ["start", "increment"] and len(words) > 2:
            return _counted(grid._replace(rows=grid.rows[index:]), decimal, notes)
    if sidebars := _sidebars(top):
        return _beside_settings(grid, sidebars, decimal, notes)
    columns = find_columns(grid, decimal, notes)
    horizontal, vertical = _setting(top, 0, "horizontal units"), _setting(top, 0, "vertical units")
    units = horizontal[:1] + (vertical * (len(columns) - 1) if len(vertical) == 1 else vertical)
    if horizontal and len(units) == len(columns) and all(map(is_unit, units)):
        return [replace(one, unit=one.unit or unit) for one, unit in zip(columns, units, strict=True)]
    return columns


def _counted(grid: Grid, decimal: str | None, notes: list[str]) -> list[Column]:
    """Rigol's layout: the rows count samples, and the second line has their start and increment in seconds."""
    names, units, *body = grid.rows
    width = len(names.cells) - 2
    if len(units.cells) != width + 2 or not all(map(is_number, units.cells[width:])):
        raise InputError(f"line {units.line} must end with the times of Start and Increment; save the record again")
    mark = "," if "," in "".join(units.cells[width:]) else "."
    start, increment = (read_number(cell, units.line, decimal or mark) for cell in units.cells[width:])
    headings = [
        f"{name} ({unit})" if unit else name for name, unit in zip(names.cells, units.cells[:width], strict=False)
    ]
    if names.cells[0].upper() != "X" and units.cells[0].lower() != "sequence":  # some models leave the count out
        headings = ["X", *headings]
        body = [Row(row.line, [str(count), *row.cells]) for count, row in enumerate(body)]
    count, *channels = find_columns(grid._replace(rows=[Row(names.line, headings), *body]), decimal, notes)
    return [replace(count, name="Time", unit="s", values=np.round(start + increment * count.values, 15)), *channels]


def _sidebars(top: list[Row]) -> list[int]:
    """The places at which settings stand beside numbers, as Tektronix has them for each channel."""
    places = {place for row in top for place, cell in enumerate(row.cells) if cell.lower() in _USUAL_SETTINGS}

    def is_beside_numbers(place: int) -> bool:
        beside = (row.cells[place + 2 : place + 5] for row in top if row.cell(place)[:1].isalpha())
        return any(list(map(is_number, cells)) == [False, True, True] for cells in beside)  # a unit, a time, a value

    return sorted(filter(is_beside_numbers, places))


def _beside_settings(grid: Grid, sidebars: list[int], decimal: str | None, notes: list[str]) -> list[Column]:
    rows = _without_settings(grid.rows, sidebars)
    first, time = rows[0], sidebars[0] + _SIDEBAR_WIDTH
    start = first.cell(time)
    if is_number(first.cell(time + 1)) and not (is_value(start) or is_missing(start)):  # it would pass for headings
        raise InputError(f'line {first.line} has "{start[:40]}" for its time, which is not a number; correct it')
    found = find_columns(grid._replace(rows=rows), decimal, notes)
    columns, top = {one.number - 1: one for one in found}, grid.rows[:_SETTINGS_ROWS]
    for channel, place in enumerate(sidebars, 1):
        source, vertical, horizontal = (
            next(iter(_setting(top, place, name, 1)), None) for name in ("source", "vertical units", "horizontal units")
        )
        labels = ("Time", horizontal or "s"), (source or f"channel {channel}", vertical)
        for at, (name, unit) in enumerate(labels, place + _SIDEBAR_WIDTH):
            if at in columns and columns[at].name == f"column {at + 1}":
                columns[at] = replace(columns[at], name=name, unit=unit)
    return list(columns.values())


def _without_settings(rows: list[Row], sidebars: list[int]) -> list[Row]:
    """Text below the settings, such as "Total", moves to the time's place, so that its row is not taken for data."""
    hidden = {place + step for place in sidebars for step in range(_SIDEBAR_WIDTH)}
    margin = sidebars[0]
    settings = [index for index, row in enumerate(rows[:_SETTINGS_ROWS]) if row.cell(margin) and row.cell(margin + 1)]
    # A setting may lack its value, but then samples follow it.
    samples = [index for index, row in enumerate(rows[:_SETTINGS_ROWS]) if not any(map(row.cell, hidden))]
    last_of_settings = max(settings + samples, default=0)
    kept = []
    for index, row in enumerate(rows):
        cells = ["" if place in hidden else cell for place, cell in enumerate(row.cells)]
        if index > last_of_settings and (label := "".join(row.cells[margin : margin + _SIDEBAR_WIDTH])):
            cells[margin + _SIDEBAR_WIDTH : margin + _SIDEBAR_WIDTH + 1] = [label]
        kept.append(Row(row.line, trimmed(cells)))
    return [row for row in kept if row.cells]


def _setting(top: list[Row], place: int, name: str, width: int = 100) -> list[str]:
    """The filled cells among the `width` that follow a setting's name."""
    rows = (row for row in top if row.cell(place).lower() == name)
    return next(([cell for cell in row.cells[place + 1 : place + 1 + width] if cell] for row in rows), [])
