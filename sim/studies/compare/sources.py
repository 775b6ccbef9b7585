"""The other side of a comparison: the columns of a file, or the signals of a trace, as SI curves in time."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np

from sim.errors import InputError
from sim.files import PathName, trace_file
from sim.inputs.tables import Column, Table, read_table
from sim.results.result import Floats, Result

_TIME_NAME = re.compile(r"(?:t|(?:elapsed |test )?(?:time|zeit|час|время)\d*)(?:_[^_]+)?", re.IGNORECASE)


@dataclass
class Source:
    """`trace` is the result that the table was made from, if any. `warnings` grow as curves are taken."""

    table: Table
    trace: Result | None = None
    warnings: list[str] = field(default_factory=list)

    def curve(self, column: Column, unit: str, time: str | None = None) -> tuple[Floats, Floats]:
        """Rising times and a column's values in the SI `unit`, without the rows where either is empty."""
        clock = self.table.column(time) if time else self._clock_of(column)
        if clock.unit is None:
            self.warnings.append(f'"{clock.name}" has no unit, and is taken to be in seconds.')
            clock = replace(clock, unit="s")
        if column.unit is None and unit:
            problem = f'has no unit; give it, as in --unit "{column.name}={unit}"'
            raise InputError(problem, column.name, self.table.source)
        try:
            times, values = clock.in_si("s"), column.in_si(unit)
        except InputError as error:
            raise error.within(source=self.table.source) from None
        filled = np.isfinite(times) & np.isfinite(values)
        if not filled.all():
            self.warnings.append(f'"{column.name}": {np.sum(~filled)} row(s) with an empty cell are left out.')
        times, values = times[filled], values[filled]
        if np.all(np.diff(times) < 0):
            return times[::-1], values[::-1]
        for place in np.flatnonzero(np.diff(times) < 0)[:1]:
            problem = f"goes back from {times[place]:g} to {times[place + 1]:g} s; keep one run in a file"
            raise InputError(problem, clock.name, self.table.source)
        return times, values

    def _clock_of(self, column: Column) -> Column:
        """The column of time. Where plots stand side by side, each has its own to its left."""
        columns = self.table.columns
        clocks = [one for one in columns if _TIME_NAME.fullmatch(one.name) and _may_be_time(one)]
        clocks = clocks or [one for one in columns if one.unit and _may_be_time(one)][:1]
        if not clocks:
            problem = f'no column is plainly the time; name it, as in --time "{columns[0].name}"'
            raise InputError(problem, source=self.table.source)
        return next((one for one in reversed(clocks) if one.number < column.number), clocks[0])


def open_source(
    file: PathName | Result,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Source:
    """Open a table or a trace. `units` gives or overrules the units of columns."""
    if not isinstance(file, Result | str | PathLike):
        raise InputError("must be a file's name, or the result of a run, such as a cycle's `result`", "file")
    file = trace_file(file) if not isinstance(file, Result) and Path(file).is_dir() else file
    name = "the other result" if isinstance(file, Result) else str(file)
    if not isinstance(file, Result) and Path(file).suffix.lower() in (".h5", ".hdf5"):
        from sim.results.trace import load_trace

        file = load_trace(file)
    trace = file if isinstance(file, Result) else None
    table = _as_table(file, name) if isinstance(file, Result) else read_table(file, encoding=encoding, decimal=decimal)
    given = {table.column(key).number: unit for key, unit in (units or {}).items()}
    if given and trace is not None:
        raise InputError("a trace has its own units, which cannot be overruled", source=name)
    columns = tuple(replace(one, unit=given.get(one.number, one.unit)) for one in table.columns)
    return Source(replace(table, columns=columns), trace, list(table.notes))


def _as_table(trace: Result, name: str) -> Table:
    signals = [(signal, trace.signals[signal].unit, values) for signal, values in trace.samples.items()]
    columns = [("time", "s", trace.time), *signals]
    notes = () if trace.status == "finished" else (f"{name} is partial ({trace.status}).",)
    return Table(name, tuple(Column(*column, number) for number, column in enumerate(columns, 1)), notes)


def _may_be_time(column: Column) -> bool:
    return column.unit is None or column.suits("s")
