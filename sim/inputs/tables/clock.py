"""Times of day, with or without their dates, as seconds."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError

_DAY, _HOUR = 86_400, 3_600
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"""(?:(?P<date>\d{1,4}[-./ ](?:\d\d?|[a-z]{3})[-./ ]\d{1,4})(?:T|,?\s+|_))?
    (?:(?P<hours>\d{1,3}):|(?=\d\d?:\d\d[.,]))  # 15:00 alone could be hours or minutes; 15:00.0 is minutes
    (?P<minutes>[0-5]?\d):(?P<seconds>[0-5]?\d|60)(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{3}))?
    \s?(?P<half>[ap]m)?\s?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d))?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def is_clock_time(cell: str) -> bool:
    return _match(cell) is not None


def clock_seconds(cells: Sequence[str], lines: Sequence[int], first_day: str = "") -> NDArray[np.float64]:
    """Seconds from the midnight that starts the record, or the date `first_day`. An empty cell is NaN."""
    found = [_match(cell) for cell in cells]
    for cell, line, match in zip(cells, lines, found, strict=True):
        if cell and not match:
            raise InputError(f'line {line} has "{cell[:40]}", which is not a time such as 10:15:00.25; correct it')
    times = [match for match in found if match]
    seconds = np.array([_since_midnight(match) for match in times])
    dates = [match["date"] for match in times]
    if all(dates):
        days = _days([first_day or dates[0], *dict.fromkeys(dates)])
        seconds += [_DAY * days[each] for each in dates]
    else:  # a clock that falls back by most of its dial has passed midnight, or the full hour
        dial = _DAY if any(match["hours"] for match in times) else _HOUR
        seconds[1:] += dial * np.cumsum(np.diff(seconds) < -0.75 * dial)
    values = np.full(len(cells), np.nan)
    values[[match is not None for match in found]] = seconds
    return values


def date_in(cell: str) -> str:
    """The date of a clock time as it is written; empty if it has none."""
    return (match["date"] or "") if (match := _match(cell)) else ""


def _match(cell: str) -> re.Match[str] | None:
    return _CLOCK.fullmatch(" ".join(cell.split())) if ":" in cell else None


def _since_midnight(match: re.Match[str]) -> float:
    hours = int(match["hours"] or 0)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "pm")
    minutes = 60 * hours + int(match["minutes"])
    if zone := match["zone"]:
        minutes -= 60 * int(zone) + int(zone[0] + match["zone_minutes"])
    return 60 * minutes + float(f"{match['seconds']}.{match['fraction'] or match['milliseconds'] or 0}")


def _days(dates: list[str]) -> dict[str, int]:
    """Days from the first date. 01/02 and 02/02 are a day apart, not a month: the shortest reading is taken."""
    readings = []
    for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):  # the places of the year, the month and the day
        try:
            days = {each: _ordinal(each, order) for each in dates}
        except ValueError:
            continue
        readings.append({each: day - days[dates[0]] for each, day in days.items()})
    if not readings:
        raise InputError(f"the dates from {dates[0]} to {dates[-1]} cannot be read; write them as in 2025-12-31")
    return min(readings, key=lambda days: max(map(abs, days.values())))


def _ordinal(text: str, order: tuple[int, int, int]) -> int:
    parts = re.split("[-./ ]", text.lower())
    year, month, day = (parts[place] for place in order)
    number = int(month) if month.isdigit() else _MONTHS.index(month) + 1
    return date(int(year) + 2000 * (len(year) <= 2), number, int(day)).toordinal()
