"""Which column holds a channel's time, and whether its times can be trusted."""

from __future__ import annotations

import re

import numpy as np

from sim.display import show
from sim.errors import InputError
from sim.inputs.tables import Column, Table
from sim.inputs.tables.labels import is_unit
from sim.results.result import Floats

_WORD = r"(?:time(?: ?stamp)?|zeit|час|время|x_value)"
_CHANNEL = r"(?:[ _.#-]*(?:ch(?:annel)?[ _]?)?\d+|[ _.-][a-z]|_[^_]+)?"
_TIME_NAME = re.compile(rf"(?:elapsed |test )?{_WORD}{_CHANNEL}|t", re.IGNORECASE)
_SYMBOL = re.compile(rf"t{_CHANNEL}", re.IGNORECASE)
_MENTIONS_TIME = re.compile(rf"(?<![^\W\d_]){_WORD}(?![^\W\d_])", re.IGNORECASE)

MOST_REPEATS = 0.01
"""The share of rows that may repeat a time, as a solver's do at impacts, before the times count as rounded."""


def time_column(table: Table, channel: Column, warnings: list[str]) -> Column:
    """The time of a channel. Where channels stand side by side, each has its own at the start of its group."""
    columns = table.columns
    clocks = [one for one in columns if _is_clock(one)] or [one for one in columns if one.suits("s")][:1]
    if not clocks:
        problem = f'no column is plainly the time; name it, as in --time "{columns[0].name}"'
        raise InputError(problem, source=table.source)
    clocks = [one for one in clocks if one is not channel] or clocks
    trailing = columns[-1] in clocks and columns[0] not in clocks  # each time stands after its channel
    group = _nearest_group(list(columns[:: -1 if trailing else 1]), clocks, channel)
    # Of times that stand together, one in seconds is better than a clock's, and a plain name than any other.
    group = [one for one in group if not one.clock] or group
    group = [one for one in group if _is_named_time(one)] or group
    clock = group[0]
    if not all(_alike(one, clock) for one in group):
        choices = " or ".join(f'{one.number} for "{one.name}"' for one in group)
        raise InputError(f"could go with several times; give --time {choices}", channel.name, table.source)
    others = [one for one in clocks if not (one.clock or _alike(one, clock))]
    if others and (trailing or not _is_named_time(clock)):
        warnings.append(f'"{channel.name}" is read against "{clock.name}". If that is not its time, give --time.')
    return clock


def repeated_times(name: str, times: Floats) -> str:
    """Whether the times were saved with too few digits to tell the rows apart."""
    steps = np.abs(np.diff(times))
    repeats = int(np.sum(steps == 0))
    if repeats <= max(1, MOST_REPEATS * len(times)) or repeats == len(steps):
        return ""
    return (
        f'"{name}" repeats its time in {repeats} of {len(times)} rows. It seems to be rounded to '
        f"{show(float(np.median(steps[steps > 0])), 's')}, which adds to the differences. Save it with more digits."
    )


def _nearest_group(columns: list[Column], clocks: list[Column], channel: Column) -> list[Column]:
    """The last run of neighbouring clocks before the channel, or else the first clock."""
    group: list[Column] = []
    before = columns[: columns.index(channel)]
    for previous, one in zip([None, *before], before, strict=False):
        if one in clocks:
            group = [*group, one] if previous in clocks else [one]
    return group or clocks[:1]


def _is_named_time(column: Column) -> bool:
    return bool(_TIME_NAME.fullmatch(column.name) or (_SYMBOL.fullmatch(column.name) and column.suits("s")))


def _is_clock(column: Column) -> bool:
    """A column that is named as the time; or one that advances, and has a name or a unit that speaks of time."""
    may_be_time = column.unit is None or column.suits("s")
    if _TIME_NAME.fullmatch(column.name):  # with an unknown unit too: it is then refused, and not passed over
        return may_be_time or (len(column.name) > 1 and not is_unit(column.unit or ""))
    hinted = column.suits("s") or _SYMBOL.fullmatch(column.name) or _MENTIONS_TIME.search(column.name)
    if not (hinted and may_be_time):
        return False
    steps = np.diff(column.values[np.isfinite(column.values)])
    return bool(np.all(steps >= 0) and np.any(steps > 0))


def _alike(one: Column, other: Column) -> bool:
    first, second = (each.in_si("s") if each.suits("s") else each.values for each in (one, other))
    return np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True)
