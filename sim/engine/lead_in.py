"""Starting on a singular position.

The equations have no solution there, so no step can begin on it. The run begins a little earlier, with the step that
has time 0 in its middle. That earlier state is found by defect correction, so that the step passes through the start.
"""

from __future__ import annotations

import numpy as np

from sim.engine.assembly import Start
from sim.engine.integration import Integration, Moment
from sim.kernel import data
from sim.kernel.tape import LANES
from sim.results.result import Floats

_ANGLES = 0.1 * 0.6 ** np.arange(10)  # rad before the singular position; the first that the error control accepts
_MISS = 1e-6  # of the speed


def lead_in(run: Integration, start: Start) -> bool:
    """Bring a new run to time 0 in the middle of a step. If that fails, the run is left as it was."""
    fresh, layout = run.save(), run.program.layout
    target, accelerations = np.array(start.state), np.array(start.accelerations)
    weights = np.sqrt(start.masses)
    for angle in _ANGLES:
        lead = start.time_scale * (angle**0.5 if accelerations.any() else angle)
        early = target.copy()
        positions, velocities, _ = layout.split(early)
        positions -= lead * (velocities - 0.5 * lead * accelerations)
        velocities -= lead * accelerations
        size, last = np.linalg.norm(weights * velocities), np.inf
        while _step_through(run, fresh, early, lead):
            defect = target - run.state
            positions, velocities, _ = layout.split(defect)
            miss = np.linalg.norm(weights * positions) / lead + np.linalg.norm(weights * velocities)
            if miss < 0.5 * last and miss > 1e-13 * size:
                early, last = run.workspace["dense"][::LANES] + defect, miss
            elif miss <= _MISS * size:
                _open_at_zero(run)
                return True
            else:
                break
    run.restore(fresh)
    return False


def _step_through(run: Integration, fresh: Moment, early: Floats, lead: float) -> bool:
    run.restore(fresh)
    header = run.header
    run.state[:] = early
    header.t, header.t_stop, header.across, header.h = -lead, 0.0, 2 * lead, lead
    status = run.advance(steps=1)
    while status == data.PAUSED and not run.header.steps:  # for the arrays of the implicit method
        status = run.advance(steps=1)
    return status == data.DONE and bool(run.header.remaining)


def _open_at_zero(run: Integration) -> None:
    run.header.energy_start, run.open_cycle[0] = run.header.energy_end, 0.0
    for rows in run.event_rows:
        rows[:, 0] = 0.0
