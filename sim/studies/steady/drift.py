"""What changes too slowly to show in a few laps, and yet will not let a motion go on repeating."""

from __future__ import annotations

from functools import lru_cache
from math import nan

import numpy as np

from sim.engine.simulation import Simulation
from sim.engine.statics import Statics
from sim.results.result import Floats
from sim.studies.steady.laps import laps
from sim.studies.steady.shooting import Orbit, advance_of
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import select

_LAPS = 5
_BLUR = 1e-6  # of the motion's size, and of the period: how well a cycle's advance is known


@lru_cache(maxsize=8)
def _gauges(statics: Statics) -> tuple[Evaluator, list[str], int]:
    """The guards and then the forces, the owner of each, and how many are guards."""
    system = statics.system
    switches = [switch for switch in system.switches if not switch.ends_cycle]
    with statics.lock:
        values = [*(select(one.when, one.guard, nan) for one in switches), *(load.force for load in system.loads)]
        evaluator = Evaluator(map(statics.reduction.known, values))
    return evaluator, [one.owner for one in switches] + [load.owner for load in system.loads], len(switches)


def drifting(run: Simulation, orbit: Orbit) -> str | None:
    """An element whose force changes from lap to lap, or whose next touch or corner draws nearer.

    Time and the positions that advance carry these along, as when a part creeps towards a stop, a weak spring
    is still being stretched, or a slow cam is in a dwell.
    """
    evaluator, owners, guards = _gauges(run.statics)
    start, advance = orbit.start, advance_of(run, orbit)
    readings = []
    for lap, _ in enumerate(laps(run, orbit, _LAPS), 1):
        time, state = start.time + lap * orbit.period, start.state + lap * advance
        readings.append(np.array(run.instant(time, state)(evaluator)))

    def shifted(shift: Floats) -> Floats:
        return np.array(run.instant(time + shift[0], state + shift[1:])(evaluator))

    shifts = _BLUR * np.diag([orbit.period, *orbit.scale])[: 1 + run.program.layout.velocities]  # time, positions
    blur = sum(np.abs(shifted(way * shift) - readings[-1]) for shift in shifts for way in (1, -1))
    changes = np.diff(readings, axis=0)
    changes[:, :guards] = np.minimum(changes[:, :guards], 0)
    ways = np.sign(changes) * (np.abs(changes) > blur + 1e-10 * np.abs(readings[-1]))
    # Twice running, as a part that rests on a corner may be taken to lie on either side of it.
    found = (ways[1:] * ways[:-1] > 0).any(axis=0)
    return owners[found.argmax()] if found.any() else None
