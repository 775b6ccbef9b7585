"""The unloader's figures, and the two charts of its unbalanced torque."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import isnan, pi

import numpy as np
from matplotlib.figure import Figure

from models.unloader.formulas import Ringing, settled_unbalance, torque_cut
from models.unloader.parameters import Train, UnloaderParameters
from sim.display import show
from sim.figures.plots import Curve, label_extremes, mark_level, shade_phases, time_figure
from sim.figures.series import Span, last_cycles, phase_spans, series
from sim.figures.style import COLOURS, LINE, SMALL, add_legend, label_axis, label_point, new_figure
from sim.results.result import Result

_CHART_DAMPING = (0.25, 0.5, 1.0, 2.0)
_CHART_PERIODS = 20
_DWELLS = 4
_RATIOS = {
    "stroke_torque_ratio": "Shaft torque in the strokes",
    "dwell_torque_ratio": "Shaft torque in the dwells",
    "peak_torque_ratio": "Drive torque",
    "positioning_error_ratio": "Positioning error",
}


def figures(machine: UnloaderParameters, result: Result) -> Iterator[tuple[str, Figure]]:
    def both(signal: str) -> dict[str, str]:
        return {signal: "with the unloader", f"plain_{signal}": "without"}

    panels = {
        "Angle": both("driven.angle"),
        "Shaft torque": both("cam.torque"),
        "Drive torque": both("motor.torque"),
    }
    dwells = phase_spans(result, "camshaft.angle", machine.stroke_angle, pi, pi)
    featured = ["cam.torque", "motor.torque"]
    figure, all_axes = time_figure(result, "The last turn", panels, span=last_cycles(result), featured=featured)
    shade_phases(all_axes, dwells, "dwell")
    yield "torque", figure
    if dwells and not machine.rigid_shaft:
        yield "dwell", _dwells(machine, result, dwells[:_DWELLS])
    yield "ratios", _ratios(result)
    if machine.shaped or machine.law == "harmonic":
        yield "speed", _over_speed(machine, result)
    if machine.rings:
        yield "charts", charts(machine)


def _dwells(machine: UnloaderParameters, result: Result, dwells: list[Span]) -> Figure:
    """These signals exist only in the dwells, so nothing is drawn in the strokes."""
    panels = {"Positioning error": {"dwell.error": "with the unloader", "dwell.plain_error": "without"}}
    if machine.rings:
        panels["Unbalanced torque M"] = {"dwell.unbalance": "as a share of the peak inertia torque"}
    strokes = [(end + start) / 2 for (_, end), (start, _) in pairwise(dwells)]
    figure, all_axes = new_figure("Ringing in the first dwells", rows=len(panels))
    for axes, (quantity, signals) in zip(all_axes, panels.items(), strict=True):
        curves: list[Curve] = []
        unit = result.signals[next(iter(signals))].unit
        for signal, label in signals.items():
            time, values = series(result, signal, (dwells[0][0], dwells[-1][1]))
            gaps = np.searchsorted(time, strokes)
            time, values = np.insert(time, gaps, strokes), np.insert(np.where(values, values, np.nan), gaps, np.nan)
            (line,) = axes.plot(time, values, label=label, linewidth=LINE)
            curves.append(Curve(time, values, line.get_color(), featured=not curves))
        axes.set_xlim(result.time[0], dwells[-1][1])
        label_extremes(axes, curves, unit)
        label_axis(axes.yaxis, quantity, unit)
    label_axis(all_axes[-1].xaxis, "Time", "s")
    shade_phases(all_axes, dwells, "dwell")
    if machine.rings and "settled_unbalance" in result.metrics:
        mark_level(all_axes[1], float(result.metrics["settled_unbalance"]), "settled")
    figure.align_ylabels()
    return figure


def _ratios(result: Result) -> Figure:
    ratios = {label: float(result.metrics.get(name, "nan")) for name, label in reversed(_RATIOS.items())}
    ratios = {label: ratio for label, ratio in ratios.items() if not isnan(ratio)}
    figure, (axes,) = new_figure("Peaks with the unloader, over those without", height=1.4 + 0.35 * len(ratios))
    bars = axes.barh(list(ratios), list(ratios.values()), height=0.6, color=COLOURS[0], label="with the unloader")
    axes.bar_label(bars, fmt="%.3g", padding=3, fontsize=SMALL)
    axes.axvline(1.0, color=COLOURS[1], linewidth=LINE, label="without")
    axes.set_xlim(0, 1.12 * max([1.0, *ratios.values()]))
    axes.yaxis.grid(False)
    label_axis(axes.xaxis, "Ratio")
    add_legend(axes)
    return figure


def _over_speed(machine: UnloaderParameters, result: Result) -> Figure:
    figure, (axes,) = new_figure("The cut in the strokes' peak torque, at and away from the design speed")
    design = machine.design_speed or machine.speed
    speeds = np.union1d(np.linspace(min(0.65 * design, machine.speed), max(2 * design, machine.speed), 200), design)
    cuts = torque_cut(speeds / design, machine.inertia / machine.driven_inertia)
    axes.plot(speeds, cuts, linewidth=LINE, label="formula, for a rigid shaft")
    mark_level(axes, 0.0, "no gain")
    if not isnan(cut := float(result.metrics.get("stroke_torque_cut", "nan"))):
        label_point(axes, machine.speed, cut, f"this run: {100 * cut:.1f} %", below=True, colour=COLOURS[1])
    label_axis(axes.xaxis, "Camshaft speed", "rad/s")
    label_axis(axes.yaxis, "Cut", shown=("%", 100))
    return figure


def charts(train: Train) -> Figure:
    """Settled M over N2, and the least and greatest M over the number of periods in the dwell."""
    number = train.stiffness_number
    figure, (settled, swinging) = new_figure("Unbalanced torque in the dwell", 1, 2, height=3.6)
    numbers = np.linspace(0, max(20, 1.2 * number), 200)
    settled.plot(numbers, settled_unbalance(numbers), linewidth=LINE)
    label_point(settled, number, settled_unbalance(number), show(settled_unbalance(number), "", 3), colour=COLOURS[1])
    label_axis(settled.xaxis, "N2")
    label_axis(settled.yaxis, "Settled M")
    whole = np.arange(1.0, _CHART_PERIODS + 1)
    for damping, colour in zip(_CHART_DAMPING, COLOURS, strict=False):
        ringing = Ringing(number, damping)
        for periods, marker, label in ((whole, "v", f"P = {damping:g}"), (whole - 0.5, "^", "")):
            unbalance = ringing.unbalance(periods * ringing.period)
            swinging.plot(periods, unbalance, marker=marker, markersize=2.5, linewidth=0.8, color=colour, label=label)
    label_axis(swinging.xaxis, "Periods in the dwell")
    label_axis(swinging.yaxis, f"Least and greatest M, for N2 = {number:.3g}")
    add_legend(swinging)
    return figure
