"""Reading many finished runs of one program at once. Short runs spend much of their time on being read."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sim.engine import outcome
from sim.engine.integration import Integration
from sim.engine.simulation import BALANCED
from sim.kernel import data
from sim.kernel.tape import LANES
from sim.results.result import Floats
from sim.results.runs import Events, Extremes, Runs


def side_by_side(runs: Sequence[Integration]) -> Runs:
    program = runs[0].program
    tallies = np.array([run.workspace["window"] for run in runs]).reshape(len(runs), -1, data.WINDOW_COLUMNS)
    lows, highs = tallies.T[data.LOW], tallies.T[data.HIGH]
    events, run_of_event = _end_to_end([run.event_rows for run in runs])
    cycles, run_of_cycle = _end_to_end([run.cycle_rows for run in runs])
    (time, note, speed, _), notes = events.T, outcome.notes_of(program)
    return Runs(
        (np.array([run.settings.measure_from for run in runs]), np.array([run.time for run in runs])),
        {name: Extremes(lows[row], highs[row]) for name, row in program.signal_rows.items()},
        Events(run_of_event, time, speed, note.astype(np.intp), notes.elements, notes.kinds),
        outcome.Cycles(program, cycles),
        run_of_cycle,
    )


def _end_to_end(tables: list[list[Floats]]) -> tuple[Floats, NDArray[np.intp]]:
    """The rows of all the runs' chunks, and the run of each row."""
    rows = np.concatenate([chunk for chunks in tables for chunk in chunks])
    return rows, np.arange(len(tables)).repeat([sum(map(len, chunks)) for chunks in tables])


def beyond_doubt(runs: Sequence[Integration]) -> NDArray[np.bool_]:
    """Which runs passed no singular position, and closed their energy ledger with room to spare."""
    totals = np.array([run.workspace["totals"] for run in runs])[:, ::LANES]
    put_in, lost = (totals[:, [k for _, k in side]].sum(axis=1) for side in outcome.accounts(runs[0].program))
    stored = np.array([run.header.energy_end - run.header.energy_start for run in runs])
    poles = np.array([run.header.poles for run in runs])
    return (abs(put_in - stored - lost) < BALANCED / 2 * abs(put_in)) & (poles == 0)
