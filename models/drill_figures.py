"""The figures that the drills share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from models.steel import STRUCK
from sim.display import show
from sim.figures.plots import Signals, label_peaks, mark_level, mark_times, phase_portrait, plot_over, time_figure
from sim.figures.series import Span, last_cycles, series
from sim.figures.style import LINE, label_axis, new_figure
from sim.results.result import Result

MOST_TURNS = 5
"""In the figures of the last turns."""
_SPENT = 0.1  # a blow is over when the rock's force has fallen to this share of its peak
_FEWEST_SAMPLES = 8  # that show the shape of a blow


def last_turn(result: Result) -> Span:
    """The crank's last turn from 0 to 360 degrees, wherever it started; or else the last cycle."""
    angle = np.maximum.accumulate(result["crank.angle"])
    end = math.tau * math.floor(angle[-1] / math.tau + 1e-9)
    if end - math.tau < angle[0]:
        return last_cycles(result)
    first, last = np.interp([end - math.tau, end], angle, result.time)
    return float(first), float(last)


def drill_figures(
    result: Result, strokes: Mapping[str, str], face: float, blows: Sequence[float], spring: str = "spring"
) -> Iterator[tuple[str, Figure]]:
    """`strokes` has the positions to draw together, with their labels; `face` is where the rock stands."""

    def sheet(title: str, panels: Mapping[str, Signals], span: Span | None) -> Figure:
        figure, all_axes = time_figure(result, title, panels, span=span, featured=["striker.position"] if span else [])
        if "Position" in panels:
            mark_level(all_axes[0], face, _face_name(result))
        mark_times(all_axes[0], blows, "blow")
        return figure

    # A rigid rock takes impulses, and the event table has those.
    rock = {"Rock force": "rock.force"} if result.signals["rock.force"].peak else {}
    turn = float(np.ptp(last_cycles(result)))
    last = max(result.window[0], result.window[1] - MOST_TURNS * turn), result.window[1]
    yield "stroke", sheet("Stroke in the last turns", {"Position": strokes}, last)
    yield "velocity", sheet("Velocity of the striker in the last turns", {"Velocity": "striker.velocity"}, last)
    yield "force", sheet("Forces in the last turns", {f"{spring.title()} force": f"{spring}.force", **rock}, last)
    yield "torque", sheet("Motor torque in the last turns", {"Torque": "motor.torque"}, last)
    if len(blows):
        yield "blow", _one_blow(result, rock, face, blows, turn)
    whole: dict[str, Signals] = {"Position": strokes, "Velocity": "striker.velocity", **rock, "Torque": "motor.torque"}
    yield "start", sheet("The whole run, from its start", whole, None)
    speed = result.signals["motor.speed"]
    if speed.max - speed.min > 1e-6 * speed.peak:
        yield "speed", sheet("Speed of the crank", {"Speed": "motor.speed"}, None)

    figure, (axes,) = new_figure("Motor torque over the last turn")
    names, span = ("Crank angle", "Torque"), last_turn(result)
    plot_over(axes, result, "crank.angle", "motor.torque", names, span=span, peaks=["motor.torque"])
    yield "torque_angle", figure

    figure, (axes,) = new_figure("Phase portrait of the striker", height=4.6)
    phase_portrait(axes, result, "striker.position", "striker.velocity")
    yield "phase", figure


def _face_name(result: Result) -> str:
    """What the striker meets."""
    if f"{STRUCK}.force" in result.signals:
        return "end of the steel"
    return "tool" if "tool.position" in result.signals else "rock face"


def _one_blow(result: Result, rock: Mapping[str, str], face: float, blows: Sequence[float], turn: float) -> Figure:
    """The last blow that the run shows whole, over the time since it landed."""
    landed = next((time for time in reversed(blows) if time + turn / 4 < result.window[1]), blows[-1])
    lasting = (rock and _lasting(result, (landed, landed + turn / 4))) or turn / 16
    span = landed - 0.4 * lasting, min(landed + 1.6 * lasting, result.window[1])
    title = f"One blow, at {show(landed, 's')}"
    if np.diff(np.searchsorted(result.time, [landed, landed + lasting]))[0] < _FEWEST_SAMPLES:
        title += "; a higher sample rate would show its shape"
    panels = {"Striker's position": "striker.position", "Striker's velocity": "striker.velocity", **rock}
    figure, all_axes = new_figure(title, rows=len(panels))
    for axes, (quantity, signal) in zip(all_axes, panels.items(), strict=True):
        (time, values), unit = series(result, signal, span), result.signals[signal].unit
        before = int(np.searchsorted(time, landed))
        if unit == "N" and before and not values[before - 1]:  # there is no force until the blow lands
            time, values = np.insert(time, before, landed), np.insert(values, before, 0.0)
        (line,) = axes.plot(time - landed, values, linewidth=LINE)
        axes.set_xlim(span[0] - landed, span[1] - landed)
        seen = (time >= landed) & (time <= span[1])
        if unit == "m":  # the deepest point alone, unless that is a face at 0
            seen &= (values == values[seen].max(initial=-np.inf)) & (abs(values) > 1e-7 * np.ptp(values))
        label_peaks(axes, time[seen] - landed, values[seen], unit, line.get_color())
        label_axis(axes.yaxis, quantity, unit)
    label_axis(all_axes[-1].xaxis, "Time since the blow landed", "s")
    mark_level(all_axes[0], face, _face_name(result))
    figure.align_ylabels()
    return figure


def _lasting(result: Result, span: Span) -> float:
    """From the start of a span until the rock's force in it is spent."""
    time, force = series(result, "rock.force", span)
    after = np.arange(len(time)) > force.argmax()
    spent = time[after & (force <= _SPENT * force.max())]
    return max(float(spent.min(initial=span[1])) - span[0], 0.0)
