"""Measuring a cam machine during one phase of its turn, and over its whole turns."""

from __future__ import annotations

from math import nan

import numpy as np

from sim.results.result import Check, Floats, Result
from sim.symbolic.expr import Value, cos

_MARGIN = 1e-7  # rad left off each end of a phase, so that a jump at its edge counts with neither side
PART_TURN = "No whole turn is measured, so peaks may be missed and means are of a part of a turn; run for longer."


def during(angle: Value, start: Value, end: Value, repeats: int = 1) -> list[Value]:
    """A probe's `when` for start < angle < end, which comes round `repeats` times in each turn."""
    middle, reach = (start + end) / 2, (end - start) / 2 - _MARGIN
    return [cos(repeats * (angle - middle)) - cos(repeats * reach)]


def whole_turns(result: Result, column: str) -> Floats:
    """A column of `result.cycles`, for the forward turns that lie wholly in the measured window."""
    starts, ends = result.cycles["start"], result.cycles["end"]
    measured = starts >= result.window[0] - 1e-6 * (ends - starts)
    return result.cycles[column][measured & (result.cycles["motor.speed.mean"] > 0)]


def per_turn(result: Result, signal: str = "") -> float:
    """A signal's integral over a turn, or else a turn's time: the mean of the whole turns, if any."""
    durations = whole_turns(result, "end") - whole_turns(result, "start")
    means = whole_turns(result, f"{signal}.mean") if signal else 1.0
    return float(np.mean(means * durations)) if len(durations) else nan


def mean_of_turns(result: Result, signal: str) -> float:
    """A signal's mean over the whole turns. With none it is that of the window, of which `turn_advice` warns."""
    return result.signals[signal].mean if too_short(result) else per_turn(result, signal) / per_turn(result)


def share(part: float, whole: float) -> float:
    """part / whole, or NaN where there is no whole."""
    return part / whole if whole else nan


def too_short(result: Result) -> str:
    """Why figures that need a whole turn do not apply; "" if they do."""
    return "" if len(whole_turns(result, "start")) else "no whole turn is measured"


def turn_advice(result: Result) -> list[str]:
    return [PART_TURN] if too_short(result) else []


def compared(
    result: Result, metric: str, expected: float, formula: str, tolerance: float | None, why_not: str = ""
) -> Check:
    """A metric beside a formula, unless there is a reason why that does not apply."""
    simulated, unit = float(result.metrics[metric]), result.metric_units[metric]
    return Check(metric, simulated, nan if why_not else expected, unit, formula, tolerance, why_not)
