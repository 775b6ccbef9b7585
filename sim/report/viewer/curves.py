"""What plots.js draws: the curves of some signals, in one panel for each unit."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from sim.display import engineering, show, typeset
from sim.drawing.film import default_signals
from sim.drawing.scene import motion_of
from sim.drawing.timing import choose_span
from sim.figures.series import Span, paired, thinned_series, whole_run
from sim.figures.style import COLOURS
from sim.files import heading
from sim.model import Model
from sim.report.signals import leading_signals
from sim.results.result import Floats, Result

TIME = "time"
_MOST_PAIRS = 30_000  # one signal over another cannot be thinned without changing its path


class Curve(NamedTuple):
    x: Floats
    y: Floats
    reading: str = ""
    """For the legend, where there is no cursor."""


def has_motion(result: Result) -> bool:
    return len(result.time) > 1 and result.window[1] > 0 and len(result.signals) > 0


def first_signals(model: Model | None, result: Result) -> list[str]:
    """Those to show until the user chooses: the ones that an animation has."""
    if model is None:
        return leading_signals(result)[:3]
    return default_signals(model, result, motion_of(result, np.linspace(*named_spans(result)["cycle"], 200)))


def named_spans(result: Result) -> dict[str, Span]:
    whole = whole_run(result)
    measured = result.window if result.window[0] < result.window[1] else whole
    return {"whole": whole, "measured": measured, "cycle": choose_span(result, None, None)}


def over_time(
    result: Result, signals: Sequence[str], span: Span, pinned: Result | None, shift: float, points: Sequence[int]
) -> dict[str, Any]:
    """The whole run, with so many `points` before, within and after `span`. The pinned run is moved by `shift`."""

    def curve(run: Result, name: str, delay: float) -> Curve:
        first, last = np.searchsorted(run.time, np.subtract(span, delay))
        edges = run.time[np.clip([0, first - 1, last, len(run.time)], 0, len(run.time) - 1)].tolist()
        pieces = zip(pairwise(edges), points, strict=True)
        time, values = np.hstack([thinned_series(run, name, piece, most) for piece, most in pieces])
        return Curve(time + delay, values)

    curves = {name: curve(result, name, 0.0) for name in signals}
    earlier = {name: curve(pinned, name, shift) for name in signals if pinned and shares(result, pinned, name)}
    notes = ["The pinned run is shifted, so that both cycles start together."] if earlier and shift else []
    axis = {"signal": TIME, "label": "Time (s)", "factor": 1.0, "range": span, "whole": whole_run(result)}
    return {"axis": axis, "panels": panels(result, curves, earlier), "notes": notes}


def over_signal(
    result: Result, signals: Sequence[str], x: str, span: Span, pinned: Result | None, pinned_span: Span
) -> dict[str, Any]:
    """The paths that the signals take over `x`, during `span`."""
    label, factor = _shown_unit(result, [x])

    def curve(run: Result, name: str, during: Span) -> Curve:
        along, values = paired(run, x, name, _drawable(run, during))
        return Curve(along * factor, values)

    curves = {name: curve(result, name, span) for name in signals}
    earlier = {name: curve(pinned, name, pinned_span) for name in signals if pinned and shares(result, pinned, x, name)}
    start, end = _drawable(result, span)
    notes = [
        f"From {show(start, 's')} to {show(end, 's')}{'' if start == span[0] else '; more would be too many points'}."
    ]
    axis = {"signal": x, "label": heading(x, label), "factor": factor}
    return {"axis": axis, "panels": panels(result, curves, earlier), "notes": notes}


def panels(result: Result, curves: dict[str, Curve], pinned: dict[str, Curve]) -> list[dict[str, Any]]:
    colours = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(curves)}
    by_unit: dict[str, list[str]] = {}
    for name in curves:
        by_unit.setdefault(result.signals[name].unit, []).append(name)

    def panel(names: list[str]) -> dict[str, Any]:
        label, factor = _shown_unit(result, names)
        lines = [
            {"name": name, "colour": colours[name], "pinned": some is pinned, "reading": some[name].reading}
            | {"x": packed(some[name].x), "y": packed(factor * some[name].y)}
            for some in (pinned, curves)
            for name in names
            if name in some
        ]
        return {"unit": label, "factor": factor, "lines": lines}

    return [panel(names) for names in by_unit.values()]


def packed(values: Floats) -> str:
    """For `unpacked` in dom.js. It is much quicker than decimal text, and keeps a NaN."""
    return base64.b64encode(np.asarray(values, "<f8").tobytes()).decode()


def _shown_unit(result: Result, names: Sequence[str]) -> tuple[str, float]:
    label, factor = engineering(result.signals[names[0]].unit, max(result.signals[name].peak for name in names))
    return typeset(label), factor


def shares(result: Result, pinned: Result, *names: str) -> bool:
    """Whether the pinned run has these signals too, in the same units."""
    return all(name in pinned.signals and pinned.signals[name].unit == result.signals[name].unit for name in names)


def _drawable(result: Result, span: Span) -> Span:
    first = int(np.searchsorted(result.time, span[1])) - _MOST_PAIRS
    return max(span[0], float(result.time[max(first, 0)])), span[1]
