"""Plots of a result's signals: over time, over a turn, and over one another."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.display import show
from sim.figures.series import Span, last_cycles, paired, thinned_series, whole_run
from sim.figures.style import GREY, INK, LINE, PHASE, SHADE, add_legend, label_axis, label_point, new_figure
from sim.results.result import Floats, Result

Signals = str | Sequence[str] | Mapping[str, str]
"""One signal, several of one unit, or several with the label of each."""

MOST_MARKS = 120
"""More events than this would merge into a bar, and are not marked."""
MOST_PATH_SAMPLES = 50_000
"""A signal over another cannot be thinned, so a long run shows only its end."""


class Curve(NamedTuple):
    """The points of a drawn line that may be labelled."""

    x: Floats
    y: Floats
    colour: object
    featured: bool = False


def time_figure(
    result: Result, title: str, panels: Mapping[str, Signals], *, span: Span | None = None, featured: Sequence[str] = ()
) -> tuple[Figure, list[Axes]]:
    """Panels one above the other, by the name of their quantity, each with its extremes labelled."""
    figure, all_axes = new_figure(title, rows=len(panels))
    for axes, (quantity, signals) in zip(all_axes, panels.items(), strict=True):
        plot_signals(axes, result, signals, quantity, span=span, peaks=list(_labelled(signals)), featured=featured)
        axes.label_outer()
    figure.align_ylabels()
    return figure, all_axes


def plot_signals(
    axes: Axes,
    result: Result,
    signals: Signals,
    quantity: str,
    *,
    span: Span | None = None,
    peaks: Sequence[str] = (),
    featured: Sequence[str] = (),
) -> None:
    """Draw signals over time, the whole run by default, with axis labels and legend.

    What lies before the measured window is shaded. The highest and the lowest point among the signals in `peaks`
    are labelled, and so is the highest of each that is `featured`.
    """
    labels = _labelled(signals)
    start, end = span or whole_run(result)
    if end > start:
        axes.set_xlim(start, end)
    curves = []
    for order, (signal, label) in enumerate(labels.items()):
        time, values = thinned_series(result, signal, span)
        (line,) = axes.plot(time, values, label=label, linewidth=LINE, zorder=3 - order / 100)
        if signal in peaks:
            seen = (time >= max(start, result.window[0])) & (time <= end)
            curves.append(Curve(time[seen], values[seen], line.get_color(), signal in featured))
    unit = result.signals[next(iter(labels))].unit
    label_extremes(axes, curves, unit)
    shade_unmeasured(axes, result)
    label_axis(axes.xaxis, "Time", "s")
    label_axis(axes.yaxis, quantity, unit)
    add_legend(axes)


def _labelled(signals: Signals) -> Mapping[str, str]:
    if isinstance(signals, str):
        return {signals: ""}
    return signals if isinstance(signals, Mapping) else {signal: signal for signal in signals}


def label_extremes(axes: Axes, curves: Sequence[Curve], unit: str) -> None:
    """Label the highest point of all the curves and the lowest, leaving out one that is only the zero line."""
    curves = [curve for curve in curves if np.isfinite(curve.y).any()]
    if not curves:
        return
    highest, lowest = max(curves, key=lambda each: np.nanmax(each.y)), min(curves, key=lambda each: np.nanmin(each.y))
    top, bottom = np.nanmax(highest.y), np.nanmin(lowest.y)
    noise = 1e-7 * max(abs(top), abs(bottom))
    others = [curve for curve in curves if curve.featured and curve is not highest]
    marks = [(curve, _top(curve.x, curve.y), False) for curve in (highest, *others)]
    for curve, index, below in marks + [(lowest, _top(lowest.x, -lowest.y), True)] * bool(top - bottom > noise):
        if abs(value := curve.y[index]) > noise:
            label_point(axes, curve.x[index], value, show(value, unit), below=below, colour=curve.colour)


def _top(x: Floats, y: Floats) -> int:
    """The highest point; of several that look alike, the nearest to the middle, where a label has most room."""
    alike = np.flatnonzero(y >= np.nanmax(y) - 1e-7 * np.nanmax(np.abs(y)))
    return int(alike[np.abs(x[alike] - (x[0] + x[-1]) / 2).argmin()])


def label_peaks(axes: Axes, x: Floats, y: Floats, unit: str, colour: object = INK) -> None:
    """Label the highest and the lowest point of a single curve."""
    label_extremes(axes, [Curve(x, y, colour)], unit)


def shade_phases(all_axes: Sequence[Axes], spans: Sequence[Span], label: str) -> None:
    """Shade a phase of the cycle, such as the dwells, in each panel of a figure."""
    for axes in all_axes:
        first, last = axes.get_xlim()
        seen = [(max(start, first), min(end, last)) for start, end in spans if end > first and start < last]
        for index, span in enumerate(seen if len(seen) <= MOST_MARKS else ()):
            named = axes is all_axes[0] and not index
            axes.axvspan(*span, color=PHASE, linewidth=0, zorder=0.1, label=label if named else "")
    add_legend(all_axes[0])


def shade_unmeasured(axes: Axes, result: Result) -> None:
    """Shade the part of a time axis that the metrics do not cover."""
    start, end = axes.get_xlim()
    if result.window[0] > start:
        label = "not measured" if axes is axes.figure.axes[0] else ""
        axes.axvspan(start, min(result.window[0], end), color=SHADE, linewidth=0, zorder=0, label=label)


def mark_events(axes: Axes, result: Result, element: str, kind: str = "touch", label: str = "blow") -> None:
    """Mark an element's events along the top of a time axis."""
    mark_times(axes, result.events_of(element, kind)["time"].tolist(), label)


def mark_times(axes: Axes, times: Sequence[float], label: str) -> None:
    """Mark instants along the top of a time axis."""
    start, end = axes.get_xlim()
    times = [time for time in times if start <= time <= end]
    if 0 < len(times) <= MOST_MARKS:
        top = axes.get_xaxis_transform()
        axes.plot(times, np.ones(len(times)), "v", color=INK, markersize=3.5, transform=top, clip_on=False, label=label)
        add_legend(axes)


def mark_level(axes: Axes, level: float, label: str) -> None:
    """A dashed line across the axes at an SI value, such as a rock face or a limit."""
    axes.axhline(level, color=GREY, linestyle="--", linewidth=0.9, label=label)
    add_legend(axes)


def plot_over(
    axes: Axes,
    result: Result,
    x: str,
    signals: Signals,
    quantities: tuple[str, str],
    *,
    span: Span | None = None,
    peaks: Sequence[str] = (),
) -> None:
    """Draw signals over the signal `x`, for the last cycle by default. `quantities` names the two axes.

    Whole turns that an angle has made before the span are taken off it.
    """
    labels = _labelled(signals)
    span = drawable(result, span or last_cycles(result))
    unit = result.signals[x].unit
    paths = {signal: paired(result, x, signal, span) for signal in labels}
    curves = []
    for signal, (across, values) in paths.items():
        across = within_a_turn(across) if unit == "rad" else across
        (line,) = axes.plot(across, values, label=labels[signal], linewidth=LINE)
        axes.set_xmargin(1e-6)  # just enough to keep the tick at 360 degrees
        if signal in peaks:
            curves.append(Curve(across, values, line.get_color()))
    label_extremes(axes, curves, result.signals[next(iter(labels))].unit)
    label_axis(axes.xaxis, quantities[0], unit)
    label_axis(axes.yaxis, quantities[1], result.signals[next(iter(labels))].unit)
    add_legend(axes)


def within_a_turn(angles: Floats) -> Floats:
    """Less the whole turns that were made before the first."""
    return angles - math.tau * math.trunc(angles[0] / math.tau * (1 + 1e-9) + 1e-9) if len(angles) else angles


def phase_portrait(axes: Axes, result: Result, position: str, velocity: str) -> None:
    """Velocity over position: the whole run faintly, and the last cycle, or the measured window, in full."""
    run, last = drawable(result, whole_run(result)), drawable(result, last_cycles(result))
    label = "last cycle" if len(result.cycles.get("start", ())) else "measured"
    if run[0] < last[0]:
        before = paired(result, position, velocity, (run[0], last[0]))
        axes.plot(*before, color="#bbbbbb", linewidth=0.6, label="earlier")
    axes.plot(*paired(result, position, velocity, last), linewidth=LINE, label=label if run[0] < last[0] else "")
    turning = result.signals[position].unit == "rad"
    label_axis(axes.xaxis, "Angle" if turning else "Position", result.signals[position].unit)
    label_axis(axes.yaxis, "Speed" if turning else "Velocity", result.signals[velocity].unit)
    add_legend(axes)


def drawable(result: Result, span: Span) -> Span:
    """As much of the end of a span as can be drawn over another signal."""
    first = int(np.searchsorted(result.time, span[1])) - MOST_PATH_SAMPLES
    return (max(span[0], float(result.time[first])), span[1]) if first > 0 else span
