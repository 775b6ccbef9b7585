"""What changes too slowly to show in a few periods, and yet will not let a motion go on repeating."""

from __future__ import annotations

from math import nan

import numpy as np

from sim.engine.simulation import Simulation
from sim.results.result import Floats
from sim.studies.steady.periodicity import periods
from sim.studies.steady.shooting import Orbit, advance_of
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import select

_PERIODS = 5
_UNCERTAINTY = 1e-6  # of the motion's size, and of the period: how well a cycle's advance is known


class Drift:
    """Watches the guards and the forces of a run."""

    def __init__(self, run: Simulation) -> None:
        self._run, statics, system = run, run.statics, run.statics.system
        switches = [switch for switch in system.switches if not switch.ends_cycle]
        with statics.lock:
            values = [*(select(one.when, one.guard, nan) for one in switches), *(load.force for load in system.loads)]
            self._evaluator = Evaluator(map(statics.reduction.known, values))
        self._owners = [one.owner for one in switches] + [load.owner for load in system.loads]
        self._guards = len(switches)

    def find(self, orbit: Orbit) -> str | None:
        """An element whose force changes from period to period, or whose next touch or corner draws nearer.

        Time and the positions that advance carry these along, as when a part creeps towards a stop, a weak spring
        is still being stretched, or a slow cam is in a dwell.
        """
        run, start, advance = self._run, orbit.start, advance_of(self._run, orbit)
        readings = []
        for done, _ in enumerate(periods(run, orbit, _PERIODS), 1):
            time, state = start.time + done * orbit.period, start.state + done * advance
            readings.append(self._read(time, state))

        # Of the time and the positions:
        shifts = _UNCERTAINTY * np.diag([orbit.period, *orbit.scale])[: 1 + run.program.layout.velocities]
        noise = sum(abs(self._read(time + shift[0], state + shift[1:]) - readings[-1]) for shift in (*shifts, *-shifts))
        changes = np.diff(readings, axis=0)
        changes[:, : self._guards] = np.minimum(changes[:, : self._guards], 0)
        ways = np.sign(changes) * (np.abs(changes) > noise + 1e-10 * np.abs(readings[-1]))
        # Twice running, as a part that rests on a corner may be taken to lie on either side of it.
        found = (ways[1:] * ways[:-1] > 0).any(axis=0)
        return self._owners[found.argmax()] if found.any() else None

    def _read(self, time: float, state: Floats) -> Floats:
        return np.array(self._run.instant(time, state)(self._evaluator))
