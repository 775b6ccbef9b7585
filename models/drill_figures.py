"""The figures that both drills share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from sim.figures.plots import mark_level, mark_times, phase_portrait, plot_over, time_figure
from sim.figures.series import Span, last_cycles
from sim.figures.style import new_figure
from sim.results.result import Result


def last_turn(result: Result) -> Span:
    """The crank's last turn from 0 to 360 degrees, wherever it started; or else the last cycle."""
    angle = np.maximum.accumulate(result["crank.angle"])
    end = math.tau * math.floor(angle[-1] / math.tau + 1e-9)
    if end - math.tau < angle[0]:
        return last_cycles(result)
    first, last = np.interp([end - math.tau, end], angle, result.time)
    return float(first), float(last)


def drill_figures(
    result: Result, strokes: Mapping[str, str], face: float, blows: Sequence[float]
) -> Iterator[tuple[str, Figure]]:
    """`strokes` has the positions to draw together, with their labels; `face` is where the rock stands."""
    forces = {"Spring force": "spring.force", "Rock force": "rock.force"}
    if not result.signals["rock.force"].peak:  # a rigid rock takes impulses, and the event table has those
        del forces["Rock force"]
    sheets = {
        "stroke": ("Stroke", {"Position": strokes}),
        "velocity": ("Velocity of the striker", {"Velocity": "striker.velocity"}),
        "force": ("Forces", forces),
        "torque": ("Motor torque", {"Torque": "motor.torque"}),
    }
    speed = result.signals["motor.speed"]
    if speed.max - speed.min > 1e-6 * speed.peak:
        sheets["speed"] = ("Speed of the crank", {"Speed": "motor.speed"})
    for stem, (title, panels) in sheets.items():
        figure, all_axes = time_figure(result, title, panels)  # type: ignore[arg-type]
        if stem == "stroke":
            mark_level(all_axes[0], face, "rock face")
        mark_times(all_axes[0], blows, "blow")
        yield stem, figure

    figure, (axes,) = new_figure("Motor torque over the last turn")
    names, span = ("Crank angle", "Torque"), last_turn(result)
    plot_over(axes, result, "crank.angle", "motor.torque", names, span=span, peaks=["motor.torque"])
    yield "torque_angle", figure

    figure, (axes,) = new_figure("Phase portrait of the striker", height=4.6)
    phase_portrait(axes, result, "striker.position", "striker.velocity")
    yield "phase", figure
