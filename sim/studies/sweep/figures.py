"""The figures of a sweep: curves, maps, regime maps and bifurcation diagrams."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sim.display import titled
from sim.figures.style import COLOURS, INK, SMALL, label_axis, new_figure
from sim.results.readout import words
from sim.studies.sweep.summary import chosen_results
from sim.studies.sweep.table import SweepTable
from sim.studies.sweep.view import View, views

_MOST_PANELS = 12
_MOST_LINES = 7
_MOST_DOTS = 300_000
_MOST_CONTACTS = 4
_REGIME_COLOURS = (*COLOURS[:6], "#f0e442", "#882255", "#44aa99", "#332288", "#999933")
_OTHERS = "others"
_NEUTRAL = {
    "idle": "#e3e3e3",
    "irregular": "#333333",
    _OTHERS: "#b9a58a",
    "failed": "#8c8c8c",
    "invalid": "#ffffff",
}


def sweep_figures(sweep: SweepTable) -> Iterator[tuple[str, Figure]]:
    """Each figure with the stem of its file name."""
    lines, plane = views(sweep)
    if not lines or not sweep.counts["finished"]:
        return
    numbers = chosen_results(sweep, _MOST_PANELS)
    if numbers and plane and not plane.scattered and len(plane.y.levels) <= _MOST_LINES:
        yield "sweep-curves", _curves(sweep, plane, numbers)
    elif numbers:
        for view in lines:
            ending = f"-{_stem(view.x.name)}" if len(lines) > 1 else ""
            yield f"sweep-curves{ending}", _curves(sweep, view, numbers)
    if numbers and plane and len(plane.y.levels) > 2:
        yield "sweep-maps", _maps(sweep, plane, numbers)
    for name in filter(lambda name: sweep[name].dtype == object, sweep.results):
        yield f"sweep-{_stem(name)}", _regimes(sweep, plane or lines[0], name)
    if sweep.impacts:
        yield "sweep-bifurcation", _bifurcation(sweep, lines[0])


def _stem(name: str) -> str:
    return re.sub(r"\W+", "-", name).strip("-")


def _panels(sweep: SweepTable, view: View, count: int, height: float, columns: int = 2) -> tuple[Figure, list[Axes]]:
    """So many panels, each of this height, with the horizontal axis still to be formatted."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    title = "; ".join(filter(None, [sweep.title or titled(sweep.model), view.held]))
    figure, panels = new_figure(title, rows, columns, height=1.1 + height * rows, share_x=False)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def _dot_size(count: int) -> float:
    return float(np.clip(60 / math.sqrt(count), 0.8, 4))


def _curves(sweep: SweepTable, view: View, names: list[str]) -> Figure:
    """A view of two keys gives a line for each value of the second."""
    figure, panels = _panels(sweep, view, len(names), 1.55 if len(names) > 2 else 2.4)
    x = view.x.places
    family = view.y.levels if view.keys[1:] else [None]
    joined = not view.scattered and not view.x.words
    for axes, name in zip(panels, names, strict=True):
        values = sweep[name][view.cases]
        for level, colour in zip(family, COLOURS, strict=False):
            own = np.arange(len(x)) if level is None else np.flatnonzero(view.y.places == level)
            own = own[np.argsort(x[own], kind="stable")]
            axes.plot(
                x[own], values[own], "o-" if joined else "o", color=colour, linewidth=0.9,
                markersize=0.8 * _dot_size(len(x)), markeredgewidth=0, rasterized=len(x) > 2000,
                label="" if level is None else view.y.text(level),
            )  # fmt: skip
        low, high = axes.get_ylim()
        if high - low < 1e-6 * abs(high):  # a constant, but for rounding
            axes.set_ylim(high - abs(high) / 20, high + abs(high) / 20)
        view.x.format_axis(axes.xaxis)
        _name_panel(axes, axes, name, sweep.units[name])
    if view.keys[1:]:
        _legend(figure, panels[0].get_lines(), view.y.name)
    return figure


def _name_panel(axes: Axes, scale: Axes, name: str, unit: str) -> None:
    """The name stands above the panel, where it has room, and the unit beside the `scale`."""
    label_axis(scale.yaxis, "", unit)
    scale.set_ylabel(scale.get_ylabel().strip(" ()"))
    axes.set_title(titled(name), fontsize=9.5, color=INK, loc="left")


def _legend(figure: Figure, handles: Any, title: str) -> None:
    widest = max(len(handle.get_label()) for handle in handles)
    figure.legend(
        handles=handles, title=words(title), loc="outside lower center", ncols=max(100 // (widest + 8), 1),
        fontsize=SMALL, title_fontsize=SMALL, frameon=False,
    )  # fmt: skip


def _colour_map(axes: Axes, view: View, values: Any, **colouring: Any) -> Any:
    """Colour a cell for each case of a grid, or a dot for each scattered one. One key alone gives a strip."""
    x, y = view.x, view.y if view.keys[1:] else None
    painted: Any
    if view.scattered and y:
        size = (2.4 * _dot_size(len(values))) ** 2 * (axes.get_position().width + 0.1)
        painted = axes.scatter(x.places, y.places, size, values, linewidths=0, rasterized=True, **colouring)
    else:
        cells = np.full((len(y.levels) if y else 1, len(x.levels)), np.nan)
        cells[y.ranks if y else 0, x.ranks] = values
        painted = axes.pcolormesh(x.edges, y.edges if y else [0, 1], cells, rasterized=True, **colouring)
    axes.grid(visible=False)
    x.format_axis(axes.xaxis)
    if y:
        y.format_axis(axes.yaxis)
    else:
        axes.set_yticks([])
    return painted


def _maps(sweep: SweepTable, view: View, names: list[str]) -> Figure:
    figure, panels = _panels(sweep, view, len(names), 1.9 if len(names) > 1 else 3.4)
    for axes, name in zip(panels, names, strict=True):
        scale = figure.colorbar(_colour_map(axes, view, sweep[name][view.cases], cmap=colormaps["viridis"]), pad=0.02)
        scale.ax.yaxis.set_data_interval(*scale.ax.get_ylim(), ignore=True)
        _name_panel(axes, scale.ax, name, sweep.units[name])
        scale.ax.tick_params(labelsize=SMALL)
    return figure


def _regimes(sweep: SweepTable, view: View, name: str) -> Figure:
    """The commonest words have colours of their own. A case that did not finish shows its status."""
    statuses = sweep["status"][view.cases]
    found, places, counts = np.unique(
        np.where(statuses == "finished", sweep[name][view.cases], statuses),
        return_inverse=True,
        return_counts=True,
    )
    common = [word for word in found[np.argsort(-counts, kind="stable")] if word not in _NEUTRAL]
    colours = dict(zip(common, _REGIME_COLOURS, strict=False))
    labels = [word if word in colours or word in _NEUTRAL else _OTHERS for word in found]
    colours |= {word: colour for word, colour in _NEUTRAL.items() if word in labels}
    codes = np.array([list(colours).index(label) for label in labels])[places]

    figure, (axes,) = _panels(sweep, view, 1, 3.8 if view.keys[1:] else 1.3)
    _colour_map(axes, view, codes, cmap=ListedColormap(list(colours.values())), vmin=-0.5, vmax=len(colours) - 0.5)
    patches = [Patch(facecolor=c, edgecolor=INK, linewidth=0.4, label=word or "none") for word, c in colours.items()]
    _legend(figure, patches, name)
    return figure


def _bifurcation(sweep: SweepTable, view: View) -> Figure:
    """A dot for each impact. Where all blows are alike they make one dot, and where none repeats a band."""
    names = list(sweep.impacts)[:_MOST_CONTACTS]
    figure, panels = _panels(sweep, view, len(names), 3.0 if len(names) == 1 else 1.9, columns=1)
    for axes, name in zip(panels, names, strict=True):
        cases, speeds, unit = sweep.impacts[name]
        shown = np.flatnonzero(np.isin(cases, view.cases))
        if len(shown) > _MOST_DOTS:  # at random, as every nth could miss a branch
            shown = np.random.default_rng(0).choice(shown, _MOST_DOTS, replace=False)
        x = view.x.places[np.searchsorted(view.cases, cases[shown])]
        size = 0.8 * _dot_size(len(view.cases))
        axes.plot(x, speeds[shown], "o", markersize=max(size, 1), markeredgewidth=0, rasterized=True)
        axes.update_datalim([(view.x.levels[0], 0), (view.x.levels[-1], 0)])
        view.x.format_axis(axes.xaxis)
        label_axis(axes.yaxis, "impact speed", unit)
        axes.set_title(f"{titled(name)}: every impact in the measured window", fontsize=9.5, color=INK, loc="left")
    return figure
