"""Choosing whole cycles of a run."""

from __future__ import annotations

import numpy as np

from sim.errors import InputError
from sim.results.record import Floats, RunRecord

Span = tuple[float, float]

_SLACK = 1e-6  # of a cycle: its ends are found by the integrator, and lie a little off the round times that people type


def cycle_span(result: RunRecord, cycle: int | str = "last") -> Span:
    """The start and end of a whole cycle: the "last", or one by its number, from 1."""
    starts = result.cycles.get("start", ())
    if not len(starts):
        raise InputError("the run has no whole cycle; run longer, or choose by times instead", "cycle")
    text = str(cycle).strip().lower()
    number = len(starts) if text == "last" else int(text) if text.isdecimal() else 0
    if not 1 <= number <= len(starts):
        raise InputError(f'must be "last", or a number from 1 to {len(starts)}', "cycle")
    return float(starts[number - 1]), float(result.cycles["end"][number - 1])


def cycle_bounds(result: RunRecord, span: Span) -> Floats:
    """The times at which the cycles that lie wholly in `span` start, and then the end of the last. Empty if none do."""
    starts, ends = (np.asarray(result.cycles.get(name, ()), float) for name in ("start", "end"))
    slack = _SLACK * (ends - starts)
    within = (starts >= span[0] - slack) & (ends <= span[1] + slack)
    return np.append(starts[within], ends[within][-1:])
