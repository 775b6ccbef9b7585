"""The cam-stop's figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from models.cam_stop.formulas import Losses, slowing
from models.cam_stop.parameters import CamStopParameters
from models.closed_laws import CLOSED_LAWS
from sim.figures.plots import mark_level, plot_over, time_figure
from sim.figures.series import Span, last_cycles
from sim.figures.style import COLOURS, SMALL, label_axis, new_figure
from sim.results.result import Result


def figures(machine: CamStopParameters, result: Result) -> Iterator[tuple[str, Figure]]:
    speeds = {"output.speed": "output", "carrier.speed": "carrier", "input.speed": "input and sun"}
    angles = {"output.angle": "output", "carrier.angle": "carrier"}
    motion = {"Angle": angles, "Speed": speeds, "Acceleration": {"output.acceleration": "output"}}
    yield "motion", time_figure(result, "The output stops once in each turn", motion)[0]
    branches = {
        "Torque": {"motor.torque": "motor", "gears.torque": "on the sun", "cam.torque": "on the carrier"},
        "Power": {
            "motor.power": "motor",
            "gears.power": "to the sun",
            "cam.power": "to the carrier",
            "differential.power": "to the output",
        },
    }
    yield "branches", time_figure(result, "Torque and power in each branch", branches)[0]
    if len(result.cycles["start"]):
        yield "efficiency", _efficiency(machine, result)
    yield "laws", _laws(machine)


def _around_the_stop(machine: CamStopParameters, result: Result) -> Span:
    """From the start of the last whole turn until a little after the output is back at speed."""
    start, end = last_cycles(result)
    angle = result["input.angle"] - np.interp(start, result.time, result["input.angle"])
    later = result.time[(result.time > start) & (angle > 1.2 * machine.restarted)]
    return start, min([end, *later[:1]])


def _efficiency(machine: CamStopParameters, result: Result) -> Figure:
    figure, (power, efficiency) = new_figure("Circulating power and efficiency around the stop", rows=2)
    span = _around_the_stop(machine, result)
    powers = {"power.circulating": "circulating", "differential.power": "useful", "power.lost": "lost"}
    plot_over(power, result, "input.angle", powers, ("Input angle", "Power"), span=span)
    estimates = {"efficiency.published": "the source's formula", "efficiency.simulated": "simulated"}
    plot_over(efficiency, result, "input.angle", estimates, ("Input angle", "Efficiency"), span=span)
    mark_level(efficiency, machine.jam_efficiency, "risk of jamming below")
    power.label_outer()
    return figure


def _laws(machine: CamStopParameters) -> Figure:
    means = {law: Losses.of(machine).published_efficiency(slowing(law)).mean() for law in CLOSED_LAWS}
    ranked = sorted(means, key=means.__getitem__)
    colours = [COLOURS[1] if law == machine.law else COLOURS[0] for law in ranked]
    figure, (left, right) = new_figure("The laws by efficiency, beside their peak acceleration", 1, 2, height=3.2)
    for axes, values, quantity, digits in (
        (left, [means[law] for law in ranked], "Mean slowing efficiency", "%.3f"),
        (
            right,
            [CLOSED_LAWS[law].acceleration_factor / CLOSED_LAWS[law].velocity_factor for law in ranked],
            "Peak acceleration, as C/B",
            "%.2f",
        ),
    ):
        axes.bar_label(axes.barh(ranked, values, color=colours), fmt=digits, padding=2, fontsize=SMALL)
        axes.set_xmargin(0.15)
        axes.yaxis.grid(False)
        label_axis(axes.xaxis, quantity)
    right.tick_params(labelleft=False)
    return figure
