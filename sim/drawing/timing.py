"""Which instants of a run a film shows, and samples close enough to show them."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import numpy as np

from sim.display import show
from sim.errors import InputError
from sim.figures.series import Span, last_cycles, whole_run
from sim.results.result import Floats, Result
from sim.scenario.scenario import Scenario

_MOST_CYCLES = 4  # to go back for a blow
_MOST_BLOWS = 6
_TAP = 0.25  # a touch slower than this share of its contact's fastest gets no frames of its own
_BLOW_SHARE = 0.4  # of the frames, beyond those that the blows would get anyway
_FRAMES_PER_SAMPLE = 4  # the most that may be drawn between two samples
_LONGEST_REPEAT = 30.0  # seconds: a run that took longer is not repeated
_MOST_COMPUTED, _MOST_KEPT = 2e8, 1e7  # values, in a repeated run


def choose_span(result: Result, start: float | None, end: float | None) -> Span:
    """By default the last cycle, with those before it back to a blow; without cycles, the measured window."""
    first, last = whole_run(result)
    if start is None and end is None and result.status == "finished":
        spans = [last_cycles(result, count) for count in range(1, _MOST_CYCLES + 1)]
        return next((span for span in spans if len(blows(result, span))), spans[0])
    span = (max(start or first, first), last if end is None else min(end, last))
    if not span[0] < span[1]:
        raise InputError(f"there is nothing to show between those times; the run lasts {show(last, 's')}")
    return span


def blows(result: Result, span: Span) -> Floats:
    """Rows of the start and end of the hardest touches within a span."""
    events, length = result.events, span[1] - span[0]
    within = (events["kind"] == "touch") & (events["time"] >= span[0]) & (events["time"] <= span[1])
    found = []
    for element in sorted(set(events["element"][within].tolist())):
        own = within & (events["element"] == element)
        times, speeds = events["time"][own], events["speed"][own]
        releases = np.append(result.events_of(element, "release")["time"], np.inf)
        lasting = releases[np.searchsorted(releases, times)] - times
        ends = times + np.where(lasting < 0.1 * length, lasting, 0.0)  # a longer one is a rest, not a blow
        found += [row for row in zip(speeds, times, ends, strict=True) if row[0] > _TAP * speeds.max()]
    return np.array(sorted(found, reverse=True)[:_MOST_BLOWS]).reshape(-1, 3)[:, 1:]


def frame_times(span: Span, struck: Floats, count: int) -> Floats:
    """Evenly spaced, but closer about each blow, which has a frame at its very instant."""
    length = span[1] - span[0]
    if not len(struck):
        return np.linspace(*span, count)
    middles, lasting = struck.mean(axis=1), struck[:, 1] - struck[:, 0]
    widths = np.where(lasting > 0, np.maximum(0.6 * lasting, 1e-5 * length), 0.01 * length)
    around = middles[:, None] + widths[:, None] * np.geomspace(0.02, 50, 60) * np.array([[[-1]], [[1]]])
    knots = np.unique(np.clip(np.append(around, np.linspace(*span, 400)), *span))
    extra = np.tanh((knots[:, None] - middles) / widths).sum(axis=1)
    shown = (1 - _BLOW_SHARE) * (knots - span[0]) / length + _BLOW_SHARE * (extra - extra[0]) / np.ptp(extra)
    times = np.interp(np.linspace(0.0, 1.0, count), shown, knots)
    for instant in struck[:, 0]:
        times[np.abs(times - instant).argmin()] = instant
    return times


def closely_sampled(
    scenario: Scenario, result: Result, times: Floats, patience: float = _LONGEST_REPEAT
) -> tuple[Result, list[str]]:
    """The result, run again if its samples are too far apart for these frames; and what to tell the user."""
    stored = scenario.settings.samples_per_second
    needed = 1 / float(np.quantile(np.diff(times), 0.05))
    if stored * _FRAMES_PER_SAMPLE >= needed:
        return result, []
    computed = _MOST_COMPUTED / scenario.settings.duration
    rate = min(needed, min(computed, _MOST_KEPT / (times[-1] - times[0])) / len(result.signals))
    few = f"The trace's {show(stored, 'Hz')} is too few samples for this film"
    if rate > stored and result.status != "interrupted" and result.solver.seconds < patience:
        window = _Window(times[0] - 2 / rate, times[-1] + 2 / rate)
        again = scenario.with_values({"run.sample_rate": rate}).simulate(sink=window)
        if _same_run(result, again):
            closer = dataclasses.replace(result, time=again.time, samples=again.samples)
            still = "" if rate * _FRAMES_PER_SAMPLE >= needed else " The briefest blows are still blurred."
            return closer, [f"{few}, so the run was repeated at {show(rate, 'Hz', 3)}.{still}"]
    remedy = f"Run again with run.sample_rate at {show(needed, 'Hz', 2)}"
    return result, [f"{few}: the motion between them is drawn straight, and may be wrong. {remedy}."]


def _same_run(result: Result, again: Result) -> bool:
    """Another version or another computer may take an irregular machine down another path."""
    return len(again.time) > 1 and all(
        name in again.signals
        and np.isclose(again.signals[name].final, old.final, 0, 1e-4 * old.peak + 1e-9, equal_nan=True)
        for name, old in result.signals.items()
        if old.unit in ("m", "rad")
    )


class _Window:
    """A sink that keeps only the samples between two times."""

    def __init__(self, start: float, end: float) -> None:
        self._start, self._end = start, end

    def open(self, units: Mapping[str, str]) -> None:
        self._names = list(units)
        self._blocks = [np.empty((len(units) + 1, 0))]

    def append(self, time: Floats, values: Floats) -> None:
        kept = (time >= self._start) & (time <= self._end)
        self._blocks.append(np.vstack([time[kept], values[:, kept]]))

    def close(self) -> tuple[Floats, Mapping[str, Floats]]:
        time, *rows = np.hstack(self._blocks)
        return time, dict(zip(self._names, rows, strict=True))
