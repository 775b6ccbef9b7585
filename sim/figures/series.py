"""The points to draw for a signal: its samples together with its true peaks, thinned when there are many."""

from __future__ import annotations

import itertools

import numpy as np

from sim.results.result import Floats, Result
from sim.results.stored import blocks, read_rows

Span = tuple[float, float]

MOST_POINTS = 4000
"""More than a page can show side by side."""


def whole_run(result: Result) -> Span:
    start = float(result.time[0]) if len(result.time) else 0.0
    return start, max(result.window[1], float(result.time[-1]) if len(result.time) else 0.0)


def last_cycles(result: Result, count: int = 1) -> Span:
    """The span of the last `count` complete cycles, or the measured window if there are none."""
    starts = result.cycles.get("start", ())
    if not len(starts):
        return result.window
    return float(starts[-min(count, len(starts))]), float(result.cycles["end"][-1])


def phase_spans(result: Result, angle: str, start: float, end: float, period: float) -> list[Span]:
    """The spans of time in which a rising angle lies from `start` to `end` of each period."""
    angles = np.maximum.accumulate(result[angle])
    turns = period * np.arange(angles[0] // period - 1, angles[-1] // period + 1)
    starts, ends = (np.interp(turns + each, angles, result.time).tolist() for each in (start, end))
    return [span for span in zip(starts, ends, strict=True) if span[0] < span[1]]


def series(result: Result, signal: str, span: Span | None = None) -> tuple[Floats, Floats]:
    """Times and values of the samples and true peaks within `span`, and the nearest sample on either side."""
    start, end = span or whole_run(result)
    first = max(int(np.searchsorted(result.time, start, "right")) - 1, 0)
    last = int(np.searchsorted(result.time, end)) + 1
    time = result.time[first:last]
    values = read_rows(result.samples, [signal], slice(first, last))[0] if len(time) else time
    peaks = _true_peaks(result, signal)
    peaks = peaks[(peaks[:, 0] >= start) & (peaks[:, 0] <= end)]
    places = np.searchsorted(time, peaks[:, 0])
    if len(time):  # the two sides of a jump have one time, and the side nearer the sample before them comes first
        order = np.lexsort((np.abs(peaks[:, 1] - values[np.maximum(places - 1, 0)]), peaks[:, 0]))
        peaks, places = peaks[order], places[order]
    return np.insert(time, places, peaks[:, 0]), np.insert(values, places, peaks[:, 1])


def _true_peaks(result: Result, signal: str) -> Floats:
    summary = result.signals[signal]
    extremes = [(summary.time_of_min, summary.min), (summary.time_of_max, summary.max)]
    peaks = np.vstack([np.reshape(result.peaks.get(signal, ()), (-1, 2)), extremes])
    peaks = peaks[np.isfinite(peaks).all(axis=1)]
    peaks = peaks[np.argsort(peaks[:, 0], kind="stable")]
    together = np.flatnonzero(np.diff(peaks[:, 0]) <= 1e-12 * peaks[1:, 0])  # two sides of a jump, but for rounding
    peaks[together + 1, 0] = peaks[together, 0]
    return peaks


def thinned(time: Floats, values: Floats, most: int = MOST_POINTS) -> tuple[Floats, Floats]:
    """At most about so many points with the same outline: the lowest and highest of each stretch."""
    if len(time) <= most:
        return time, values
    width = -(-len(time) // (most // 2))
    stretches = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    extremes = width * np.arange(len(stretches)) + [stretches.argmin(axis=1), stretches.argmax(axis=1)]
    order = np.unique(np.append(extremes, [0, len(time) - 1]))
    return time[order], values[order]


def thinned_series(
    result: Result, signal: str, span: Span | None = None, most: int = MOST_POINTS
) -> tuple[Floats, Floats]:
    """The series, thinned a block at a time, so that a long one is never in memory."""
    start, end = span or whole_run(result)
    first, last = np.searchsorted(result.time, [start, end]).tolist()
    edges = [start, *(result.time[rows.start] for rows in blocks(first, last)[1:]), end]
    pieces = [thinned(*series(result, signal, piece), most) for piece in itertools.pairwise(edges)]
    time, values = map(np.concatenate, zip(*pieces, strict=True))
    return thinned(time, values, most) if len(pieces) > 1 else (time, values)


def paired(result: Result, x: str, y: str, span: Span) -> tuple[Floats, Floats]:
    """Two signals at the same times within `span`: the samples, the two ends, and the peaks of either."""
    (x_time, x_values), (y_time, y_values) = series(result, x, span), series(result, y, span)
    if not (len(x_time) and len(y_time)):
        return np.empty(0), np.empty(0)
    time = np.concatenate([y_time, np.setdiff1d(np.append(x_time, span), y_time)])
    values = np.concatenate([y_values, np.interp(time[len(y_time) :], y_time, y_values)])
    order = np.argsort(time, kind="stable")  # a jump in y has two values at one time
    order = order[(time[order] >= span[0]) & (time[order] <= span[1])]
    return np.interp(time[order], x_time, x_values), values[order]
