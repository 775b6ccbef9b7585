"""LabVIEW measurement files (.lvm).

After the file's header come segments. Each may have a header of tags, with a value for each channel, and then has a
row of headings and its numbers. `X_Columns` says whether the rows hold no time, one, or one for each channel.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError
from sim.inputs.tables.cells import Grid, Row, decimal_marks, is_number, read_number, spread, to_numbers
from sim.inputs.tables.clock import clock_seconds, is_clock_time
from sim.inputs.tables.columns import Column
from sim.inputs.tables.headings import name_and_unit
from sim.inputs.tables.labels import ratio_of

_SIGNATURE = "LabVIEW Measurement"
_TAG = re.compile(r"Channels|Samples|Notes|Date|Time|X0|Delta_X|(?:[XY]|Test|UUT)_.+|\*\*\*End_of_Header\*\*\*")


@dataclass
class _Segment:
    tags: dict[str, Row]
    """By their first cells. Those of earlier headers hold until they are given again."""
    rows: list[Row] = field(default_factory=list)

    def tag(self, name: str, place: int = 1) -> str:
        return self.tags[name].cell(place) if name in self.tags else ""


class _Piece(NamedTuple):
    """One channel in one segment."""

    name: str
    unit: str | None
    values: NDArray[np.float64]
    times: NDArray[np.float64]
    time_unit: str
    stamp: str
    """The date and time of its first sample."""
    own_time_column: bool


def is_labview(rows: list[Row]) -> bool:
    return bool(rows) and rows[0].cells[0] == _SIGNATURE


def delimiter_in(text: str) -> str | None:
    """The delimiter of a LabVIEW file, whose rows may hold too few numbers to show it. None for another file."""
    start = text[:2000].lstrip()
    found = re.search(r"^(?:Separator|Writer_Version)([\t,;])", start, re.MULTILINE)
    return found[1] if found and start.startswith(_SIGNATURE) else None


def read_labview(grid: Grid, decimal: str | None, notes: list[str]) -> list[Column]:
    """Each channel through all its segments, after a column with its time unless it shares the one before."""
    segments = _segments(grid.rows)
    if not segments:
        raise InputError("is a LabVIEW file that holds no numbers")
    marks = decimal_marks([cell for row in spread(grid.rows) for cell in row.cells if is_number(cell)])
    mark = decimal or ("," if segments[0].tag("Decimal_Separator") == "," or marks == {","} else ".")
    channels: dict[tuple[str, int], list[_Piece]] = {}
    for segment in segments:
        names: list[str] = []
        for piece in _pieces(segment, mark):
            channels.setdefault((piece.name, names.count(piece.name)), []).append(piece)
            names.append(piece.name)
    found: list[tuple[str, str | None, NDArray[np.float64]]] = []
    last_times = np.empty(0)
    for pieces in channels.values():
        first, values = pieces[0], np.concatenate([_in_unit(piece, pieces[0].unit) for piece in pieces])
        if np.isnan(values).all():
            continue
        times = _joined_times(pieces, notes)
        if first.own_time_column or not np.array_equal(times, last_times, equal_nan=True):
            found.append(("X_Value", first.time_unit, last_times := times))
        found.append((first.name, first.unit, values))
    if not found:
        raise InputError("is a LabVIEW file that holds no numbers")
    length = max(len(values) for *_, values in found)
    return [
        Column(name, unit, np.pad(values, (0, length - len(values)), constant_values=np.nan), number)
        for number, (name, unit, values) in enumerate(found, 1)
    ]


def _segments(rows: list[Row]) -> list[_Segment]:
    segments, special, in_header = [_Segment({})], False, True
    for row in rows:
        first = row.cells[0]
        if special or first == "***Start_Special***":
            special = first != "***End_Special***"
        elif in_header or _TAG.fullmatch(first):
            if segments[-1].rows:
                segments.append(_Segment(dict(segments[-1].tags)))
            segments[-1].tags[first] = row
            in_header = first not in ("***End_of_Header***", "X_Value")
        else:
            segments[-1].rows.append(row)
    return [segment for segment in segments if segment.rows]


def _pieces(segment: _Segment, mark: str) -> Iterator[_Piece]:
    layout, rows = segment.tag("X_Columns").lower() or "one", segment.rows
    lines, step = [row.line for row in rows], 2 if layout == "multi" else 1
    headings = segment.tags["X_Value"].cells if "X_Value" in segment.tags else [""] * len(rows[0].cells)
    for row in rows:
        if len(row.cells) > len(headings) and is_number(row.cells[len(headings)]):
            raise InputError(f"line {row.line} has {len(row.cells)} cells, but there are {len(headings)} headings")

    def numbers(place: int) -> NDArray[np.float64]:
        return to_numbers([row.cell(place) for row in rows], lines, mark)

    def tag(name: str, place: int) -> str:
        """A tag's values stand above their channels, or else side by side."""
        return segment.tag(name, (place + 1) // 2 if step == 2 and segment.tag(name, 2) else place)

    def time_base(place: int) -> list[float]:
        cells = {name: tag(name, place) for name in ("X0", "Delta_X")}
        return [read_number(cell, segment.tags[name].line, mark) if cell else np.nan for name, cell in cells.items()]

    for place in range(1, len(headings) - (headings[-1] == "Comment"), step):
        name, unit = name_and_unit(headings[place] or f"column {place + 1}", tag("Y_Unit_Label", place))
        start, interval = time_base(place)
        # A single column of time is the first channel's, and does not hold for one that is sampled otherwise.
        differs = layout == "one" and np.isfinite([start, interval]).all() and [start, interval] != time_base(1)
        if layout == "no" or differs:
            if not interval > 0:
                raise InputError("has no column of time, and no Delta_X to make one from", name)
            times = np.nan_to_num(start) + interval * np.arange(len(rows))
        else:
            times = numbers(place - 1 if step == 2 else 0)
        try:
            values = numbers(place)
        except InputError as error:
            raise error.within(name) from None
        end = max(np.flatnonzero(np.isfinite(values)), default=-1) + 1  # a slower channel has fewer rows
        dimension = tag("X_Dimension", place) or "Time"
        time_unit = tag("X_Unit_Label", place) or ("s" if dimension == "Time" else dimension)
        stamp = f"{tag('Date', place)} {tag('Time', place)}".strip()
        yield _Piece(name, unit, values[:end], times[:end], time_unit, stamp, step == 2)


def _in_unit(piece: _Piece, unit: str | None) -> NDArray[np.float64]:
    if (ratio := ratio_of(piece.unit or "", unit or "")) is None:
        raise InputError(f"is in {unit} in one segment and in {piece.unit} in another; keep one in a file", piece.name)
    return ratio * piece.values


def _joined_times(pieces: list[_Piece], notes: list[str]) -> NDArray[np.float64]:
    """A segment whose time starts again is placed by its time stamp, or failing that straight after the last."""
    first, *others = (piece for piece in pieces if len(piece.times))
    joined = [first.times]
    for piece in others:
        times, before = piece.times, joined[-1]
        if times[0] <= before[-1]:
            start = first.times[0] + _between(first.stamp, piece.stamp) * (ratio_of("s", piece.time_unit) or np.nan)
            how = "placed by their time stamps"
            if not start > before[-1]:
                if len(before) < 2:
                    raise InputError("has segments of one row whose times do not advance", piece.name)
                start, how = 2 * before[-1] - before[-2], "joined end to end, as if nothing was lost between them"
            if (note := f"The time starts again in the file's segments. They are {how}.") not in notes:
                notes.append(note)
            times = times - times[0] + start
        joined.append(times)
    return np.concatenate(joined)


def _between(first: str, second: str) -> float:
    """The seconds from one time stamp to another; NaN without them."""
    if not (is_clock_time(first) and is_clock_time(second)):
        return np.nan
    return round(float(np.diff(clock_seconds([first, second], [0, 0]))[0]), 9)
