"""The other side of a comparison: the columns of a file, or the signals of a trace, as SI curves in time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np

from sim.errors import InputError
from sim.files import PathName, trace_file
from sim.inputs.tables import Column, Table, read_table
from sim.inputs.tables.labels import VOLTS
from sim.results.result import Floats, Result
from sim.studies.compare.timebase import repeated_times, time_column


@dataclass
class Source:
    """`trace` is the result that the table was made from, if any. `warnings` grow as curves are taken."""

    table: Table
    trace: Result | None = None
    warnings: list[str] = field(default_factory=list)

    def curve(self, column: Column, unit: str, time: str | None = None) -> tuple[Floats, Floats]:
        """Rising times and a column's values in the SI `unit`, without the rows where either is empty."""
        clock = self.table.column(time) if time else time_column(self.table, column, self.warnings)
        if clock.unit is None:
            self.warnings.append(f'"{clock.name}" has no unit, and is taken to be in seconds.')
            clock = replace(clock, unit="s")
        if column.unit is None and unit:
            problem = f'has no unit; give it, as in --unit "{column.name}={unit}"'
            raise InputError(problem, column.name, self.table.source)
        if (column.unit or "").lower() in VOLTS:
            problem = f'is a voltage; give the calibration, as in --unit "{column.name}=2.5 {unit or 1}/V"'
            raise InputError(problem, column.name, self.table.source)
        (times, values), _, notes = self.table.select([clock, column], ["s", unit])
        self.warnings += [*notes, repeated_times(clock.name, times)]
        if np.all(np.diff(times) < 0):
            return times[::-1], values[::-1]
        for place in np.flatnonzero(np.diff(times) < 0)[:1]:
            problem = f"goes back from {times[place]:g} to {times[place + 1]:g} s; keep one run in a file"
            raise InputError(problem, clock.name, self.table.source)
        return times, values


def open_source(
    file: PathName | Result,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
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
    if isinstance(file, Result):
        if units:
            raise InputError("a trace has its own units, which cannot be overruled", source=name)
        table = _as_table(file, name)
    else:
        table = read_table(file, sheet=sheet, encoding=encoding, decimal=decimal).with_units(units or {})
    return Source(table, trace, list(table.notes))


def _as_table(trace: Result, name: str) -> Table:
    signals = [(signal, trace.signals[signal].unit, values) for signal, values in trace.samples.items()]
    columns = [("time", "s", trace.time), *signals]
    notes = () if trace.status == "finished" else (f"{name} is partial ({trace.status}).",)
    return Table(name, tuple(Column(*column, number) for number, column in enumerate(columns, 1)), notes)
