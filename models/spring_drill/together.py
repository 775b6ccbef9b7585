"""The metrics of many plain drills at once, for a sweep. They are those of `SpringDrill.measure`, to the last bit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.blows import FEWEST_TURNS, NUDGE, Blows, Regime, Timing, blow_figures, find_regime, load_metrics
from sim.results.result import Floats
from sim.results.runs import Readings, Runs

if TYPE_CHECKING:
    from models.spring_drill.model import SpringDrill


class _AllBlows(NamedTuple):
    """The blows of all runs, end to end."""

    run: NDArray[np.intp]
    times: Floats
    speeds: Floats
    rebounds: Floats

    def spans(self, runs: int) -> list[tuple[int, int]]:
        return list(pairwise(self.run.searchsorted(np.arange(runs + 1)).tolist()))


def read_drills(drills: Sequence[SpringDrill], runs: Runs) -> Readings:
    """Left to be measured by itself is a run that is short or irregular, or that ends in its hardest blow."""
    count = len(drills)
    blows = _find_blows(runs, np.array([drill._least_blow for drill in drills]))
    inside = blows.times >= runs.window[0][blows.run]
    measured = _AllBlows._make(column[inside] for column in blows)
    regimes, (speed, rebound) = _regimes(runs, blows), _hardest(measured, count)
    turns = np.bincount(runs.run_of_cycle, minlength=count)
    power = _turn_means(runs, "motor.power")

    seconds = np.array([regime.seconds for regime in regimes])
    rate = np.where(seconds, [regime.blows for regime in regimes], np.bincount(measured.run, minlength=count))
    rate = rate / np.where(seconds, seconds, runs.window[1] - runs.window[0])
    masses, gaps = np.array([(drill.moving_mass, drill.gap) for drill in drills]).T
    metrics = blow_figures(list(map(str, regimes)), speed, rebound, rate, masses) | load_metrics(runs.signals, power)
    metrics |= drills[0]._rock_metrics(runs.signals["rock.force"].max, runs.signals["striker.position"].max - gaps)
    return Readings(
        (turns >= FEWEST_TURNS) & [regime.turns > 0 for regime in regimes] & ~np.isnan(rebound + power),
        metrics,
        {"blows": ([measured.speeds[first:stop] for first, stop in measured.spans(count)], "m/s")},
    )


def _find_blows(runs: Runs, least_speeds: Floats) -> _AllBlows:
    """As `find_blows` on the rock, for blows that last no time."""
    events, own = runs.events, runs.events.of("rock")
    run, times, speeds = events.run[own], events.time[own], events.speed[own]
    touching = events.of("rock", "touch")[own]
    # A stretch of events begins with each touch, and with each run.
    first = np.flatnonzero(touching | (np.diff(run, prepend=-1) > 0))
    last = np.append(first, len(run))[1:] - 1
    hard = touching[first] & (speeds[first] >= least_speeds[run[first]])
    first, last = first[hard], last[hard]
    return _AllBlows(run[first], times[first], speeds[first], np.where(last > first, speeds[last], np.nan))


def _regimes(runs: Runs, blows: _AllBlows) -> list[Regime]:
    """The last three blows are enough to tell that one blow repeats, as it mostly does."""
    starts, ends = (times.tolist() for times in runs.window)
    turns, lasts = runs.window[1].copy(), np.flatnonzero(np.diff(runs.run_of_cycle, append=-1))
    turns[runs.run_of_cycle[lasts]] = (runs.cycles["end"] - runs.cycles["start"])[lasts]
    regimes = []
    for timing, (first, stop) in zip(map(Timing, starts, ends, turns.tolist()), blows.spans(len(starts)), strict=True):
        for rows in (slice(max(first, stop - 3), stop), slice(first, stop)):
            regime = find_regime(timing, Blows(blows.times[rows].tolist(), blows.speeds[rows].tolist(), []))
            if regime.seconds:
                break
        regimes.append(regime)
    return regimes


def _hardest(blows: _AllBlows, runs: int) -> tuple[Floats, Floats]:
    """The speed and the rebound of each run's hardest blow, the first of equals; 0 for a run with none."""
    speed, rebound = np.zeros((2, runs))
    np.maximum.at(speed, blows.run, blows.speeds)
    hardest = np.flatnonzero(blows.speeds == speed[blows.run])
    struck, firsts = np.unique(blows.run[hardest], return_index=True)
    rebound[struck] = blows.rebounds[hardest[firsts]]
    return speed, rebound


def _turn_means(runs: Runs, signal: str) -> Floats:
    """As `turn_mean`, but NaN for a window that holds no whole turn."""
    cycles, count = runs.cycles, len(runs.window[0])
    inside = cycles["start"] >= runs.window[0][runs.run_of_cycle] / NUDGE
    run, spans = runs.run_of_cycle[inside], (cycles["end"] - cycles["start"])[inside]
    with np.errstate(invalid="ignore"):
        return np.bincount(run, cycles[f"{signal}.mean"][inside] * spans, count) / np.bincount(run, spans, count)
