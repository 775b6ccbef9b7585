"""The gear motor's figures, and the chart of its design method."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from models.gear_motor.formulas import Pitch
from models.gear_motor.parameters import GearMotorParameters, Gears
from sim.curves.curve import Array
from sim.display import show
from sim.figures.plots import mark_level, time_figure
from sim.figures.style import COLOURS, GREY, INK, LINE, SHADE, add_legend, label_axis, label_point, new_figure
from sim.results.result import Result

PERCENT = ("%", 100.0)
GAP = "no contact: the oil is assumed to turn both gears together"
GAP_SHADE = "#fbe9d0"


def motor_figures(motor: GearMotorParameters, result: Result) -> Iterator[tuple[str, Figure]]:
    yield "mesh", _mesh(motor)
    yield "pitch", _over_a_pitch(motor)
    speed = float(result.metrics["mean_speed"])
    yield "contact", _along_the_line(motor, None if math.isnan(speed) else speed)
    panels = {"Pressure": "mesh.pressure", "Speed": "shaft.speed", "Torque": "shaft.torque"}
    figure, all_axes = time_figure(result, "Pressure, speed and torque", panels)
    slips, pressure = result.events_of("load", "slip")["time"], float(result.metrics.get("breakaway_pressure", "nan"))
    if len(slips) and math.isfinite(pressure):
        for axes in all_axes:
            axes.axvline(slips[0], color=COLOURS[1], linestyle=":", linewidth=0.9)
        text = f"breakaway at {show(pressure, 'Pa')}"
        label_point(all_axes[0], slips[0], pressure, text, below=True, colour=COLOURS[1])
    yield "start", figure
    handovers = result.events_of("mesh", "handover")["time"]
    if len(handovers) > 3:
        panels = {"Torque": "shaft.torque", "Speed": "shaft.speed", "Tooth force": "mesh.force"}
        yield (
            "ripple",
            time_figure(result, "The last three pitches", panels, span=handovers[[-4, -1]].tolist())[0],
        )


def _statics(motor: GearMotorParameters) -> Pitch:
    return Pitch.of(motor, motor.contact_ratio, motor.pumps)


def _mesh(motor: GearMotorParameters) -> Figure:
    pitch, pair = _statics(motor), motor.pair(motor.contact_ratio)
    figure, (axes,) = new_figure("The mesh as a pair of teeth engages", height=5.9)
    names = ("shaft's gear", "idler") if pitch.pumps else ("idler", "shaft's gear")
    centres, circle = (0.0, pair.centre_distance), np.exp(1j * np.linspace(0, math.tau, 721))
    turns = np.exp(1j * np.array(pair.turns(pair.start)))

    def draw(points: np.ndarray, label: str, colour: str, width: float, style: str = "-") -> None:
        axes.plot(points.real, -points.imag, style, color=colour, linewidth=width, label=label)

    for gear, centre in enumerate(centres):
        outline = centre + pair.outline(gear) * turns[gear]
        axes.fill(outline.real, -outline.imag, facecolor=SHADE, edgecolor=INK, linewidth=0.9)
        draw(centre + pair.base_radii[gear] * circle, "" if gear else "base circles", GREY, 0.7, ":")
        draw(centre + pair.pitch_radii[gear] * circle, "" if gear else "working pitch circles", GREY, 0.6, "-.")
        axes.text(0.04 + 0.92 * gear, 0.5, names[gear], ha=("left", "right")[gear], transform=axes.transAxes)
    reach = float(pair.curvature_radii(0.0)[0])
    draw(pair.contact_point(np.array([-reach, reach])), "line of action", INK, 0.7)
    draw(pair.contact_point(np.array([pair.start, pair.end])), "path of contact", COLOURS[0], 2.5)
    if pair.gap:
        draw(pair.contact_point(np.array([pitch.first, pair.start])), "no contact", COLOURS[4], 2.5)
    if pair.contact_ratio < pair.unrelieved_ratio:
        relief = pair.flank(0, pair.base_radii[0], pair.engagement_radius) * turns[0]
        draw(relief, "relieved flank", COLOURS[1], 2.5)

    half = 1.25 * max(pair.base_pitch, pair.end)
    middle = pair.pitch_radii[0]
    axes.set(xlim=(middle - 1.3 * half, middle + 1.3 * half), ylim=(-half, half), aspect="equal")
    for s, text in (
        (pair.start, f"engages at r = {show(pair.engagement_radius, 'm', 5)}"),
        (pair.end, "ends"),
    ):
        point = complex(pair.contact_point(s))
        label_point(axes, point.real, -point.imag, text, below=s == pair.end, colour=COLOURS[0])
    axes.grid(False)
    label_axis(axes.xaxis, "From the driving gear's axis", "m")
    label_axis(axes.yaxis, "From the line of centres", "m")
    add_legend(axes)
    return figure


def _compare(axes: Axes, motor: GearMotorParameters, value: Callable[[Pitch], Array]) -> None:
    """Draw a value through the pitch, beside the unrelieved gears', and shade the gap."""
    pitch, plain = _statics(motor), Pitch.of(motor, None, motor.pumps)
    relieved, top = pitch.pair.start > plain.pair.start, axes is axes.figure.axes[0]
    label = f"contact ratio {pitch.pair.contact_ratio:.4g}"
    axes.plot(pitch.places, value(pitch), linewidth=LINE, label=label if top else "", zorder=3)
    if relieved:
        axes.plot(plain.places, value(plain), "--", linewidth=LINE, label="unrelieved" if top else "")
    if pitch.pair.gap:
        axes.axvspan(pitch.first, pitch.pair.start, color=GAP_SHADE, linewidth=0, label=GAP if top else "")


def _finish(figure: Figure, all_axes: Sequence[Axes]) -> Figure:
    label_axis(all_axes[-1].xaxis, "From the pitch point, along the line of action", "m")
    for axes in all_axes:
        add_legend(axes)
    figure.align_ylabels()
    return figure


def _over_a_pitch(motor: GearMotorParameters) -> Figure:
    pitch, title = _statics(motor), f"One pitch at {show(motor.pressure, 'Pa')}"
    figure, all_axes = new_figure(title, rows=2 if motor.pumps else 3)
    _compare(all_axes[0], motor, lambda each: each.torque(each.places))
    least = float(pitch.torque(np.array(pitch.worst)))
    label_point(all_axes[0], pitch.worst, least, show(least, "N*m"), below=True, colour=COLOURS[0])
    label_axis(all_axes[0].yaxis, "Torque", "N*m")
    _compare(all_axes[1], motor, lambda each: each.efficiency(each.places))
    label_axis(all_axes[1].yaxis, "Mechanical efficiency", shown=PERCENT)
    if not motor.pumps:
        _compare(all_axes[2], motor, lambda each: each.breakaway_pressure(each.places, motor.load))
        mark_level(all_axes[2], motor.pressure, "supply")
        if math.isfinite(worst := pitch.worst_pressure(motor.load)):
            label_point(all_axes[2], pitch.worst, worst, show(worst, "Pa"), colour=COLOURS[0])
        label_axis(all_axes[2].yaxis, f"To start {show(motor.load, 'N*m')}", "Pa")
    return _finish(figure, all_axes)


def _along_the_line(motor: GearMotorParameters, speed: float | None) -> Figure:
    """A motor that made no turn has its sliding drawn for 1000 rpm."""
    shown = speed or 1000 * math.tau / 60
    figure, (sliding, stress) = new_figure(f"The flanks at {show(shown, 'rad/s')} and full pressure", rows=2)
    material = (motor.youngs_modulus, motor.poisson_ratio)
    _compare(sliding, motor, lambda each: each.sliding_speed(each.places, shown))
    label_axis(sliding.yaxis, "Sliding speed", "m/s")
    _compare(stress, motor, lambda each: each.contact_stress(each.places, *material))
    label_axis(stress.yaxis, "Contact stress", "Pa")
    return _finish(figure, [sliding, stress])


def relief_chart(gears: Gears, lowest: float, chosen: float) -> Figure:
    """What each contact ratio asks for and gives, from `lowest` up to the unrelieved one."""
    plain = Pitch.of(gears, None)
    ratios = np.linspace(min(lowest, 0.9 * chosen), plain.pair.contact_ratio, 161)
    pitches = [Pitch.of(gears, ratio) for ratio in ratios]
    figure, (radius, gain, gap) = new_figure("Relief of the teeth", rows=3)
    radius.plot(ratios, [each.pair.engagement_radius for each in pitches], linewidth=LINE)
    gain.plot(ratios, [each.gain_over(plain) for each in pitches], linewidth=LINE, label="worst position")
    at_engagement = [each.engagement_torque / plain.engagement_torque - 1 for each in pitches]
    gain.plot(ratios, at_engagement, "--", linewidth=LINE, label="where engagement starts")
    gap.plot(ratios, [each.pair.gap for each in pitches], linewidth=LINE)
    at = Pitch.of(gears, chosen)
    for axes, value, text in (
        (radius, at.pair.engagement_radius, show(at.pair.engagement_radius, "m", 5)),
        (gain, at.gain_over(plain), f"{at.gain_over(plain):.1%}"),
        (gap, at.pair.gap, show(at.pair.gap, "m")),
    ):
        label_point(axes, chosen, value, text, below=axes is gain, colour=COLOURS[0])
    label_axis(radius.yaxis, "Engagement radius", "m")
    label_axis(gain.yaxis, "Gain in torque", shown=PERCENT)
    label_axis(gap.yaxis, "Length of the gap", "m")
    label_axis(gap.xaxis, "Contact ratio")
    add_legend(gain)
    figure.align_ylabels()
    return figure
