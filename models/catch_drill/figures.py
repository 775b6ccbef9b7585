"""The catch drill's figures: those of any drill, and one turn of the catch."""

from __future__ import annotations

from collections.abc import Iterator

from matplotlib.figure import Figure

from models.catch_drill.latch import find_shots
from models.drill_figures import drill_figures, last_turn
from sim.figures.plots import mark_level, plot_over
from sim.figures.style import new_figure
from sim.results.result import Result

_PANELS = {"striker.position": "Striker", "hinge.angle": "Link", "stop.torque": "On the stop"}


def catch_figures(result: Result, face: float) -> Iterator[tuple[str, Figure]]:
    yield from drill_figures(result, {"striker.position": "striker"}, face, find_shots(result).blows.times)

    figure, all_axes = new_figure("The catch over the last turn", rows=len(_PANELS))
    for axes, (signal, quantity) in zip(all_axes, _PANELS.items(), strict=True):
        names = ("Crank angle", quantity)
        plot_over(axes, result, "crank.angle", signal, names, span=last_turn(result), peaks=[signal])
        axes.label_outer()
    mark_level(all_axes[0], face, "rock face")
    figure.align_ylabels()
    yield "catch", figure
