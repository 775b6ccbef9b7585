"""The unloader's figures, and the two charts of its unbalanced torque."""

from __future__ import annotations

from collections.abc import Iterator
from math import isnan, tau

import numpy as np
from matplotlib.figure import Figure

from models.unloader.formulas import Ringing, settled_unbalance, torque_cut
from models.unloader.parameters import Train, UnloaderParameters
from sim.display import show
from sim.figures.plots import mark_level, time_figure
from sim.figures.series import last_cycles
from sim.figures.style import COLOURS, LINE, add_legend, label_axis, label_point, new_figure
from sim.results.result import Result

_CHART_DAMPING = (0.25, 0.5, 1.0, 2.0)
_CHART_PERIODS = 20


def figures(machine: UnloaderParameters, result: Result) -> Iterator[tuple[str, Figure]]:
    def both(signal: str) -> dict[str, str]:
        return {signal: "with the unloader", f"plain_{signal}": "without"}

    panels = {
        "Angle": both("driven.angle"),
        "Shaft torque": both("cam.torque"),
        "Drive torque": both("motor.torque"),
    }
    yield "torque", time_figure(result, "The last turn", panels, span=last_cycles(result))[0]
    if not machine.rigid_shaft:
        yield "dwell", _dwells(machine, result)
    if machine.shaped or machine.law == "harmonic":
        yield "speed", _over_speed(machine, result)
    if machine.rings:
        yield "charts", charts(machine)


def _dwells(machine: UnloaderParameters, result: Result) -> Figure:
    panels = {"Positioning error": {"dwell.error": "with the unloader", "dwell.plain_error": "without"}}
    if machine.rings:
        panels["Unbalanced torque M"] = {"dwell.unbalance": "as a share of the peak inertia torque"}
    span = (0.0, min(2 * tau / machine.speed, result.window[1]))
    figure, all_axes = time_figure(result, "Ringing in the first dwells; 0 in the strokes", panels, span=span)
    if machine.rings and "settled_unbalance" in result.metrics:
        mark_level(all_axes[1], float(result.metrics["settled_unbalance"]), "settled")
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
