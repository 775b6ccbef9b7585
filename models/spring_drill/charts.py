"""The sizing method's chart: the impact speed over the frequency ratio and the gap."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from models.spring_drill.formulas import best_gap, periodic_speeds
from sim.display import show, typeset
from sim.figures.style import COLOURS, LINE, SMALL, add_legend, label_axis, label_point, new_figure


def speed_chart(radius: float, speed: float, e: float, point: tuple[float, float, float]) -> Figure:
    """For one crank. `point` is the design's frequency ratio, gap and impact speed."""
    tuning, gap, wanted = point
    tunings = np.linspace(min(0.3, 0.9 * tuning), max(1.4, 1.04 * tuning), 110)
    gaps = np.linspace(min(-radius, 1.3 * gap), max(4 * radius, 1.3 * gap), 70)
    speeds = [[max(periodic_speeds(radius, speed, q, e, each, 1), default=np.nan) for q in tunings] for each in gaps]

    title = f"One blow a turn with a crank of {typeset(show(radius, 'm'))}; white has no such cycle"
    figure, (axes,) = new_figure(title, height=4.6)
    levels = MaxNLocator(12).tick_values(0, 2 * wanted)
    bar = figure.colorbar(axes.contourf(tunings, gaps, speeds, levels, cmap="YlGnBu", extend="max"), ax=axes)
    bar.ax.tick_params(labelsize=SMALL)
    label_axis(bar.ax.yaxis, "Impact speed", "m/s")

    below = np.linspace(tunings[0], 0.99, 200)
    greatest = 2 * radius * below**2 / (1 - below**2) * speed / (1 - e)
    best = np.array([best_gap(v, speed, q, e) for v, q in zip(greatest, below, strict=True)])
    shown = best < gaps[-1]
    axes.plot(below[shown], best[shown], color=COLOURS[1], linewidth=LINE, label="the best gap below resonance")
    label_point(axes, tuning, gap, f"this drill: {show(wanted, 'm/s')}")
    axes.set_ylim(gaps[0], gaps[-1])
    label_axis(axes.xaxis, "Frequency ratio")
    label_axis(axes.yaxis, "Gap", "m")
    add_legend(axes)
    return figure
