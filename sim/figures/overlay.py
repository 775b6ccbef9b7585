"""The figure of a selection: its runs over one another, against time, a signal, or the orders of the cycle."""

from __future__ import annotations

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.display import show, titled
from sim.figures.plots import MOST_PATH_SAMPLES, Curve, drawable, label_extremes, shade_unmeasured, within_a_turn
from sim.figures.selection import Selection
from sim.figures.series import paired, thinned, thinned_series
from sim.figures.style import COLOURS, GREY, LINE, SMALL, add_legend, label_axis, label_point, new_figure

_QUANTITIES = {
    "m": "Position", "m/s": "Velocity", "m/s^2": "Acceleration", "rad": "Angle", "rad/s": "Speed",
    "rad/s^2": "Angular acceleration", "N": "Force", "N*m": "Torque", "W": "Power", "Pa": "Pressure",
}  # fmt: skip
_MOST_FEATURED = 3  # cycles over one another, each with its highest point labelled
_FEWEST_ORDERS = 10
_MOST_STEMS = 400


class _Line(NamedTuple):
    run: str
    signal: str
    label: str


def overlay_figure(chosen: Selection) -> Figure:
    """One run has a panel for each unit, and several have one for each signal. Any warnings stand beneath."""
    panels, notes = _panels(chosen), warnings_of(chosen)
    caption = "\n".join(textwrap.fill(note, 100) for note in notes)
    height = 1.9 + 1.6 * len(panels) + 0.15 * len(caption.splitlines())
    figure, all_axes = new_figure(_title(chosen), rows=len(panels), height=height, share_x=not chosen.is_spectrum)
    draw = _draw_spectra if chosen.is_spectrum else _draw_over_signal if chosen.x else _draw_over_time
    for axes, (quantity, lines) in zip(all_axes, panels, strict=True):
        unit = chosen.first.signals[lines[0].signal].unit
        draw(axes, chosen, lines, unit)
        label_axis(axes.yaxis, quantity, unit)
        if len(chosen.runs) == 1 or axes is all_axes[0]:
            add_legend(axes)
        if not chosen.is_spectrum:
            axes.label_outer()
        elif axes is not all_axes[-1]:
            axes.set_xlabel("")
    figure.align_ylabels()
    if caption:
        figure.supxlabel(caption, x=0.01, ha="left", fontsize=SMALL, color=GREY)
    return figure


def warnings_of(chosen: Selection) -> list[str]:
    """What a reader must know to trust the figure."""
    notes = [(name, note) for (name, _), spectrum in chosen.spectra.items() for note in spectrum.warnings]
    for name, span in chosen.spans.items():
        if chosen.x and (shown := drawable(chosen.runs[name], span)) != span:
            notes.append((name, f"Only the last {MOST_PATH_SAMPLES:,} samples are drawn, from {shown[0]:.6g} s."))
    return list(dict.fromkeys(f"{name}: {note}" if len(chosen.runs) > 1 else note for name, note in notes))


def _title(chosen: Selection) -> str:
    titles = {run.title or titled(run.model) for run in chosen.runs.values()}
    parts = [titles.pop()] if len(titles) == 1 else []
    parts += ["amplitude spectrum"] * chosen.is_spectrum
    if chosen.cycle is not None:
        parts.append(f"cycle {chosen.cycle}" if str(chosen.cycle).isdecimal() else "last cycle")
    title = ", ".join(parts)
    return title[:1].upper() + title[1:]


def _panels(chosen: Selection) -> list[tuple[str, list[_Line]]]:
    if len(chosen.runs) > 1:
        return [(titled(signal), [_Line(run, signal, run) for run in chosen.runs]) for signal in chosen.signals]
    (run,) = chosen.runs
    by_unit: dict[str, list[_Line]] = {}
    for signal in chosen.signals:
        by_unit.setdefault(chosen.first.signals[signal].unit, []).append(_Line(run, signal, signal))
    return [(_QUANTITIES.get(unit, titled(lines[0].signal)), lines) for unit, lines in by_unit.items()]


def _look(order: int, line: _Line) -> dict[str, Any]:
    """The first is on top. A label that starts with an underscore would be left out of the legend."""
    return {
        "color": COLOURS[order % len(COLOURS)],
        "linestyle": "--" if order >= len(COLOURS) else "-",
        "linewidth": LINE,
        "zorder": 3 - order / 100,
        "label": f" {line.label}" if line.label.startswith("_") else line.label,
    }


def _draw_over_time(axes: Axes, chosen: Selection, lines: list[_Line], unit: str) -> None:
    """The cycles of several runs are moved to start together."""
    aligned = chosen.cycle is not None and len(chosen.runs) > 1
    curves, ends = [], []
    for order, line in enumerate(lines):
        run, (start, end) = chosen.runs[line.run], chosen.spans[line.run]
        time, values = thinned_series(run, line.signal, (start, end))
        origin, look = start if aligned else 0.0, _look(order, line)
        axes.plot(time - origin, values, **look)
        seen = (time >= (start if aligned else max(start, run.window[0]))) & (time <= end)
        curves.append(Curve(time[seen] - origin, values[seen], look["color"], aligned and len(lines) <= _MOST_FEATURED))
        ends += [start - origin, end - origin]
    axes.set_xlim(min(ends), max(ends))
    label_extremes(axes, _without_twins(curves), unit)
    if not aligned and len({run.window[0] for run in chosen.runs.values()}) == 1:
        shade_unmeasured(axes, chosen.first)
    label_axis(axes.xaxis, "Time from the start of the cycle" if aligned else "Time", "s")


def _without_twins(curves: list[Curve]) -> list[Curve]:
    """A curve is featured only if its highest value reads differently from those before it."""
    tops = [f"{curve.y.max(initial=-math.inf):.4g}" for curve in curves]
    return [curve._replace(featured=curve.featured and tops[k] not in tops[:k]) for k, curve in enumerate(curves)]


def _draw_over_signal(axes: Axes, chosen: Selection, lines: list[_Line], unit: str) -> None:
    assert chosen.x
    curves, across_unit = [], chosen.first.signals[chosen.x].unit
    for order, line in enumerate(lines):
        run, look = chosen.runs[line.run], _look(order, line)
        across, values = paired(run, chosen.x, line.signal, drawable(run, chosen.spans[line.run]))
        across = within_a_turn(across) if across_unit == "rad" and chosen.cycle is not None else across
        axes.plot(across, values, **look)
        curves.append(Curve(across, values, look["color"]))
    label_extremes(axes, curves, unit)
    label_axis(axes.xaxis, titled(chosen.x), across_unit)


def _draw_spectra(axes: Axes, chosen: Selection, lines: list[_Line], unit: str) -> None:
    """A panel reaches a little beyond its last line that matters. Orders need a cycle in every run."""
    orders = {key: each.order for key, each in chosen.spectra.items() if each.order is not None}
    in_orders = len(orders) == len(chosen.spectra)
    places = orders if in_orders else {key: each.frequency for key, each in chosen.spectra.items()}
    own = {line[:2]: chosen.spectra[line[:2]] for line in lines}
    ends = [1.2 * places[key][found].max() for key, each in own.items() if (found := each.largest())]
    highest = max(places[key][-1] for key in own)
    end = min(max([*ends, _FEWEST_ORDERS + 0.5] if in_orders else ends or [highest]), 1.02 * highest)
    tops = []
    for order, line in enumerate(lines):
        spectrum, across, look = chosen.spectra[line[:2]], places[line[:2]], _look(order, line)
        found = spectrum.largest(1)
        heights = spectrum.amplitude if found else np.zeros(len(across))  # a constant, without its rounding noise
        seen = across <= end
        stems = seen & (heights > 3e-3 * heights.max())
        if spectrum.windowed or stems.sum() > _MOST_STEMS:
            axes.plot(*thinned(across[seen], heights[seen]), **look)
        else:  # side by side, so that equal orders do not hide one another
            across = across + (order - (len(lines) - 1) / 2) * min(0.008 * end, 0.5 * across[0] / len(lines))
            axes.vlines(across[stems], 0, heights[stems], **look)
        tops += [(heights[k], across[k], look["color"]) for k in found]
    for height, place, colour in sorted(tops)[-1:]:
        label_point(axes, place, height, show(height, unit), colour=colour)
    axes.set_xlim(0, end)
    axes.set_ylim(0, 1.25 * max(tops)[0] if tops else 1)
    name, label = ("Order", "waves per cycle") if in_orders else ("Frequency", "Hz")
    label_axis(axes.xaxis, name, shown=(label, 1))
