"""The figures of a fit and of an optimisation."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure

from sim.figures.style import COLOURS, GREY, SMALL, label_axis, new_figure
from sim.results.readout import words
from sim.results.result import Check, Floats
from sim.studies.tuning.trials import Range


def residuals_figure(checks: Sequence[Check], title: str) -> Figure:
    figure, (axes,) = new_figure(title, height=1.6 + 0.3 * len(checks))
    axes.barh([words(check.name) for check in checks], [check.relative_error for check in checks], height=0.6)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.invert_yaxis()
    label_axis(axes.xaxis, "Simulated less reference", shown=("%", 100))
    return figure


def designs_figure(ranges: Sequence[Range], tried: Floats, best: Sequence[float], objective: str, unit: str) -> Figure:
    """The objective over each parameter. `tried` is as in `Optimum`, and `best` is such a row."""
    columns = 1 if len(ranges) == 1 else 3 if len(ranges) % 3 == 0 else 2
    rows = -(-len(ranges) // columns)
    figure, all_axes = new_figure("The designs that were tried", rows, columns, share_x=False)
    kept, values = tried[:, -1] > 0, tried[:, -2]
    for place, (axes, one) in enumerate(zip(all_axes, ranges, strict=False)):
        axes.plot(tried[~kept, place], values[~kept], ".", color="#bbbbbb", markersize=3, label="breaks a limit")
        axes.plot(tried[kept, place], values[kept], ".", color=COLOURS[0], markersize=3, label="keeps the limits")
        axes.plot(best[place], best[-1], "*", color=COLOURS[1], markersize=11, label="best")
        label_axis(axes.xaxis, words(one.key), one.unit)
        label_axis(axes.yaxis, words(objective), unit)
        axes.yaxis.label.set_visible(place % columns == 0)
    for axes in all_axes[len(ranges) :]:
        axes.remove()
    handles = all_axes[0].get_lines()[int(kept.all()) :]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, fontsize=SMALL)
    return figure
