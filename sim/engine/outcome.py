"""Reading a finished run's memory into a `Result`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim.engine.integration import Integration
from sim.engine.program import Program
from sim.results.result import Effort, Energy, Floats, Summary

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


class Notes(NamedTuple):
    elements: NDArray[np.str_]
    kinds: NDArray[np.str_]
    running: dict[int, NDArray[np.bool_]]
    """For each integral of a contact's force, the notes that record how far it has come."""


@lru_cache(maxsize=32)
def notes_of(program: Program) -> Notes:
    notes = program.notes
    masks = {
        k: np.array([n.impulse is symbol for n in notes], bool) for k, symbol in enumerate(program.system.integrals)
    }
    return Notes(
        np.array([note.element for note in notes], dtype=str),
        np.array([note.kind for note in notes], dtype=str),
        {k: mask for k, mask in masks.items() if mask.any()},
    )


def joined(chunks: list[Floats]) -> Floats:
    return chunks[0] if len(chunks) == 1 else np.concatenate(chunks)


def events(run: Integration, totals: list[float]) -> dict[str, NDArray[Any]]:
    time, codes, speed, impulse = joined(run.event_rows).T.copy()
    notes, codes = notes_of(run.program), codes.astype(np.intp)
    for k, mask in notes.running.items():  # a touch's impulse is all that its contact gives until the next
        touches = mask[codes]
        marks = impulse[touches]
        impulse[touches] = np.concatenate([marks[1:], [totals[k]]])[: len(marks)] - marks
    return {
        "time": time,
        "element": notes.elements.take(codes),
        "kind": notes.kinds.take(codes),
        "speed": speed,
        "impulse": impulse,
    }


class Cycles(_OnDemand[Floats]):
    """The columns of the table of cycles."""

    def __init__(self, program: Program, table: Floats) -> None:
        self._table, self._rows = table, _cycle_columns(program)

    def __getitem__(self, name: str) -> Floats:
        table = self._table
        column = table[:, self._rows[name]]
        return column / (table[:, 1] - table[:, 0]) if name.endswith(".mean") else column


@lru_cache(maxsize=32)
def _cycle_columns(program: Program) -> dict[str, int]:
    return {"start": 0, "end": 1} | {
        f"{name}.{statistic}": 2 + 3 * program.signal_rows[name] + place
        for name in program.per_cycle
        for place, statistic in enumerate(("min", "max", "mean"))
    }


def energy(run: Integration, totals: list[float]) -> Energy:
    inputs, losses = accounts(run.program)
    return Energy(
        {owner: totals[k] for owner, k in inputs},
        run.header.energy_end - run.header.energy_start,
        {owner: totals[k] for owner, k in losses},
    )


@lru_cache(maxsize=32)
def accounts(program: Program) -> list[list[tuple[str, int]]]:
    """The owner of each input, and of each loss, with the number of its integral."""
    system = program.system
    numbers = {symbol: k for k, symbol in enumerate(system.integrals)}
    return [[(owner, numbers[entry]) for owner, entry in side.items()] for side in (system.inputs, system.losses)]


def effort(run: Integration) -> Effort:
    return Effort(run.header.steps, run.header.evaluations, sum(map(len, run.event_rows)), run.seconds)
