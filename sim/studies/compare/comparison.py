"""A run beside a SolidWorks Motion export, an Adams table, a test rig's record or another run."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import inf
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sim.errors import InputError
from sim.figures.series import Span
from sim.files import PathName
from sim.inputs.quantities import to_si
from sim.inputs.tables import Column
from sim.results.export import require_signals
from sim.results.result import Result
from sim.studies.compare import curves
from sim.studies.compare.curves import Line, Overlay
from sim.studies.compare.sources import Source, open_source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Quantity = float | str


@dataclass(frozen=True)
class Comparison:
    """One overlay for each column of the mapping, in its order."""

    source: str
    overlays: list[Overlay]
    warnings: list[str]

    def figures(self) -> list[Figure]:
        """For each overlay, the two curves above their difference."""
        from sim.studies.compare.figure import overlay_figure

        return [overlay_figure(overlay, self.source) for overlay in self.overlays]

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        rows = [_row(overlay) for overlay in self.overlays]
        return {"status": "finished", "file": self.source, "comparisons": rows, "warnings": self.warnings}


class _Adjustment(NamedTuple):
    sign: float
    offset: float
    shift: float
    magnitude: bool


def compare(
    result: Result | PathName,
    file: Result | PathName,
    mapping: Mapping[str, str],
    *,
    sign: float | Mapping[str, float] = 1,
    offset: Quantity | Mapping[str, Quantity] = 0,
    shift: Quantity = 0,
    magnitude: Collection[str] = (),
    units: Mapping[str, str] | None = None,
    time: str | None = None,
    start: Quantity | None = None,
    end: Quantity | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Comparison:
    """Set columns of `file` beside signals of `result`; `mapping` gives the signal for each column.

    A value in the file becomes `sign * value + offset`, and its time `time + shift`. `sign` and `offset` are
    for every column, or by column. The columns in `magnitude` are compared with their signal's size alone.
    `units` are for columns that lack one, `time` names the column of time, and `start` and `end` narrow the
    span. `encoding` and `decimal` settle what a file leaves in doubt, and `sheet` names a sheet of a workbook.
    """
    ours = result if isinstance(result, Result) else _load(result)
    source = open_source(file, units, encoding, decimal, sheet)
    if not (mapping and isinstance(mapping, Mapping)):
        names = ", ".join(f'"{column.heading}"' for column in source.table.columns)
        raise InputError(f"map at least one column to a signal; the columns are {names}", "mapping")
    require_signals(ours, list(mapping.values()))
    span = _span(ours, start, end)
    columns = [source.table.column(name) for name in mapping]
    signs, offsets = _by_column(source, columns, sign, "sign"), _by_column(source, columns, offset, "offset")
    unsigned = _by_column(source, columns, dict.fromkeys(names_in(magnitude), True), "magnitude")
    overlays = []
    for column, signal in zip(columns, mapping.values(), strict=True):
        adjustment = _Adjustment(
            _sign(signs.get(column, 1)),
            _quantity(offsets.get(column, 0), ours.signals[signal].unit, "offset"),
            _quantity(shift, "s", "shift"),
            column in unsigned,
        )
        line = Line(*source.curve(column, ours.signals[signal].unit, time))
        overlays.append(_overlay(ours, signal, source, column.name, line, adjustment, span))
        doubts = [curves.sparse_samples(overlays[-1], ours), curves.likely_slip(overlays[-1])]
        if end is None:
            doubts.append(curves.left_over(overlays[-1], float(line.time[-1]) + adjustment.shift, span[1]))
        source.warnings += doubts if source.trace else [curves.sparse_frames(overlays[-1]), *doubts]
    return Comparison(source.table.source, overlays, list(dict.fromkeys(filter(None, source.warnings))))


def names_in(given: Collection[str]) -> Collection[str]:
    """One name alone is not taken letter by letter."""
    return [given] if isinstance(given, str) else given


def _load(path: PathName) -> Result:
    from sim.results.trace import load_trace

    if not isinstance(path, str | PathLike):
        raise InputError("must be a trace's name, or the result of a run, such as a cycle's `result`", "result")
    return load_trace(path)


def _span(result: Result, start: Quantity | None, end: Quantity | None) -> Span:
    if len(result.time) < 2:
        raise InputError("the trace has too few samples to compare; run again with a higher run.sample_rate")
    first = max(-inf if start is None else _quantity(start, "s", "start"), float(result.time[0]))
    last = min(inf if end is None else _quantity(end, "s", "end"), float(result.time[-1]))
    if first >= last:
        raise InputError(f"nothing lies between those times; the run lasts {result.time[-1]:g} s")
    return first, last


def _by_column(source: Source, mapped: list[Column], given: Any, option: str) -> dict[Column, Any]:
    if not isinstance(given, Mapping):
        return dict.fromkeys(mapped, given)
    values = {source.table.column(name): value for name, value in given.items()}
    for column in values:
        if column not in mapped:
            raise InputError(f'"{column.name}" is not among the columns that are compared', option)
    return values


def _sign(value: Quantity) -> float:
    sign = _quantity({"+": 1, "-": -1}.get(str(value), value), "", "sign")
    if abs(sign) != 1:
        raise InputError("must be 1 or -1; to scale a column, give its unit", "sign")
    return sign


def _quantity(value: Quantity, unit: str, option: str) -> float:
    try:
        return to_si(value if isinstance(value, str) else f"{value} {unit}", unit)
    except InputError as error:
        raise error.within(option) from None


def _overlay(
    result: Result, signal: str, source: Source, column: str, line: Line, adjustment: _Adjustment, span: Span
) -> Overlay:
    def adjusted(line: Line) -> Line:
        return Line(line.time + adjustment.shift, adjustment.sign * line.values + adjustment.offset)

    frames = _within(adjusted(line), span, column, source.table.source)
    first, last = float(frames.time[0]), float(frames.time[-1])
    simulated, unit = curves.true_line(result, signal, (first, last)), result.signals[signal].unit
    if not np.isfinite(simulated.values).all():
        raise InputError("is undefined during part of the time compared; choose another span", signal)
    simulated = simulated.magnitude() if adjustment.magnitude else simulated
    if source.trace and column in source.trace.signals:
        theirs = curves.true_line(source.trace, column, (first - adjustment.shift, last - adjustment.shift))
        return Overlay(column, signal, unit, frames, adjusted(theirs), simulated)
    if unit == "rad" and (turning := curves.unwrapped(frames, simulated)):
        source.warnings.append(f'"{column}" wraps round within one turn, so whole turns of difference are not counted.')
        frames = turning
    return Overlay(column, signal, unit, frames, frames, simulated)


def _within(line: Line, span: Span, column: str, source: str) -> Line:
    slack = 1e-9 * (span[1] - span[0])  # a file's last time is often the run's end but for rounding
    inside = (line.time >= span[0] - slack) & (line.time <= span[1] + slack)
    if len(np.unique(line.time[inside])) < 2:
        covered = f"covers {line.time[0]:g} to {line.time[-1]:g} s" if len(line.time) else "is empty"
        problem = f"{covered}, with fewer than two frames from {span[0]:g} to {span[1]:g} s of the run"
        raise InputError(f"{problem}; check the unit of its time, or give a shift", column, source)
    return Line(line.time[inside], line.values[inside])


def _row(overlay: Overlay) -> dict[str, Any]:
    def extremes(line: Line) -> dict[str, float]:
        return {"min": float(line.values.min()), "max": float(line.values.max()), "peak": line.peak}

    differences = {name: getattr(overlay, f"{name}_difference") for name in ("peak", "rms", "max")}
    return {
        "column": overlay.column,
        "signal": overlay.signal,
        "unit": overlay.unit,
        "span": overlay.frames.time[[0, -1]].tolist(),
        "frames": len(overlay.frames.time),
        "simulated": extremes(overlay.simulated),
        "measured": extremes(overlay.measured),
        **{f"{name}_difference": value for name, value in differences.items()},
        **{f"relative_{name}_difference": overlay.share(value) for name, value in differences.items()},
    }
