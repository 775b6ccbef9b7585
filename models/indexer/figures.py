"""The indexer's figures, and the nomogram for its unloader cam."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import isnan, radians, tau

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from models.indexer.formulas import Charging
from models.indexer.parameters import IndexerParameters
from sim.display import show
from sim.figures.plots import Signals, mark_level, shade_phases, time_figure
from sim.figures.series import phase_spans
from sim.figures.style import COLOURS, LINE, SHADE, add_legend, label_axis, label_point, new_figure
from sim.results.result import Result

_ALLOWED = (25, 30, 35, 40, 45, 50, 60)


def figures(machine: IndexerParameters, result: Result) -> Iterator[tuple[str, Figure]]:
    motion: dict[str, Signals] = {"Angle": "wheel.angle", "Speed": "wheel.speed", "Acceleration": "wheel.acceleration"}
    balance: dict[str, Signals] = {
        "Input torque": {"motor.torque": "with the unloader", "plain_motor.torque": "without"},
        "Energy": {"energy.spring": "in the spring", "energy.kinetic": "in the wheel"},
    }
    rests = phase_spans(result, "driver.angle", tau - machine.rest_angle, tau, tau)
    for stem, title, panels in (
        ("motion", "The wheel starts, runs, stops and rests", motion),
        ("torque", "The spring takes the wheel's energy and gives it back", balance),
    ):
        figure, all_axes = time_figure(result, title, panels)
        shade_phases(all_axes, rests, "rest")
        yield stem, figure
    yield "charging", _charging(machine)


def _charging(machine: IndexerParameters) -> Figure:
    figure, (lift, pressure) = new_figure("The charging phase of the unloader cam", rows=2)
    flank = machine.charging_flank()
    angles = np.union1d(np.linspace(0, flank.curve.period, 400), flank.curve.breaks)
    lift.plot(angles, flank.curve(angles), linewidth=LINE)
    pressure.plot(angles, flank.pressure_angle(flank.curve(angles), flank.curve(angles, 1)), linewidth=LINE)
    label_point(pressure, *flank.steepest, show(flank.steepest[1], "rad"), colour=COLOURS[0])
    label_axis(lift.yaxis, "Lever's lift", "rad")
    label_axis(pressure.yaxis, "Pressure angle", "rad")
    label_axis(pressure.xaxis, "Wheel's angle since it began to slow", "rad")
    return figure


def nomogram(charging: Charging, allowed: float, advised: tuple[float, float]) -> Figure:
    """The least R/a over the lever's swing for several allowed angles, beside the peak angle over R/a."""
    title = f"The least prime radius: {charging.law} law, charging over {show(charging.cam_angle, 'rad')}"
    figure, (least, peaks) = new_figure(title, 1, 2, height=4.0)
    swings = np.linspace(min(0.15, charging.swing), max(0.35, charging.swing), 11)
    family = [replace(charging, swing=float(swing)) for swing in swings]
    for degrees in _ALLOWED:
        ratios = [each.least_ratio(radians(degrees)) for each in family]
        least.plot(swings, ratios, linewidth=LINE, label=f"{degrees}°")
    least.axhspan(*advised, color=SHADE, zorder=0, label="advised")
    _draw_peaks(peaks, charging, allowed)
    if not isnan(ratio := charging.least_ratio(allowed)):
        label_point(least, charging.swing, ratio, f"{ratio:.3f}")
        label_point(peaks, ratio, allowed, f"{ratio:.3f}", below=True)
    label_axis(least.xaxis, "Lever's swing", shown=("rad", 1.0))
    label_axis(least.yaxis, "Least R/a, for each allowed angle")
    add_legend(least)
    return figure


def _draw_peaks(axes: Axes, charging: Charging, allowed: float) -> None:
    ratios = charging.ratios()
    for each, label in (
        (charging, "as it turns"),
        (replace(charging, sense=-charging.sense), "the other way"),
    ):
        axes.plot(ratios, each.peak_pressure_angle(ratios), linewidth=LINE, label=label)
    mark_level(axes, allowed, "allowed")
    label_axis(axes.xaxis, "R/a")
    label_axis(axes.yaxis, "Peak pressure angle in charging", "rad")
