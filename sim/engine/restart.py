"""A run that can be stopped anywhere, taken back to an earlier moment, and restarted from another state."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from sim.engine.diagnosis import Diagnosis, instant_of
from sim.engine.memory import NEVER
from sim.engine.simulation import Simulation
from sim.engine.sinks import MemorySink
from sim.engine.statics import Instant
from sim.errors import SimulationError
from sim.kernel import data
from sim.results.result import Floats, Result


class OutOfStepsError(Exception):
    """The run has used up its allowance of steps, which is no fault of the mechanism."""


class Moment(NamedTuple):
    """All that a run knows at one time, but for its past events."""

    time: float
    state: Floats
    memory: Floats
    header: dict[str, Any]
    open_cycle: Floats
    cycle_rows: list[Floats]


class Restartable:
    """A state is one vector: the positions of the free coordinates, then their velocities."""

    def __init__(self, simulation: Simulation) -> None:
        """The simulation must be one that stores samples. It stores none until `record`."""
        self._simulation, self._run = simulation, simulation.integration
        self._header = header = self._run.header
        header.sample_count = header.slices = 0
        self.program, self.statics = self._run.program, simulation.statics
        self.steps = self.evaluations = 0
        """Counted over all restarts."""
        self.allowance = math.inf
        """The count of `steps` at which to give up."""
        self.tolerance = self._run.settings.tolerance
        """It applies from the next `restore` on."""
        self.go(0.0)

    @property
    def time(self) -> float:
        return self._run.time

    @property
    def state(self) -> Floats:
        return self._run.state.flatten()

    @property
    def reach(self) -> Floats:
        """The size of each coordinate's motion so far: a row of travels, and a row of speeds."""
        return self._run.workspace["reach"].reshape(2, -1).copy()

    @property
    def window(self) -> Floats:
        """The kernel's tally of each distinct signal since the last `place`."""
        return self._run.window()

    @property
    def switching(self) -> bool:
        """Whether the last step ended on a switch, which has yet to fire."""
        return bool(self._header.pending >= 0)

    def instant(self, time: float, state: Floats) -> Instant:
        """For evaluating expressions in the present modes."""
        return instant_of(self.statics, self._simulation.blueprint, self._run, time, state.reshape(2, -1))

    def event_times(self) -> Floats:
        """Since the last `restore`."""
        return np.concatenate([[], *(rows[:, 0] for rows in self._run.event_rows)])

    def save(self) -> Moment:
        run, header = self._run, {name: getattr(self._header, name) for name in data.FIELDS}
        run.cycle_rows = run.cycle_rows[:1] + [rows for rows in run.cycle_rows[1:] if len(rows)]
        memory = run.workspace.memory.copy()
        return Moment(self.time, self.state, memory, header, run.open_cycle.copy(), list(run.cycle_rows))

    def restore(self, moment: Moment) -> None:
        """Go back, or forward, to a saved moment. The events so far are forgotten."""
        run = self._run
        run.workspace.memory[:], run.open_cycle[:] = moment.memory, moment.open_cycle
        for name, value in moment.header.items():
            setattr(self._header, name, value)
        run.set_tolerance(self.tolerance)
        run.event_rows, run.cycle_rows = [], list(moment.cycle_rows)

    def place(self, state: Floats) -> None:
        """Go on from the nearest state that meets the constraints, and open the window anew."""
        run, cycle = self._run, self._run.open_cycle.copy()
        run.state[:] = state.reshape(2, -1)
        self._header.pending = data.START
        self.go(self.time)
        run.open_cycle[:] = cycle

    def go(self, until: float, turns: int | None = None) -> bool:
        """Run until that time, or until so many turns have ended. Returns whether they have."""
        self._aim(until, turns)
        while not self._advance():
            pass
        return bool(self._header.cycles_done >= self._header.cycle_stop)

    def step(self, until: float) -> None:
        """Take one step, which ends at that time at the latest."""
        self._aim(until, None)
        self._advance(1)

    def record(self, model: str, until: float, turns: int | None, rate: float) -> Result:
        """As `go`, with samples. The result's window and energy ledger cover this stretch alone."""
        run, header, start = self._run, self._header, self.time
        rows = list(self.program.signal_rows.values())
        self.place(self.state)
        run.workspace["totals"][:] = 0.0
        first, last = math.floor(start * rate) + 1, math.ceil(until * rate)
        sink = MemorySink(last - first + 3)
        sink.open(self.program.units)
        sink.append(np.array([start]), self.window[rows, data.FINAL, None])
        header.sample_rate, header.next_sample, header.sample_count = rate, first, last + 1
        self._aim(until, turns)
        done, latest = False, start
        while not done:
            done = self._advance()
            if (samples := run.take_samples()).size:
                sink.append(samples[-1], samples[rows])
                latest = samples[-1, -1]
        if latest < self.time:
            sink.append(np.array([self.time]), self.window[rows, data.FINAL, None])
        self._simulation.settings = run.settings.model_copy(update={"measure_from": start, "duration": until})
        result = self._simulation.result(model, sink=sink)
        result.solver = result.solver._replace(steps=self.steps, evaluations=self.evaluations)
        return result

    def _aim(self, until: float, turns: int | None) -> None:
        self._header.t_stop = until
        self._header.cycle_stop = NEVER if turns is None else self._header.cycles_done + turns

    def _advance(self, steps: int | None = None) -> bool:
        """Returns whether the run has arrived, and raises if it cannot."""
        run, header, simulation = self._run, self._header, self._simulation
        if self.steps >= self.allowance:
            raise OutOfStepsError
        if header.steps >= run.settings.max_steps:
            raise SimulationError(f"It needs more than run.max_steps ({run.settings.max_steps:,}) steps.")
        steps_before, evaluations_before = header.steps, header.evaluations
        code = run.advance(steps)
        self.steps += header.steps - steps_before
        self.evaluations += header.evaluations - evaluations_before
        if code not in (data.DONE, data.PAUSED):
            raise SimulationError(Diagnosis(simulation.statics, simulation.blueprint, run).of_stop(code))
        return code == data.DONE
