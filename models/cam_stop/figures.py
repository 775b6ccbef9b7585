"""The cam-stop's figures."""

from __future__ import annotations

from collections.abc import Iterator
from math import tau

import numpy as np
from matplotlib.figure import Figure

from models.cam_stop.formulas import Losses, slowing
from models.cam_stop.parameters import CamStopParameters
from models.closed_laws import CLOSED_LAWS
from sim.display import titled
from sim.figures.plots import mark_level, plot_over, shade_phases, time_figure
from sim.figures.series import Span, last_cycles, phase_spans
from sim.figures.style import COLOURS, LINE, SMALL, label_axis, new_figure
from sim.results.result import Result

_COMPARED_LAWS = ("harmonic", "cycloidal", "quadratic-velocity", "cubic-velocity")


def figures(machine: CamStopParameters, result: Result) -> Iterator[tuple[str, Figure]]:
    speeds = {"output.speed": "output", "carrier.speed": "carrier", "input.speed": "input and sun"}
    angles = {"output.angle": "output", "carrier.angle": "carrier"}
    motion = {"Angle": angles, "Speed": speeds, "Acceleration": {"output.acceleration": "output"}}
    figure, all_axes = time_figure(result, "The output stops once in each turn", motion, featured=["output.speed"])
    stop = machine.slowing_angle, machine.slowing_angle + machine.stop_angle
    shade_phases(all_axes, phase_spans(result, "input.angle", *stop, tau), "stop")
    yield "motion", figure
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
    yield "slowing", _slowing(machine)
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


def _slowing(machine: CamStopParameters) -> Figure:
    """From the formulas, for the source's four laws, and for the machine's own if it is another with a name."""
    own = [machine.law] if isinstance(machine.law, str) else []
    figure, (efficiency, speed) = new_figure("The slowing phase under each law, by the source's formula", rows=2)
    fractions = np.linspace(0.0, 1.0, 201)
    for law in dict.fromkeys([*_COMPARED_LAWS, *own]):
        u, losses = CLOSED_LAWS[law].speed(fractions), Losses.of(machine)
        label = f"{titled(law).lower()}, mean {losses.published_efficiency(slowing(law)).mean():.3f}"
        with np.errstate(invalid="ignore"):  # with no losses it is undefined at the stop
            efficiency.plot(
                fractions * machine.slowing_angle, losses.published_efficiency(u), linewidth=LINE, label=label
            )
        speed.plot(fractions * machine.slowing_angle, machine.ratio * machine.speed * (1 - u), linewidth=LINE)
    mark_level(efficiency, machine.jam_efficiency, "risk of jamming below")
    speed.set_xlim(0, machine.slowing_angle)
    label_axis(efficiency.yaxis, "Efficiency")
    label_axis(speed.yaxis, "Output speed", "rad/s")
    label_axis(speed.xaxis, "Input angle", "rad")
    figure.align_ylabels()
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
