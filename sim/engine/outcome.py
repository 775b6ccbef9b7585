"""Reading a finished run's memory into a `Result`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engine.integration import Integration
from sim.engine.program import Program
from sim.kernel import data
from sim.results.result import Effort, Energy, Floats, Summary


def summaries(run: Integration, span: float) -> dict[str, Summary]:
    rows = run.workspace["window"].reshape(-1, data.WINDOW_COLUMNS).tolist()
    found, units = {}, run.program.units
    for name, row in run.program.signal_rows.items():
        low, low_at, high, high_at, integral, squares, final = rows[row]
        if span > 0:
            mean, rms = integral / span, math.sqrt(squares / span)
            found[name] = Summary(units[name], low, high, mean, rms, final, low_at, high_at)
        else:
            found[name] = Summary(units[name], final, final, final, abs(final), final, run.time, run.time)
    return found


class Peaks(Mapping[str, Floats]):
    """For each signal, the rows (time, value) of its extremes in each slice of the run and in the window."""

    def __init__(self, run: Integration) -> None:
        window = run.workspace["window"].reshape(-1, data.WINDOW_COLUMNS)
        self._extremes, self._window, self._rows = run.peaks, window, run.program.signal_rows

    def __getitem__(self, name: str) -> Floats:
        row = self._rows[name]
        points = np.vstack([self._extremes[:, row], self._window[row, :4]]).reshape(-1, 2)[:, ::-1]
        return np.unique(points[np.isfinite(points).all(axis=1)], axis=0)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


class _Notes(NamedTuple):
    elements: NDArray[np.str_]
    kinds: NDArray[np.str_]
    running: dict[int, NDArray[np.bool_]]
    """For each integral of a contact's force, the notes that record how far it has come."""


@lru_cache(maxsize=32)
def _notes(program: Program) -> _Notes:
    notes = program.notes
    masks = {
        k: np.array([n.impulse is symbol for n in notes], bool)
        for k, symbol in enumerate(program.system.integrals)
    }
    return _Notes(
        np.array([note.element for note in notes], dtype=str),
        np.array([note.kind for note in notes], dtype=str),
        {k: mask for k, mask in masks.items() if mask.any()},
    )


def events(run: Integration) -> dict[str, NDArray[Any]]:
    time, codes, speed, impulse = np.concatenate(run.event_rows).T.copy()
    notes, codes, totals = _notes(run.program), codes.astype(np.intp), run.workspace.first_lanes("totals")
    for k, mask in notes.running.items():  # a touch's impulse is all that its contact gives until the next
        touches = mask[codes]
        marks = impulse[touches]
        impulse[touches] = np.concatenate([marks[1:], [totals[k]]])[: len(marks)] - marks
    return {
        "time": time,
        "element": notes.elements[codes],
        "kind": notes.kinds[codes],
        "speed": speed,
        "impulse": impulse,
    }


def cycles(run: Integration) -> dict[str, Floats]:
    columns = np.concatenate(run.cycle_rows).T
    columns[4::3] /= columns[1] - columns[0]
    found = {"start": columns[0], "end": columns[1]}
    for name in run.program.per_cycle:
        first = 2 + 3 * run.program.signal_rows[name]
        found[f"{name}.min"], found[f"{name}.max"], found[f"{name}.mean"] = columns[first : first + 3]
    return found


def energy(run: Integration) -> Energy:
    system = run.program.system
    totals = dict(zip(system.integrals, run.workspace.first_lanes("totals"), strict=True))
    return Energy(
        {owner: totals[entry] for owner, entry in system.inputs.items()},
        float(run.header["energy_end"] - run.header["energy_start"]),
        {owner: totals[entry] for owner, entry in system.losses.items()},
    )


def effort(run: Integration, event_count: int) -> Effort:
    return Effort(int(run.header["steps"]), int(run.header["evaluations"]), event_count, run.seconds)
