"""What sets a mechanism's pace, and the moments, a turn apart, at which its states are compared."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import tau
from typing import Literal, NamedTuple

import numpy as np

from sim.engine.integration import Moment
from sim.engine.simulation import Simulation
from sim.inputs.fields import Formula
from sim.mechanics.elements import Force, Motor
from sim.mechanics.elements.force import Harmonic, Table
from sim.mechanics.elements.motor import Course, Oscillation
from sim.model import Mechanism
from sim.studies.steady.formula_drives import Trend, formulas_of, trend_of, value_at
from sim.studies.steady.scales import scale_of

Pace = Literal["driven", "turning", "free"]
"""What a turn is: a period of the drive, a turn of a motor that yields to its load, or a free swing."""

STILL = 1e-7
"""A speed that varies by less than this fraction of its greatest so far is constant."""

_STEPS_WATCHED = 5000
_IN_STEP = 1e-6  # of a count of periods
_INSTANT = 1e-10  # of the time watched


class Drive(NamedTuple):
    """How the motors and forces depend on time."""

    turn: float | None
    """The period of the first motor with a set speed, or else the longest period of any drive."""
    quiet_after: float
    """When the last ramp, or table that does not repeat, has ended."""
    periods: dict[str, float]
    """Of the forces and motions that repeat in time, by element."""

    def out_of_step(self, period: float) -> list[str]:
        """The drives that do not go round a whole number of times in this period."""
        counts = {name: period / own for name, own in self.periods.items()}
        return [name for name, count in counts.items() if abs(count - round(count)) > _IN_STEP * count]


def drive_of(mechanism: Mechanism, sides: Mapping[str, str]) -> Drive:
    shafts, periods, ends = [], {}, [0.0]
    idle: list[str] = []
    for name, element in mechanism.elements.items():
        law: object = None
        if isinstance(element, Motor):
            law = element.motion
            ends.append(element.ramp_time)
            if isinstance(element.speed, float) and element.speed and sides[name] == "angular":
                shafts.append(tau / abs(element.speed))
        elif isinstance(element, Force):
            law = element.value
        if isinstance(law, Harmonic | Oscillation):
            periods[name] = 1 / law.frequency
            idle += [] if law.amplitude else [name]
        elif isinstance(law, Table | Course) and law.over_time:
            first, last = law.over_time[0][0], law.over_time[-1][0]
            if law.repeat:
                periods[name] = last - first
            else:
                ends.append(last)
    for key, formula in formulas_of(mechanism):
        trend, (_, name, field) = trend_of(mechanism, key, formula), key.split(".")
        ends.append(trend.since)
        periods |= {f"{name}, term {k + 1}" if k else name: period for k, period in enumerate(trend.periods)}
        if field in ("speed", "motion") and sides[name] == "angular":
            speed = _final_speed(formula, trend, field)
            shafts += [tau / abs(speed)] if speed else []
    turn = shafts[0] if shafts else max(periods.values(), default=None)
    return Drive(turn, max(ends), {name: period for name, period in periods.items() if name not in idle})


def _final_speed(formula: Formula, trend: Trend, field: str) -> float:
    """Of a motor, if it ends at a steady one; else 0."""
    late = 2 * trend.since + 1
    if trend.level is None:
        return 0.0
    if field == "speed":
        return value_at(formula, late, "rad/s")
    return value_at(formula, late + 1, "rad") - value_at(formula, late, "rad")


def mark_turns(run: Simulation, turn: float | None, count: int, span: float) -> tuple[Pace, list[Moment]]:
    """Run on, and mark up to `count` turns. Without a driven `turn`, look no further ahead than `span`."""
    start = run.save()
    if turn:
        return "driven", list(_at_times(run, [start.time + k * turn for k in range(1, count + 1)]))
    marks: list[Moment] = []
    while len(marks) < count and run.go(start.time + span, turns=1):
        marks.append(run.save())
    if len(marks) > 2:
        return "turning", marks
    run.restore(start)
    return "free", mark_swings(run, count, span)


def mark_swings(run: Simulation, count: int, span: float) -> list[Moment]:
    """Mark where the speed or first-order state that varies most passes the middle of its range.

    It does so rising, unless it rises by a jump.
    """
    start, states = run.save(), []
    times: list[float] = []
    while len(times) < _STEPS_WATCHED and run.time < start.time + span:
        # One step may span a whole flight, so the far side of each impact is looked at too.
        run.go(run.time + _INSTANT * span if run.integration.switching else start.time + span, steps=1)
        times.append(run.time)
        states.append(run.state)
    speeds = (np.array(states) / scale_of(run, span))[:, run.program.layout.velocities :]
    ranges = np.ptp(speeds, axis=0)
    if ranges.max(initial=0.0) < STILL:
        return []
    speed = speeds[:, ranges.argmax()]
    speed -= (speed.min() + speed.max()) / 2
    jumps = np.diff(times) < 2 * _INSTANT * span
    if (jumps & (speed[:-1] < 0) & (speed[1:] >= 0)).any():
        speed = -speed
    rising = np.flatnonzero((speed[:-1] < 0) & (speed[1:] >= 0))[:count]
    crossings = [float(np.interp(0, speed[k : k + 2], times[k : k + 2])) for k in rising]
    if len(crossings) < 3:
        return []
    run.restore(start)
    return list(_at_times(run, crossings))


def _at_times(run: Simulation, times: list[float]) -> Iterator[Moment]:
    for time in times:
        run.go(time)
        yield run.save()
