"""The figures of rods: the stress over place and time, the greatest stress at each place, and the gauges."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from sim.display import show, titled
from sim.drawing.rods import COMPRESSION, TENSION
from sim.drawing.timing import closely_sampled
from sim.figures.plots import time_figure
from sim.figures.series import Span, whole_run
from sim.figures.style import LINE, SMALL, add_legend, label_axis, new_figure
from sim.mechanics.layout import Layout
from sim.mechanics.rod import Rod
from sim.mechanics.waves.resolution import on_rods, rods_of
from sim.results.result import Floats, Result
from sim.scenario.loading import scenario_of

_TRANSITS = 12  # of the longest rod, for which the wave is shown
_ROWS = 400
_COLOURS = LinearSegmentedColormap.from_list("stress", [TENSION, "#ffffff", COMPRESSION])


def wave_figures(layout: Layout, result: Result) -> Iterator[tuple[str, Figure]]:
    """All show the same stretch of time. The run is repeated if its samples are too far apart for that."""
    rods = rods_of(layout)
    if not rods or not len(result.time):
        return
    times = np.linspace(*_span(layout, rods, result), _ROWS)
    close, _ = closely_sampled(scenario_of(result), result, times)
    blurred = np.searchsorted(close.time, times[-1]) - np.searchsorted(close.time, times[0]) < _ROWS / 5
    note = f". It is blurred: raise run.sample_rate to {show(1 / (times[1] - times[0]), 'Hz', 1)}" if blurred else ""
    for name, rod in rods.items():
        yield f"{name}-wave", _figure(name, rod, close, times, f"{titled(name)}: the wave along it{note}")
    panels: dict[str, list[str]] = {}
    for name, rod in rods.items():
        for gauge in rod.gauges:
            quantity = "Force" if rod.is_spring else "Stress"
            panels.setdefault(quantity, []).append(f"{name}.{gauge}.{quantity.lower()}")
    if panels:
        yield "gauges", time_figure(close, "Gauges, positive in compression", panels, span=(times[0], times[-1]))[0]


def _span(layout: Layout, rods: Mapping[str, Rod], result: Result) -> Span:
    """From the blow that put the greatest force on a rod; with no blow, the end of the run."""
    (first, last), length = whole_run(result), _TRANSITS * max(rod.transit_time for rod in rods.values())
    if last - first <= 1.5 * length:
        return first, last
    blows = []
    for name, _, _ in on_rods(layout):
        force, touches = result.signals[f"{name}.force"], result.events_of(name, "touch", result.window[0])["time"]
        peak = force.time_of_max if force.max >= -force.min else force.time_of_min
        blows += [(force.peak, time) for time in touches if time <= peak]
    start = max(blows)[1] - 0.02 * length if blows else last
    start = max(min(start, last - length), first)
    return start, start + length


def _figure(name: str, rod: Rod, result: Result, times: Floats, title: str) -> Figure:
    figure, (above, below) = new_figure(title, rows=2, height=6.2)
    above.get_gridspec().set_height_ratios([1, 2.6])  # type: ignore[union-attr]
    stations = rod.distinct_stations()
    signals, known = [f"{name}.{each.name}.force" for each in stations], [each.fraction for each in stations]
    places = np.union1d(np.linspace(0.0, 1.0, 257), known)
    areas = np.array([rod.area_at(place) for place in places])
    quantity = ("Force", "N") if rod.is_spring else ("Stress", "Pa")

    def along(forces: Floats) -> Floats:
        return np.interp(places, known, forces) / areas

    summaries = [result.signals[each] for each in signals]
    highest, lowest = map(along, np.transpose([(each.max, each.min) for each in summaries]))
    above.plot(places * rod.span, highest, color=COMPRESSION, linewidth=LINE, label="highest (compression)")
    above.plot(places * rod.span, lowest, color=TENSION, linewidth=LINE, label="lowest (tension)")
    label_axis(above.yaxis, *quantity)
    add_legend(above)

    histories = np.array([np.interp(times, result.time, result[each]) for each in signals])
    _colour_map(figure, below, places * rod.span, times, np.array([along(row) for row in histories.T]), quantity)
    has_length = bool(rod.length or rod.sections)
    label_axis(below.xaxis, *(("From the back", "m") if has_length else ("Fraction of the length, from the back",)))
    figure.align_ylabels()
    return figure


def _colour_map(
    figure: Figure, axes: Axes, places: Floats, times: Floats, values: Floats, quantity: tuple[str, str]
) -> None:
    limit = float(abs(values).max()) or 1.0
    mesh = axes.pcolormesh(places, times, values, cmap=_COLOURS, vmin=-limit, vmax=limit, rasterized=True)
    axes.set_xlim(places[0], places[-1])
    label_axis(axes.yaxis, "Time", "s")
    bar = figure.colorbar(mesh, ax=axes, aspect=30)
    bar.ax.tick_params(labelsize=SMALL)
    label_axis(bar.ax.yaxis, f"{quantity[0]}, positive in compression", quantity[1])
