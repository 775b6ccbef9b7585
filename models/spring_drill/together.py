"""The metrics of many plain drills at once, for a sweep. They are those of `SpringDrill.measure`, to the last bit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from models.blows import FEWEST_TURNS, NUDGE, Blows, Timing, blow_metrics, load_metrics
from sim.results.result import Floats, Metric
from sim.results.runs import Reading, Runs

if TYPE_CHECKING:
    from models.spring_drill.model import SpringDrill


def read_drills(drills: Sequence[SpringDrill], runs: Runs) -> list[Reading | None]:
    """A run that is short, or whose blows do not repeat, is left to be measured and advised by itself."""
    powers = _turn_means(runs, "motor.power")
    loads = load_metrics(runs.signals, powers)
    columns = [[Metric(each, unit) for each in np.asarray(values).tolist()] for values, unit in loads.values()]
    all_loads = zip(*columns, strict=True)
    all_blows = _blows(runs, np.array([drill._least_blow for drill in drills]))
    furthest, forces = (runs.signals[name].max.tolist() for name in ("striker.position", "rock.force"))

    readings: list[Reading | None] = [None] * len(drills)
    for k, (drill, timing, blows, load) in enumerate(zip(drills, _timings(runs), all_blows, all_loads, strict=True)):
        if timing and not math.isnan(powers[k]):
            metrics = blow_metrics(timing, blows, drill.moving_mass)
            if metrics["regime"].value != "irregular":
                metrics.update(zip(loads, load, strict=True), **drill._rock_metrics(forces[k], furthest[k]))
                readings[k] = Reading(metrics, {"blows": (blows.since(timing.start).speeds, "m/s")})
    return readings


def _timings(runs: Runs) -> list[Timing | None]:
    """None for a run with too few turns."""
    starts, ends = (times.tolist() for times in runs.window)
    counts = np.bincount(runs.run_of_cycle, minlength=len(starts))
    turns = np.diff(runs.cycles["end"], prepend=[0.0, 0.0])[counts.cumsum()]
    return [
        Timing(start, end, turn) if count >= FEWEST_TURNS else None
        for start, end, turn, count in zip(starts, ends, turns.tolist(), counts.tolist(), strict=True)
    ]


def _turn_means(runs: Runs, signal: str) -> Floats:
    """As `turn_mean`, but NaN for a window that holds no whole turn."""
    cycles, count = runs.cycles, len(runs.window[0])
    inside = cycles["start"] >= runs.window[0][runs.run_of_cycle] / NUDGE
    run, spans = runs.run_of_cycle[inside], (cycles["end"] - cycles["start"])[inside]
    with np.errstate(invalid="ignore"):
        return np.bincount(run, cycles[f"{signal}.mean"][inside] * spans, count) / np.bincount(run, spans, count)


def _blows(runs: Runs, least_speeds: Floats) -> list[Blows]:
    """As `find_blows` on the rock, for blows that last no time."""
    events = runs.events
    own = events.of("rock")
    run, times, speeds, touching = events.run[own], events.time[own], events.speed[own], events.of("rock", "touch")[own]
    # A stretch of events begins with each touch, and with each run.
    first = np.flatnonzero(touching | (np.diff(run, prepend=-1) > 0))
    last = np.append(first, len(run))[1:] - 1
    hard = touching[first] & (speeds[first] >= least_speeds[run[first]])
    first, last = first[hard], last[hard]
    rebounds = np.where(last > first, speeds[last], np.nan)
    columns = times[first].tolist(), speeds[first].tolist(), rebounds.tolist()
    edges = run[first].searchsorted(np.arange(len(least_speeds) + 1)).tolist()
    return [Blows(*[column[start:stop] for column in columns]) for start, stop in pairwise(edges)]
