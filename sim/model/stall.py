"""Whether a motor with a torque-speed curve has stalled by the end of a run.

The verdict rests on the statistics of its speed and on the table of cycles, and not on samples. So a sweep's
case, which keeps no samples, gets the same verdict as a single run. Forwards is the way it pushes at rest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from sim.display import show
from sim.mechanics.elements import Motor
from sim.mechanics.layout import Layout
from sim.results.result import Floats, Result

Stall = Literal["stands", "creeps", "is driven backwards", "rocks to and fro", "has long made no whole turn"]

_REST = 1e-6  # of the no-load speed
_SLOW = 0.02  # of the no-load speed
_OVERDUE = 1.5  # the time since the last cycle ended, over that cycle's, beyond which it is no guide to the present
_SETTLED = 1e-3  # the change of speed, as a fraction, below which it is steady


class _Characteristic(NamedTuple):
    """Of a torque-speed curve, in forward speeds of the motor's measure."""

    forwards: float
    """+1 or -1; 0 if it gives no torque at rest, as a brake does."""
    no_load: float
    """Where the torque has fallen to zero; 0 if it never does."""
    breakdown: float
    """Where the torque is greatest. Below that speed a motor has not run up."""


class _Speed(NamedTuple):
    """A motor's forward speed over the measured window."""

    least: float
    greatest: float
    mean: float
    rms: float
    final: float
    time_of_least: float


class _Cycle(NamedTuple):
    """A motor's forward speed in the last whole cycle."""

    end: float
    recent: bool
    mean: float
    least: float
    travel: float
    gain: float
    """Over the mean of the cycle before, as a fraction; NaN without such a cycle."""


def stall_warnings(mechanism: Layout, result: Result) -> Iterator[str]:
    for name in mechanism.elements:
        if stall := find_stall(mechanism, name, result):
            angular = f"{name}.torque" in result.signals
            effort = result.signals[f"{name}.torque" if angular else f"{name}.force"]
            subject = "The motor" if name == "motor" else f'The motor "{name}"'
            yield (
                f"{subject} has stalled: at the end of the run it {stall}, and gives "
                f"{show(abs(effort.final), effort.unit)}. Use a stronger motor, a greater ratio or a smaller load."
            )


def find_stall(mechanism: Layout, name: str, result: Result) -> Stall | None:
    """How this element has stalled; None if it runs, is still running up, or is no motor that can stall."""
    motor = mechanism.elements[name]
    if not isinstance(motor, Motor) or not (curve := _characteristic(motor)).forwards:
        return None
    signal = f"{name}.speed" if f"{name}.speed" in result.signals else f"{name}.velocity"
    speed = _forward_speed(result, signal, curve.forwards)
    scale = curve.no_load or max(speed.greatest, -speed.least)
    rest, slow = max(_REST * scale, 1e-9), _SLOW * scale
    last = _last_cycle(result, signal, curve.forwards)
    gaining, rocks = _runs_up(speed, result), _rocks(speed, rest)

    if last and last.recent and last.mean > rest and (last.travel > 0.99 * math.tau or not rocks):
        # It makes headway in each cycle, so a dip in its speed is ripple, unless the last cycle had none so deep.
        if last.mean < curve.breakdown and abs(last.gain) < _SETTLED and not gaining:
            return "creeps"
        if last.mean > slow and (last.least <= 2 * slow or speed.final > slow):
            return None
        if last.gain > _SETTLED and speed.final > rest:
            return None
    if last and not last.recent and speed.least < -rest and speed.time_of_least > last.end:
        rocks = True

    if abs(speed.final) <= rest:
        return "stands"
    if speed.final < 0:
        if gaining and not rocks and _starts_in_motion(mechanism):  # it is braking a start in the wrong direction
            return None
        return "rocks to and fro" if rocks and speed.final > 0.99 * speed.least else "is driven backwards"
    if rocks and speed.final < speed.greatest:
        return "rocks to and fro"
    if signal.endswith(".speed") and _turns_are_cycles(mechanism, motor) and _turn_is_overdue(speed, result):
        return "has long made no whole turn"
    steady = speed.greatest - speed.least < _SETTLED * speed.final
    return "creeps" if not gaining and speed.final < (max(slow, curve.breakdown) if steady else slow) else None


def _last_cycle(result: Result, signal: str, forwards: float) -> _Cycle | None:
    table = result.cycles
    if not len(table["end"]) or f"{signal}.mean" not in table:
        return None
    *before, mean = (forwards * table[f"{signal}.mean"][-2:]).tolist()
    end, period = table["end"][-1], table["end"][-1] - table["start"][-1]
    least = min(forwards * table[f"{signal}.{extreme}"][-1] for extreme in ("min", "max"))
    gain = mean / before[0] - 1 if before and before[0] > 0 else math.nan
    return _Cycle(end, result.window[1] - end <= _OVERDUE * period, mean, least, mean * period, gain)


def _turn_is_overdue(speed: _Speed, result: Result) -> bool:
    """For a window too short to show a swing back. A shaft that had only gained speed would have finished its turn."""
    since = max(result.cycles["end"][-1:], default=0.0)
    fastest = max(speed.greatest, -speed.least)
    return bool(since < result.window[0] and fastest * (result.window[1] - since) > 2 * math.tau)


def _turns_are_cycles(mechanism: Layout, motor: Motor) -> bool:
    if mechanism.cycle:
        return mechanism.cycle == motor.on or motor.between == ("ground", mechanism.cycle)
    return sum(isinstance(element, Motor) for element in mechanism.elements.values()) == 1


def _starts_in_motion(mechanism: Layout) -> bool:
    return any(np.any(getattr(part, key, None)) for part in mechanism.parts.values() for key in ("speed", "velocity"))


def _runs_up(speed: _Speed, result: Result) -> bool:
    """Whether it ends at about its greatest speed, and gains at a fair part of the rate of a start from rest."""
    start, end = result.window
    gain = speed.final - speed.mean
    at_its_best = speed.greatest - speed.final <= gain / 2
    return at_its_best and 2 * gain * end > 0.2 * abs(speed.final) * (end - start)


def _rocks(speed: _Speed, rest: float) -> bool:
    """Whether it turns back within the window, about as fast as it goes forwards, and makes little headway."""
    both_ways = speed.greatest > rest and speed.least < -0.2 * speed.greatest
    return both_ways and speed.time_of_least > 0 and abs(speed.mean) < speed.rms / 2


def _forward_speed(result: Result, signal: str, forwards: float) -> _Speed:
    speed = result.signals[signal]
    if forwards > 0:
        return _Speed(speed.min, speed.max, speed.mean, speed.rms, speed.final, speed.time_of_min)
    return _Speed(-speed.max, -speed.min, -speed.mean, speed.rms, -speed.final, speed.time_of_max)


def _characteristic(motor: Motor) -> _Characteristic:
    sense, no_load, breakdown = 1.0, 0.0, 0.0
    if motor.induction:
        no_load = motor.induction.synchronous_speed
        breakdown = no_load * (1 - motor.induction._breakdown_slip())
    elif motor.universal:
        no_load = motor.universal.no_load_speed
    elif motor.curve:
        sense, no_load, breakdown = _of_rows(*np.array(motor.curve).T)
    else:
        sense = 0.0
    gearing = abs(motor.ratio)
    return _Characteristic(sense * motor.ratio / gearing, no_load / gearing, breakdown / gearing)


def _of_rows(speeds: Floats, torques: Floats) -> _Characteristic:
    at_rest = float(np.interp(0.0, speeds, torques))
    if abs(at_rest) <= 1e-12 * abs(torques).max():
        return _Characteristic(0.0, 0.0, 0.0)
    sense = 1 if at_rest > 0 else -1
    ahead = sense * speeds > 0
    speeds, torques = (
        np.append(0.0, sense * speeds[ahead][::sense]),
        sense * np.append(at_rest, torques[ahead][::sense]),
    )
    spent = np.flatnonzero(torques <= 0)
    if not len(spent):
        return _Characteristic(sense, 0.0, 0.0)
    last = spent[0]
    no_load = np.interp(0.0, torques[[last, last - 1]], speeds[[last, last - 1]])
    return _Characteristic(sense, float(no_load), float(speeds[torques[:last].argmax()]))
