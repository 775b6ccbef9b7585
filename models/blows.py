"""Reading a drill's blows off its events: how hard, how often, and in what pattern."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import NamedTuple

from models.phases import PART_TURN
from sim.results.result import Metric, Result

_LONGEST_PATTERN = 32  # turns
_RARE = 8  # turns to a blow; irregular blows that keep themselves going seldom come further apart
_ALIKE = 0.02  # two blows repeat each other within this share of their speed, and of a turn
FEWEST_TURNS = 3  # from which a regime can be told
NUDGE = 1 + 1e-9  # a turn that begins with the window is inside it, whatever the rounding


class Blows(NamedTuple):
    """The blows of a whole run, in order."""

    times: list[float]
    speeds: list[float]
    rebounds: list[float]
    """The speed at which the striker last left the contact before the next blow; NaN if it has yet to leave."""

    def since(self, time: float) -> Blows:
        first = bisect_left(self.times, time)
        return Blows(self.times[first:], self.speeds[first:], self.rebounds[first:])


def find_blows(result: Result, contact: str, least_speed: float, lasting: float = 0.0) -> Blows:
    """The touches of `contact`, but for taps below `least_speed` and those within `lasting` of a blow."""
    events = result.events
    own = events["element"] == contact
    columns = (events["time"][own], events["kind"][own] == "touch", events["speed"][own])
    times, speeds, rebounds = blows = Blows([], [], [])
    ended, lasts_until = True, -math.inf
    for time, touches, speed in zip(*(column.tolist() for column in columns), strict=True):
        if not touches:
            if not ended:
                rebounds[-1] = speed
        elif time > lasts_until and not (ended := speed < least_speed):
            lasts_until = time + lasting
            times.append(time)
            speeds.append(speed)
            rebounds.append(math.nan)
    return blows


class Timing(NamedTuple):
    """A run's measured window, and how long its last turn took."""

    start: float
    end: float
    turn: float


def timing_of(result: Result) -> Timing:
    (start, end), turn_ends = result.window, [0.0, *result.cycles["end"][-2:].tolist()]
    return Timing(start, end, turn_ends[-1] - turn_ends[-2] if len(turn_ends) > 1 else end)


class Regime(NamedTuple):
    """The pattern in which a run ends: so many blows in so many turns. An irregular one has no turns."""

    blows: int
    turns: int
    seconds: float

    def __str__(self) -> str:
        if not self.blows:
            return "idle"
        if not self.turns:
            return "irregular"
        blows = "one blow" if self.blows == 1 else f"{self.blows} blows"
        return f"{blows} a turn" if self.turns == 1 else f"{blows} every {self.turns} turns"


def find_regime(timing: Timing, blows: Blows) -> Regime:
    """The shortest pattern that the last turns repeat.

    Idle is no blow in the last third of the run, or only the grazes that the start has left.
    """
    _, end, turn = timing
    if not blows.times or blows.times[-1] < 2 / 3 * end:
        return Regime(0, 1, 0.0)
    times, speeds = blows.times, blows.speeds
    for count in range(1, min(len(times) // 2, 4 * _LONGEST_PATTERN) + 1):
        seconds = times[-1] - times[-1 - count]
        turns = round(seconds / turn)
        if not 1 <= turns <= _LONGEST_PATTERN or end - times[-1] > seconds * (1 + _ALIKE):
            continue
        compared = range(1, min(max(count, 2), len(times) - count) + 1)
        if all(
            abs(speeds[-k] - speeds[-k - count]) <= _ALIKE * speeds[-k]
            and abs(times[-k] - times[-k - count] - turns * turn) <= _ALIKE * turn
            for k in compared
        ):
            return Regime(count, turns, turns * turn)
    return Regime(0, 1, 0.0) if _only_grazing(blows, end, turn) else Regime(len(times), 0, 0.0)


def _only_grazing(blows: Blows, end: float, turn: float) -> bool:
    """Whether the blows of the run's second half are both rare, and less than half as fast as its hardest.

    With no damping, the free swing of the start never quite dies, and now and then reaches the rock.
    """
    late = blows.since(end / 2).speeds
    return len(late) * _RARE * turn < end / 2 and 2 * max(late) < max(blows.speeds)


def blow_metrics(timing: Timing, blows: Blows, mass: float) -> dict[str, Metric]:
    """The hardest blow in the measured window, and the rate and regime. With no blow, the figures are 0.

    The rebound is that of the hardest blow that ends within the run.
    """
    start, end, _ = timing
    measured, regime = blows.since(start), find_regime(timing, blows)
    speed = max(measured.speeds, default=0.0)
    rebound = _rebound_of_hardest(measured) if speed else 0.0
    rate = regime.blows / regime.seconds if regime.seconds else len(measured.times) / (end - start)
    return {
        "regime": Metric(str(regime)),
        "impact_speed": Metric(speed, "m/s"),
        "rebound_speed": Metric(rebound, "m/s"),
        "impact_energy": Metric(mass * (speed * speed) / 2, "J"),
        "blow_rate": Metric(rate, "Hz"),
    }


def _rebound_of_hardest(blows: Blows) -> float:
    rebound = blows.rebounds[blows.speeds.index(max(blows.speeds))]
    if not math.isnan(rebound):
        return rebound
    ended = [blow for blow in zip(blows.speeds, blows.rebounds, strict=True) if not math.isnan(blow[1])]
    return max(ended)[1] if ended else math.nan


def regime_advice(result: Result) -> list[str]:
    if len(result.cycles["end"]) < FEWEST_TURNS and "motor_state" not in result.metrics:
        return ["The run has fewer than three turns, which is too few to tell the regime. Run for longer."]
    advice = []
    if result.metrics["regime"] == "irregular":
        advice.append("The blows do not repeat by the end of the run. Run for longer, to see if they settle.")
    starts = result.cycles["start"]
    if result.metrics.get("motor_state", "running") == "running" and not (starts >= result.window[0] / NUDGE).any():
        advice.append(PART_TURN)
    return advice


def turn_mean(result: Result, signal: str) -> float:
    """The mean over the window's whole turns, if it has any. A part of a turn would bias it."""
    cycles = result.cycles
    starts, ends = cycles["start"], cycles["end"]
    first = starts.searchsorted(result.window[0] / NUDGE)
    if first == len(starts):
        return result.signals[signal].mean
    spans = (ends - starts)[first:]
    return float((cycles[f"{signal}.mean"][first:] * spans).cumsum()[-1] / spans.cumsum()[-1])


def drive_metrics(result: Result, spring: str = "spring") -> dict[str, Metric]:
    """What the drills ask of their spring, of steel or of air, and motor."""
    signals = result.signals
    position = signals["striker.position"]
    return {
        "stroke": Metric(position.max - position.min, "m"),
        "peak_spring_force": Metric(signals[f"{spring}.force"].peak, "N"),
        "peak_torque": Metric(signals["motor.torque"].peak, "N*m"),
        "mean_power": Metric(turn_mean(result, "motor.power"), "W"),
        "peak_power": Metric(signals["motor.power"].peak, "W"),
    }


def advance_metrics(result: Result, blows: Blows, blow_rate: Metric) -> dict[str, Metric]:
    """How fast a rock that crushes is drilled."""
    advance, count = result.signals["rock.advance"], len(blows.since(result.window[0]).times)
    per_blow = (advance.max - advance.min) / count if count else 0.0
    return {
        "advance_per_blow": Metric(per_blow, "m"),
        "drilling_rate": Metric(per_blow * float(blow_rate.value), "m/s"),
    }
