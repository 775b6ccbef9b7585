"""The figures of any mechanism, chosen from its signals' names and units alone."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.display import titled
from sim.figures.plots import mark_events, phase_portrait, time_figure
from sim.figures.style import new_figure
from sim.results.result import Result

SHEETS = {
    "motion": ("Motion", {"Position": "m", "Velocity": "m/s", "Acceleration": "m/s^2"}),
    "rotation": ("Rotation", {"Angle": "rad", "Speed": "rad/s", "Acceleration": "rad/s^2"}),
    "loads": ("Loads and power", {"Force": "N", "Torque": "N*m", "Power": "W"}),
}
"""By file stem: the title, and the unit of the signals in each panel."""
FLUID_SHEET = {"fluids": ("Air and oil", {"Pressure": "Pa", "Temperature": "K", "Flow": "kg/s"})}
RATES = {"position": "velocity", "angle": "speed"}
MOST_LINES = 5
MOST_PORTRAITS = 4


def standard_figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Motion, rotation, loads, fluids and phase portraits, as far as the mechanism has them."""
    has_chambers = any(name.endswith(".volume") for name in result.signals)
    for stem, (title, units) in (SHEETS | (FLUID_SHEET if has_chambers else {})).items():
        found = {quantity: _by_range(result, unit) for quantity, unit in units.items()}
        panels = {quantity: signals[:MOST_LINES] for quantity, signals in found.items() if signals}
        if panels:
            if any(len(signals) > MOST_LINES for signals in found.values()):
                title += f" (the {MOST_LINES} signals that vary most in each panel)"
            figure, all_axes = time_figure(result, title, panels)
            _mark_touches(all_axes[0], result)
            yield stem, figure
    if swinging := _swinging(result)[:MOST_PORTRAITS]:
        yield "phase", _portraits(result, swinging)


def _by_range(result: Result, unit: str) -> list[str]:
    """The signals of one unit that are not always zero, widest range first. Equals keep their order.

    Points on bodies (`rod.tip.x`) are left to the trace, because the bodies themselves are drawn.
    The load on the frame comes last, as it only sums up the others.
    """
    ranges = {
        name: summary.max - summary.min
        for name, summary in result.signals.items()
        if summary.unit == unit and name.count(".") == 1 and (summary.peak > 0 or _ever_moved(result, name))
    }
    return sorted(ranges, key=lambda name: (name.startswith("ground."), -float(f"{ranges[name]:.6g}")))


def _ever_moved(result: Result, signal: str) -> bool:
    return len(result.time) > 0 and bool(np.any(result[signal]))


def _mark_touches(axes: Axes, result: Result) -> None:
    touched = result.events["element"][result.events["kind"] == "touch"]
    elements, counts = np.unique(touched, return_counts=True)
    if len(elements):
        busiest = str(elements[counts.argmax()])
        mark_events(axes, result, busiest, label=f"{busiest} touches")


def _swinging(result: Result) -> list[tuple[str, str]]:
    """Position and velocity of each owner that moves to and fro."""
    pairs = []
    for position in result.signals:
        owner, _, name = position.rpartition(".")
        rate = result.signals.get(velocity := f"{owner}.{RATES.get(name)}")
        if rate and min(-rate.min, rate.max) > 1e-6 * rate.peak:
            pairs.append((position, velocity))
    return pairs


def _portraits(result: Result, pairs: list[tuple[str, str]]) -> Figure:
    columns = min(len(pairs), 2)
    figure, all_axes = new_figure("Phase portrait", (len(pairs) + 1) // 2, columns, height=4.6, share_x=False)
    for axes, (position, velocity) in zip(all_axes, pairs, strict=False):
        phase_portrait(axes, result, position, velocity)
        axes.xaxis.label.set_text(f"{titled(position.rpartition('.')[0])} {axes.get_xlabel().lower()}")
    for axes in all_axes[len(pairs) :]:
        axes.remove()
    return figure
