"""The mechanism as assembled, as given, and where a run stopped."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from sim.display import engineering, show
from sim.drawing.scene import general_sketch, is_to_scale, motion_of, pose, pose_as_given, sketch_of
from sim.drawing.stage import Stage, proportions
from sim.figures.shapes import Sketch, bounds
from sim.figures.style import WIDTH, label_axis, new_figure
from sim.model import Mechanism, Model
from sim.results.result import Result

_LOOKS = 400  # at the run, to find how far each part travels
_FIRST = slice(1)


def mechanism_figures(model: Model, result: Result) -> Iterator[tuple[str, Figure]]:
    """The mechanism at the start; and if its run failed, at the end too."""
    if not len(result.time):
        yield "as-given", given_figure(model)
        return
    end = result.cycles["end"][:2].max(initial=0.0) or result.time[-1]
    has_paths = result.status == "finished" and np.searchsorted(result.time, end) > _LOOKS / 4
    times = np.linspace(0.0, end, _LOOKS if has_paths else 1)
    yield (
        "assembled",
        _figure(model, sketch_of(model, motion_of(result, times, _FIRST)), "The mechanism as assembled"),
    )
    finals = {name: signal.final for name, signal in result.signals.items()}
    if result.status == "failed" and result.window[1] > 0 and np.isfinite(list(finals.values())).all():
        title = f"Where the run stopped, at {show(result.window[1], 's', 6)}"
        yield "stopped", _figure(model, sketch_of(model, pose(finals)), title)


def given_figure(model: Model) -> Figure:
    """The parts before they are assembled, for when they cannot be."""
    mechanism = model.build()
    sketch = general_sketch(mechanism, pose_as_given(mechanism))
    return _figure(mechanism, sketch, "The parts as given; a red line is a joint that is open")


def _figure(model: Model, sketch: Sketch, title: str) -> Figure:
    """A user's linkage is all to scale, and gets axes."""
    to_scale = isinstance(model, Mechanism) and is_to_scale(model)
    height = float(np.clip(WIDTH / proportions(sketch, _FIRST), 1.2, 5.2)) + (1.4 if to_scale else 0.8)
    figure, (axes,) = new_figure(title, height=height)
    if to_scale:
        shown = engineering("m", max(map(abs, bounds(sketch, _FIRST))))
        label_axis(axes.xaxis, "x", shown=shown)
        label_axis(axes.yaxis, "y", shown=shown)
    else:
        axes.set_axis_off()
    Stage(axes, sketch, _FIRST)
    return figure
