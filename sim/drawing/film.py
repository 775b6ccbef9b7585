"""A film: the mechanism beside its curves, with all that changes from frame to frame."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sim.display import engineering, show, show_number, titled, typeset
from sim.drawing import timing
from sim.drawing.scene import motion_of, sketch_of
from sim.drawing.stage import Stage, proportions
from sim.errors import InputError
from sim.figures.plots import plot_signals
from sim.figures.shapes import Motion
from sim.figures.style import new_figure
from sim.model import Model
from sim.results.export import require_signals
from sim.results.result import Floats, Result
from sim.scenario.loading import scenario_of

FRAME_RATE = 25
MOST_CURVES = 4
SIZE = (10.0, 5.8)
"""Inches."""
CLOCK = (0.012, 0.018)
"""Where the time is written, as shares of the figure's width and height."""
_USUAL_CURVES = 3
_WIDE = 2.0  # a picture this much wider than high goes above its curves
_KINDS = (("m", "rad"), ("m/s", "rad/s"), ("N",), ("N*m",))
_JERKY = 0.8  # rad from one frame to the next


class Curve(NamedTuple):
    axes: Axes
    values: Floats
    readings: list[str]


class Film(NamedTuple):
    title: str
    figure: Figure
    """The curves, and the stage at its first frame."""
    stage: Stage
    times: Floats
    clock: list[str]
    curves: list[Curve]
    notes: list[str]


def make_film(result: Result, signals: Sequence[str], start: float | None, end: float | None, seconds: float) -> Film:
    scenario = scenario_of(result)
    if scenario.settings.signals is not None:
        raise InputError("an animation needs the motion of every part; run again without this key", "run.signals")
    require_signals(result, signals)
    if len(signals) > MOST_CURVES:
        raise InputError(f"a film has room for {MOST_CURVES} signals; choose fewer")
    if not len(result.time) or not result.window[1]:
        raise InputError("this run stopped at its very start, so there is no motion to show")
    span = timing.choose_span(result, start, end)
    times = timing.frame_times(span, timing.blows(result, span), round(seconds * FRAME_RATE))
    result, notes = timing.closely_sampled(scenario, result, times)
    motion = motion_of(result, times)
    sketch, names = sketch_of(scenario.model, motion), signals or default_signals(scenario.model, result, motion)

    title = result.title or titled(result.model)
    figure, scene, panels = _sheet(title, len(names), proportions(sketch, slice(None)) > _WIDE)
    curves = []
    for axes, name in zip(panels, names, strict=True):
        plot_signals(axes, result, name, titled(name), span=span)
        axes.set_title(" ", fontsize=9)  # leaves room for the reading
        curves.append(Curve(axes, motion(name), readings(motion(name), result.signals[name].unit)))
    if len(panels) > 1 and panels[0].get_position().x0 == panels[1].get_position().x0:
        for axes in panels[:-1]:
            axes.set_xlabel("")
        figure.align_ylabels()
    stage = Stage(scene, sketch)
    return Film(title, figure, stage, times, _clock(times), curves, notes + too_fast(scenario.model, motion))


def _sheet(title: str, count: int, wide: bool) -> tuple[Figure, Axes, list[Axes]]:
    figure, all_axes = new_figure(title, *((2, count) if wide else (count, 2)), share_x=False)
    figure.set_size_inches(SIZE)
    figure.get_layout_engine().set(rect=(0, 0.045, 1, 0.955))  # type: ignore[union-attr, call-arg]
    (scene, *spare), panels = (all_axes[:count], all_axes[count:]) if wide else (all_axes[::2], all_axes[1::2])
    grid = scene.get_gridspec()
    assert grid is not None
    (grid.set_height_ratios if wide else grid.set_width_ratios)([1.5, 1])
    for axes in spare:
        axes.remove()
    scene.set_subplotspec(grid[0, :] if wide else grid[:, 0])
    scene.set_axis_off()
    return figure, scene, panels


def default_signals(model: Model, result: Result, motion: Motion) -> list[str]:
    """The model's choice of signals; or else one of each kind, by `rank`."""

    def varies(name: str) -> bool:
        return bool(np.ptp(motion(name)) > 1e-6 * result.signals[name].peak + 1e-9)

    def rank(name: str) -> tuple[bool, bool, float]:
        """First a contact's signal, then one that goes to and fro, then the widest range."""
        steps = np.diff(motion(name))
        return (
            name.partition(".")[0] in motion.touches,
            steps.min() < 0 < steps.max(),
            float(np.ptp(motion(name))),
        )

    if chosen := [name for name in model.animated if name in result.signals]:
        return sorted(chosen, key=lambda name: not varies(name))[:_USUAL_CURVES]
    plain = [name for name in result.signals if name.count(".") == 1 and varies(name)]
    plain = [name for name in plain if not name.endswith((".gap", ".fx", ".fy", "ground.torque"))]
    kinds = [[name for name in plain if result.signals[name].unit in units] for units in _KINDS]
    return [max(names, key=rank) for names in kinds if names][:_USUAL_CURVES] or list(result.signals)[:1]


def readings(values: Floats, unit: str) -> list[str]:
    """All in one unit and to the same places, so that they can be read as they change."""
    peak = float(np.abs(values[np.isfinite(values)]).max(initial=0.0))
    label, factor = engineering(unit, peak)
    places = int(np.clip(3 - np.floor(np.log10(peak * factor or 1.0)), 0, 9))
    shown = f" {typeset(label)}".rstrip()
    return [f"{value:z.{places}f}{shown}" for value in (values * factor).tolist()]


def _clock(times: Floats) -> list[str]:
    def pace(step: float) -> str:
        ratio = step * FRAME_RATE
        return f"slowed {show_number(1 / ratio, 2)} times" if ratio < 0.9 else f"{show_number(ratio, 2)} × real time"

    steps = np.gradient(times)
    label, factor = engineering("s", times[-1])
    places = int(np.clip(np.ceil(-np.log10(steps.min() * factor)), 0, 9))
    return [
        f"{time * factor:.{places}f} {typeset(label)}, {pace(step)}" for time, step in zip(times, steps, strict=True)
    ]


def too_fast(model: Model, motion: Motion) -> list[str]:
    """A note if a part turns or swings so far between frames that the film misleads."""
    for part, key in product(model.build().parts, ("angle", "position", "x", "y")):
        values = motion(f"{part}.{key}")
        limit = _JERKY if key == "angle" else 0.5 * np.ptp(values) + 1e-6
        if np.mean(np.abs(np.diff(values)) > limit) > 0.2:
            span = show(float(np.ptp(motion.times)), "s")
            return [f"{part!r} moves too far between frames to be followed. Show less than {span}."]
    return []
