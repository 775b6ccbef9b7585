"""Reading a finished run's memory into a `Result`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim.engine.integration import Integration
from sim.engine.sinks import Sink
from sim.results.result import Effort, Energy, Floats, Result, Summary

Entry = TypeVar("Entry")


class _OnDemand(Mapping[str, Entry]):
    """A table whose entries are worked out when they are asked for, as a sweep asks for few."""

    _rows: Mapping[str, int]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return repr(dict(self))


class Summaries(_OnDemand[Summary]):
    """Each signal over the measured window, which lasts `span`."""

    def __init__(self, run: Integration, window: Floats, span: float) -> None:
        self._window, self._rows, self._units = window, run.program.signal_rows, run.program.units
        self._span, self._end = span, run.time

    def __getitem__(self, name: str) -> Summary:
        low, low_at, high, high_at, integral, squares, final = self._window[self._rows[name]].tolist()
        unit, span = self._units[name], self._span
        if span > 0:
            return Summary(unit, low, high, integral / span, math.sqrt(squares / span), final, low_at, high_at)
        return Summary(unit, final, final, final, abs(final), final, self._end, self._end)


class Peaks(_OnDemand[Floats]):
    """For each signal, the rows (time, value) of its extremes in each slice of the run and in the window."""

    def __init__(self, run: Integration, window: Floats) -> None:
        self._extremes, self._window, self._rows = run.peaks, window, run.program.signal_rows

    def __getitem__(self, name: str) -> Floats:
        row = self._rows[name]
        sliced = () if self._extremes is None else self._extremes[:, row]
        points = np.append(sliced, self._window[row, :4]).reshape(-1, 2)[:, ::-1]
        return np.unique(points[np.isfinite(points).all(axis=1)], axis=0)


def read(run: Integration, model: str, window: tuple[float, float], sink: Sink | None) -> Result:
    time, samples = sink.close() if sink else (np.empty(0), {})
    legend, statistics, totals = run.program.legend, run.window(), run.workspace.first_lanes("totals")
    inputs, losses = ({owner: totals[k] for owner, k in side.items()} for side in (legend.inputs, legend.losses))
    return Result(
        model=model,
        status="finished",
        window=window,
        time=time,
        samples=samples,
        signals=Summaries(run, statistics, window[1] - window[0]),
        peaks=Peaks(run, statistics),
        events=_events(run, totals),
        cycles=_cycles(run),
        energy=Energy(inputs, run.header.energy_end - run.header.energy_start, losses),
        solver=Effort(run.steps, run.evaluations, sum(map(len, run.event_rows)), run.seconds),
    )


def _cycles(run: Integration) -> dict[str, Floats]:
    """A true dictionary, which pandas takes for a table. Every third column is an integral, which gives a mean."""
    columns = np.concatenate(run.cycle_rows).T
    columns[4::3] /= columns[1] - columns[0]
    return {name: columns[index] for name, index in run.program.legend.cycle_columns.items()}


def _events(run: Integration, totals: list[float]) -> dict[str, NDArray[Any]]:
    time, codes, speed, impulse = np.concatenate(run.event_rows).T.copy()
    legend, codes = run.program.legend, codes.astype(np.intp)
    for k, marked in legend.impulse_marks.items():  # a touch's impulse is all that its contact gives until the next
        touches = marked[codes]
        marks = impulse[touches]
        impulse[touches] = np.concatenate([marks[1:], [totals[k]]])[: len(marks)] - marks
    elements, kinds = legend.elements.take(codes), legend.kinds.take(codes)
    return {"time": time, "element": elements, "kind": kinds, "speed": speed, "impulse": impulse}
