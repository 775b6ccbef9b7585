"""The pressure-volume diagram of a chamber."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from sim.display import titled
from sim.figures.plots import mark_level, plot_over
from sim.figures.series import last_cycles, paired
from sim.figures.style import INK, new_figure
from sim.results.result import Result

_ATMOSPHERE = 101325.0


def pressure_volume_figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """For each chamber whose volume changes: the last cycle, or else the measured window."""
    for signal in result.signals:
        name, _, quantity = signal.rpartition(".")
        if quantity == "volume" and f"{name}.pressure" in result.signals:
            volume = result.signals[signal]
            if volume.max - volume.min > 1e-9 * volume.max:
                yield f"{name}_pressure_volume", _diagram(result, name)


def _diagram(result: Result, name: str) -> Figure:
    covered = "last cycle" if len(result.cycles.get("start", ())) else "measured window"
    figure, (axes,) = new_figure(f"{titled(name)}: pressure and volume over the {covered}", height=4.6)
    volume, pressure = f"{name}.volume", f"{name}.pressure"
    plot_over(axes, result, volume, pressure, ("Volume", "Absolute pressure"), peaks=[pressure])
    axes.set_xmargin(0.08)
    mark_level(axes, _ATMOSPHERE, "outside")
    x, y = paired(result, volume, pressure, last_cycles(result))
    above = y > (y.max() + y.min()) / 2 if len(y) else y > 0
    for k in np.flatnonzero(above[1:] != above[:-1])[-2:]:  # arrows for the way round
        style = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 14}
        axes.annotate("", (x[k + 1], y[k + 1]), (x[k], y[k]), arrowprops=style)
    return figure
