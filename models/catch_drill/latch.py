"""What the catch did, read off a run's events: where it held and let go, which turns it missed, its knocks.

The run's turns begin and end at the far dead centre, where the catch should be holding the striker.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from models.blows import NUDGE, Blows, find_blows, turn_mean
from models.steel import STRUCK
from sim.results.result import Metric, Result

_COCKED = 1 / 12  # of a turn: a link on its stop this near the far dead centre holds 93% of the stroke


class Release(NamedTuple):
    """The link leaves its stop at this crank `angle`, and the blow lands a `flight` later."""

    angle: float
    flight: float


class Shots(NamedTuple):
    """The working blows of a run. A rebound's taps are not among them."""

    blows: Blows
    releases: list[Release]
    """One for each blow."""
    missed: list[float]
    """When each turn began whose striker was not cocked. The run's first turn cannot be, and is left out."""


class _History:
    """When a contact began and ceased to push."""

    def __init__(self, result: Result, contact: str) -> None:
        self.touches = result.events_of(contact, "touch")["time"].tolist()
        self.releases = result.events_of(contact, "release")["time"].tolist()

    def free_since(self, time: float) -> float:
        """The last instant up to `time` at which it pushed: `time` itself if it does so now."""
        touched, released = (_latest(times, time) for times in (self.touches, self.releases))
        return time if touched > released else released


def _latest(times: list[float], limit: float) -> float:
    index = bisect_right(times, limit)
    return times[index - 1] if index else -math.inf


def _struck(result: Result) -> str:
    """The contact on which the striker lands: a steel's, if there is one."""
    return STRUCK if f"{STRUCK}.force" in result.signals else "rock"


def catch_metrics(result: Result) -> dict[str, Metric]:
    """The catch's own figures, over the measured window. With no blow there is no release, and no flight."""
    start, end = result.window
    shots, knocks = find_shots(result), [speed for time, speed in find_knocks(result) if time >= start]
    releases = shots.releases[bisect_left(shots.blows.times, start) :]
    angle, flight = releases[-1] if releases else (math.nan, math.nan)
    return {
        "release_angle": Metric(angle, "rad"),
        "flight_time": Metric(flight, "s"),
        "missed_blows": Metric(sum(start <= time * NUDGE < end for time in shots.missed)),
        "stop_knocks": Metric(len(knocks)),
        "knock_speed": Metric(max(knocks, default=0.0), "rad/s"),
        "peak_stop_torque": Metric(result.signals["stop.torque"].peak, "N*m"),
        "feed_force": Metric(turn_mean(result, "rock.force"), "N"),
    }


def find_shots(result: Result) -> Shots:
    """A working blow is the first touch of the rock after a far dead centre at which the catch held."""
    stop, touches = _History(result, "stop"), find_blows(result, _struck(result), 0.0)
    starts, ends = result.cycles["start"].tolist(), result.cycles["end"].tolist()
    shots = Shots(Blows([], [], []), [], [])
    for start, centre, following in zip(starts, ends, [*ends[1:], math.inf], strict=False):
        cocked = centre - stop.free_since(centre) < _COCKED * (centre - start)
        first = bisect_left(touches.times, centre)
        if cocked and first < len(touches.times) and touches.times[first] < following:
            for column, source in zip(shots.blows, touches, strict=True):
                column.append(source[first])
            released = _release_time(stop, centre)
            angle = math.pi + math.tau * (released - centre) / (centre - start)
            shots.releases.append(Release(angle, touches.times[first] - released))
        elif not cocked or following < math.inf:
            shots.missed.append(centre)
    return shots


def _release_time(stop: _History, centre: float) -> float:
    """When the stop let go at the dead centre: just before it, or else first after it."""
    if (free := stop.free_since(centre)) < centre:
        return free
    first = bisect_left(stop.releases, centre)
    return stop.releases[first] if first < len(stop.releases) else math.nan


def find_knocks(result: Result) -> list[tuple[float, float]]:
    """Each knock's time and speed: the rebounding striker, clear of the rock, throws the link on its stop.

    That can only be in the half turn after a far dead centre. Later touches are the catch taking up its load.
    """
    rock, touches = _History(result, _struck(result)), result.events_of("stop", "touch")
    starts, ends = result.cycles["start"].tolist(), result.cycles["end"].tolist()
    knocks = []
    for time, speed in zip(touches["time"].tolist(), touches["speed"].tolist(), strict=True):
        turn = bisect_right(ends, time) - 1
        if turn < 0 or speed <= 0:
            continue
        like = min(turn + 1, len(ends) - 1)  # the turn in hand, or the one before it if it is unfinished
        returning = time < ends[turn] + (ends[like] - starts[like]) / 2
        if returning and ends[turn] < rock.free_since(time) < time:
            knocks.append((time, speed))
    return knocks
